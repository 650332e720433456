using System.Text.Json;
using System.Text.Json.Nodes;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>Writes one recording an antenna, and the collection that lists them. Hashes are added once they are final.</summary>
internal sealed class SigmfCollectionSink : IIqSink
{
    private readonly float[] _lane = new float[2 * 2048];
    private readonly List<SigmfSink> _antennas = [];
    private readonly string _path;
    private bool _closed;

    public SigmfCollectionSink(string path, IqStreamInfo info, SampleFormat format, IqWriteOptions options, Warnings warnings)
    {
        _path = path;
        try
        {
            for (int antenna = 0; antenna < info.Channels; antenna++)
            {
                _antennas.Add(new(MetaOf(path, antenna), info with { Channels = 1 }, format, options, warnings));
            }

            WriteList(withHashes: false);
        }
        catch
        {
            _antennas.ForEach(antenna => antenna.Dispose());
            throw;
        }
    }

    public static string[] FilesOf(string path, int channels) =>
        [path, .. Enumerable.Range(0, channels).SelectMany(antenna => SigmfSink.FilesOf(MetaOf(path, antenna)))];

    public void Write(long position, ReadOnlySpan<float> samples)
    {
        int width = 2 * _antennas.Count;
        ArgumentOutOfRangeException.ThrowIfNotEqual(samples.Length % width, 0);
        while (!samples.IsEmpty)
        {
            int count = Math.Min(_lane.Length / 2, samples.Length / width);
            for (int antenna = 0; antenna < _antennas.Count; antenna++)
            {
                for (int time = 0; time < count; time++)
                {
                    samples.Slice(time * width + 2 * antenna, 2).CopyTo(_lane.AsSpan(2 * time));
                }

                _antennas[antenna].Write(position, _lane.AsSpan(0, 2 * count));
            }

            position += count;
            samples = samples[(count * width)..];
        }
    }

    public void Complete()
    {
        if (!_closed)
        {
            _closed = true;
            _antennas.ForEach(antenna => antenna.Complete());
            WriteList(withHashes: true);
        }
    }

    public void Dispose()
    {
        OutputFile.TryFinish(Complete);
        _antennas.ForEach(antenna => antenna.Dispose());
    }

    private static string MetaOf(string path, int antenna) =>
        $"{path[..^SigmfNames.Collection.Length]}-{antenna}{SigmfNames.Meta}";

    private void WriteList(bool withHashes)
    {
        // The schema accepts only [name, hash] pairs.
        var streams = new JsonArray();
        foreach (string meta in Enumerable.Range(0, _antennas.Count).Select(antenna => MetaOf(_path, antenna)))
        {
            string hash = withHashes ? SigmfChecksum.Of(InputFile.OnDisk(meta)) : "";
            streams.Add(new JsonArray(Path.GetFileNameWithoutExtension(meta), hash));
        }

        var collection = new JsonObject { ["core:version"] = SigmfNames.Version, ["core:streams"] = streams };
        OutputFile.Replace(_path, stream =>
        {
            using var writer = new Utf8JsonWriter(stream, new JsonWriterOptions { Indented = true });
            new JsonObject { ["collection"] = collection }.WriteTo(writer);
        });
    }
}
