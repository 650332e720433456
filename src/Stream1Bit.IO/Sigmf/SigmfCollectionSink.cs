using System.Text.Json;
using System.Text.Json.Nodes;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>
/// Writes one recording an antenna, and the collection that lists them. The list has the hashes of their metadata, except
/// while that is changing: from the first gap until the end.
/// </summary>
internal sealed class SigmfCollectionSink : IIqSink
{
    private readonly float[] _lane = new float[2 * 2048];
    private readonly List<SigmfSink> _antennas = [];
    private readonly string _path;
    private readonly SigmfNotes _notes;
    private long _nextPosition;
    private bool _hasHashes;
    private bool _closed;

    public SigmfCollectionSink(string path, IqStreamInfo info, SampleFormat format, IqWriteOptions options, Warnings warnings)
    {
        (_path, _notes) = (path, options.Carried?.Collection ?? SigmfNotes.None);
        try
        {
            for (int antenna = 0; antenna < info.Channels; antenna++)
            {
                IqWriteOptions own = options with { Carried = options.Carried?.ForAntenna(antenna) };
                _antennas.Add(new(MetaOf(path, antenna), info with { Channels = 1 }, format, own, warnings));
            }

            WriteList(withHashes: true);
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
        if (_hasHashes && position != _nextPosition)
        {
            WriteList(withHashes: false);
        }

        _nextPosition = position + samples.Length / width;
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
            OutputFile.TryFinish(() => WriteList(withHashes: false));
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
        // SigMF's schema has [name, hash] pairs, but its text recommends objects, and sigmf-python reads nothing else.
        var streams = new JsonArray();
        foreach (string meta in Enumerable.Range(0, _antennas.Count).Select(antenna => MetaOf(_path, antenna)))
        {
            string hash = withHashes ? SigmfChecksum.Of(InputFile.OnDisk(meta)) : "";
            streams.Add(new JsonObject { ["name"] = Path.GetFileNameWithoutExtension(meta), ["hash"] = hash });
        }

        JsonObject collection = _notes.GlobalToJson();
        (collection["core:version"], collection["core:streams"]) = (SigmfNames.Version, streams);
        OutputFile.Replace(_path, stream =>
        {
            using var writer = new Utf8JsonWriter(stream, new() { Indented = true, Encoder = SigmfKeys.Plain.Encoder });
            new JsonObject { ["collection"] = collection }.WriteTo(writer);
        });
        _hasHashes = withHashes;
    }
}
