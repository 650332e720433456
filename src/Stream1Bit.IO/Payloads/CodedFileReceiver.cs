using System.IO.Hashing;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>
/// Puts together the file that a <see cref="CodedFileSource"/> sent, from the first detector's good blocks alone. Bytes that
/// are missing before others are written as zeros, so that the rest stand in their places.
/// </summary>
internal sealed class CodedFileReceiver : IFrameSink, ISegmentSink, IDisposable
{
    private readonly StoppableOutput? _output;
    private readonly ArqReceiver _segments;
    private readonly XxHash3 _hash = new();
    private readonly List<(long From, long To)> _missing = [];

    /// <summary>The latest segment. Only the next one, or the length, shows how much of it is padding.</summary>
    private readonly byte[] _held;
    private long? _heldOffset;
    private long _written;
    private FileDescription? _description;
    private CancellationToken _stopping;
    private bool _sawPackets;

    /// <summary>Writes to <paramref name="path"/>, to standard output for "-", or for null only checks.</summary>
    public CodedFileReceiver(string? path, LinkOptions link, bool overwrite)
    {
        _held = new byte[SegmentHeader.BodyBytes(link, FileDescription.Bytes)];
        (_segments, _output) = (new(this), path is null ? null : new(path, overwrite));
    }

    /// <summary>Null if neither copy of the description has come.</summary>
    public long? Length => _description?.Length;

    /// <summary>The byte ranges that did not come, each without its end. An unknown length ends at the largest number.</summary>
    public IReadOnlyList<(long From, long To)> Missing => _missing;

    /// <summary>Whether there were good blocks, and none of them was part of a file.</summary>
    public bool SawOnlyOtherData => _segments.Blocks is (0, > 0) || _sawPackets;

    public bool IsWhole =>
        _description is { } sent && _written == sent.Length && _missing.Count == 0 && _hash.GetCurrentHashAsUInt64() == sent.Hash;

    /// <summary>Called once the file is whole.</summary>
    public Action? WhenWhole { get; init; }

    public void Write(Frame frame, CancellationToken stopping)
    {
        _stopping = stopping;
        _segments.Take(frame);
        _output?.Flush(stopping);
    }

    public void Take(long number, SegmentKind kind, ReadOnlySpan<byte> body)
    {
        _description = kind == SegmentKind.FileDescription ? FileDescription.Read(body) : _description;
        _sawPackets |= kind == SegmentKind.Packets;
        WriteHeld();
        if (kind == SegmentKind.FileData && number > 0)
        {
            body.CopyTo(_held);
            _heldOffset = (number - 1) * _held.Length;
        }
        else if (number > 0 && IsWhole)
        {
            WhenWhole?.Invoke();
        }
    }

    public void Complete()
    {
        _segments.Complete();
        WriteHeld();
        if (_written < (Length ?? long.MaxValue))
        {
            _missing.Add((_written, Length ?? long.MaxValue));
        }

        _output?.Complete();
    }

    public void Dispose() => _output?.Dispose();

    private void WriteHeld()
    {
        if (_heldOffset is { } offset && offset < (Length ?? long.MaxValue))
        {
            if (_written < offset)
            {
                _missing.Add((_written, offset));
                WriteZeros(offset - _written);
            }

            ReadOnlySpan<byte> bytes = _held.AsSpan(0, (int)Math.Min(_held.Length, Length - offset ?? long.MaxValue));
            _hash.Append(bytes);
            _output?.Append(bytes);
            _written = offset + bytes.Length;
        }

        _heldOffset = null;
    }

    private void WriteZeros(long count)
    {
        for (byte[] zeros = new byte[Math.Min(count, 1 << 16)]; count > 0 && _output is not null; count -= zeros.Length)
        {
            _output.Append(zeros.AsSpan(0, (int)Math.Min(count, zeros.Length)));
            _output.Flush(_stopping);
        }
    }
}
