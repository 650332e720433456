using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>What all sinks share: encoding, noticing jumps and counting clipped values. A format only stores bytes.</summary>
internal abstract class EncodingSink(string name, int channels, SampleFormat format, Warnings warnings) : IIqSink
{
    private readonly SampleEncoder _encoder = new(format);
    private long _nextPosition;
    private bool _warnedOfGap;
    private bool _closed;

    /// <summary>The time indices stored.</summary>
    protected long Written { get; private set; }

    public void Write(long position, ReadOnlySpan<float> samples)
    {
        int width = 2 * channels;
        ObjectDisposedException.ThrowIf(_closed, this);
        ArgumentOutOfRangeException.ThrowIfNotEqual(samples.Length % width, 0);
        if (samples.IsEmpty)
        {
            return;
        }

        ArgumentOutOfRangeException.ThrowIfLessThan(position, _nextPosition);
        if (position != _nextPosition)
        {
            MarkJump(Written, position);
        }

        int step = SampleEncoder.BlockValues / width * width;
        for (int start = 0; start < samples.Length; start += step)
        {
            Store(_encoder.Encode(samples.Slice(start, Math.Min(step, samples.Length - start))));
        }

        Written += samples.Length / width;
        _nextPosition = position + samples.Length / width;
    }

    public void Complete()
    {
        if (_closed)
        {
            return;
        }

        _closed = true;
        Close();
        if (_encoder.Clipped > 0)
        {
            warnings.Add(name, $"{_encoder.Clipped} of {2 * channels * Written} values were clipped to the range of "
                + $"{format.Datatype}, which is -1 to 1. A float format keeps them, and convert makes them fit with --scale auto "
                + "or a number.");
        }
        else if (_encoder.IsCoarse)
        {
            warnings.Add(name, $"the samples are so small for {format.Datatype} that rounding loses much of them. A float format "
                + "keeps them, and convert fills the range with --scale auto.");
        }
    }

    public void Dispose() => OutputFile.TryFinish(Complete);

    /// <summary>Appends whole time indices.</summary>
    protected abstract void Store(ReadOnlySpan<byte> bytes);

    /// <summary>Finishes the file and releases it, even when finishing fails.</summary>
    protected abstract void Close();

    /// <summary>Notes, before it is stored, that the time index at <paramref name="index"/> follows lost samples.</summary>
    protected virtual void MarkJump(long index, long position)
    {
        if (index > 0 && !_warnedOfGap)
        {
            _warnedOfGap = true;
            warnings.Add(name, $"this format cannot mark lost samples, so the gap at sample {index} and any later ones "
                + "are closed up. SigMF keeps them.");
        }
    }
}
