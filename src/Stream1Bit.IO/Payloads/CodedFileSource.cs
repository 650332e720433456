using System.IO.Hashing;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>Cuts a file into the segments of a coded link.</summary>
internal sealed class CodedFileSource : ISegmentSource, IDisposable
{
    private readonly FileStream _file;
    private readonly FileDescription _description;
    private long _sent;

    /// <summary>Reads the file once, for its hash.</summary>
    public CodedFileSource(string path, LinkOptions link, CancellationToken cancellation = default)
    {
        BodyBytes = SegmentHeader.BodyBytes(link, FileDescription.Bytes);
        _file = PayloadSender.Open(path);
        (var hash, byte[] buffer) = (new XxHash3(), new byte[1 << 16]);
        for (_file.Position = 0; _file.Read(buffer) is var count and > 0; cancellation.ThrowIfCancellationRequested())
        {
            hash.Append(buffer.AsSpan(0, count));
        }

        _description = new(_file.Position, hash.GetCurrentHashAsUInt64());
        _file.Position = 0;
        long longest = Math.Min(FileDescription.LongestFile, (long)BodyBytes * (int.MaxValue - 2));
        Require.That(Length <= longest, $"{path} has {Length} bytes, but blocks of this size carry at most {longest}.");
    }

    public long Length => _description.Length;

    public int BodyBytes { get; }

    public bool IsFinite => true;

    public SegmentKind? Next(Span<byte> body)
    {
        long left = Length - (_sent - 1) * BodyBytes;
        if (left <= -BodyBytes)
        {
            return null;
        }

        body.Clear();
        if (_sent++ == 0 || left <= 0)
        {
            _description.Write(body);
            return SegmentKind.FileDescription;
        }

        _file.ReadExactly(body[..(int)Math.Min(left, BodyBytes)]);
        return SegmentKind.FileData;
    }

    public void Dispose() => _file.Dispose();
}
