using System.Formats.Tar;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>
/// Writes an archive. A tar header needs its member's size, so the samples go to a plain recording that is packed at the end.
/// If the end never comes, the reader opens that recording in the archive's place.
/// </summary>
internal sealed class SigmfArchiveSink : IIqSink
{
    private readonly string _path;
    private readonly SigmfSink _recording;
    private bool _closed;

    public SigmfArchiveSink(string path, IqStreamInfo info, SampleFormat format, IqWriteOptions options, Warnings warnings)
    {
        if (FileStatus.Of(path).IsSpecial)
        {
            throw BadInput.In(path, "an archive needs a regular file, not a pipe or a device.");
        }

        (_path, _recording) = (path, new(SigmfNames.Unpacked(path), info, format, options, warnings));
    }

    public static string[] FilesOf(string path) => [path, .. SigmfSink.FilesOf(SigmfNames.Unpacked(path))];

    public void Write(long position, ReadOnlySpan<float> samples) => _recording.Write(position, samples);

    public void Complete()
    {
        if (_closed)
        {
            return;
        }

        _closed = true;
        _recording.Complete();
        string name = Path.GetFileNameWithoutExtension(_path) is { Length: > 0 } stem ? stem : "recording";
        string[] parts = FilesOf(_path)[1..];
        OutputFile.Replace(_path, stream =>
        {
            using var tar = new TarWriter(stream, TarEntryFormat.Pax, leaveOpen: true);
            foreach (string part in parts)
            {
                tar.WriteEntry(part, $"{name}/{name}{Path.GetExtension(part)}");
            }
        });
        Array.ForEach(parts, File.Delete);
    }

    public void Dispose() => OutputFile.TryFinish(Complete);
}
