using System.Runtime.InteropServices;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>A run of time indices that lie next to each other in a file.</summary>
internal readonly record struct Segment(long ByteOffset, long Position, long Count)
{
    /// <summary>The whole time indices in a range of bytes, with a warning if some bytes are left over.</summary>
    public static Segment Covering(string name, long byteOffset, long bytes, int frameBytes, Warnings warnings)
    {
        if (bytes % frameBytes != 0)
        {
            warnings.Add(name, $"the last {bytes % frameBytes} bytes are not a whole time index of {frameBytes} bytes and are "
                + "ignored. The recording was cut short, or its format or channel count is wrong.");
        }

        return new(byteOffset, 0, bytes / frameBytes);
    }
}

/// <summary>Reads the segments of a file in ascending order. Each format only has to say where its samples are.</summary>
internal class SegmentedSource(
    InputFile file, SampleFormat format, IqStreamInfo info, IEnumerable<Segment> segments, Warnings warnings)
    : IIqSource
{
    private readonly Stream _stream = file.Open();
    private readonly IEnumerator<Segment> _segments = segments.GetEnumerator();
    private readonly SampleDecoder _decoder = new(file.Name, format, warnings, info.Channels);
    private readonly int _frameBytes = format.BytesPerSample * info.Channels;
    private byte[]? _stored;
    private Segment _rest;

    public IqStreamInfo Info { get; } = info with { Datatype = format.Datatype };

    public IqBlock Read(Span<float> destination, CancellationToken cancellation = default)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(destination.Length, 2 * Info.Channels);
        cancellation.ThrowIfCancellationRequested();
        try
        {
            return FindSamples() ? ReadSamples(destination) : new(_rest.Position, 0);
        }
        catch (Exception error) when (error is EndOfStreamException or InvalidDataException)
        {
            throw BadInput.In(file.Name, $"the file is damaged or cut short after sample {_rest.Position}.", error);
        }
    }

    public void Dispose()
    {
        _segments.Dispose();
        _stream.Dispose();
    }

    private bool FindSamples()
    {
        while (_rest.Count == 0 && _segments.MoveNext())
        {
            _stream.Skip(_segments.Current.ByteOffset - _rest.ByteOffset);
            _rest = _segments.Current;
        }

        return _rest.Count > 0;
    }

    private IqBlock ReadSamples(Span<float> destination)
    {
        int width = 2 * Info.Channels;
        var block = new IqBlock(_rest.Position, (int)Math.Min(_rest.Count, Math.Min(destination.Length, 1 << 28) / width));
        int step = _decoder.IsInPlace ? block.Count : SampleDecoder.BlockBytes / _frameBytes;
        for (int done = 0; done < block.Count; done += step)
        {
            int count = Math.Min(step, block.Count - done);
            Span<float> samples = destination.Slice(done * width, count * width);
            Span<byte> stored = _decoder.IsInPlace
                ? MemoryMarshal.AsBytes(samples)
                : (_stored ??= new byte[SampleDecoder.BlockBytes]).AsSpan(0, count * _frameBytes);
            _stream.ReadExactly(stored);
            _decoder.Decode(stored, samples);
            _rest = new(_rest.ByteOffset + stored.Length, _rest.Position + count, _rest.Count - count);
        }

        return block;
    }
}
