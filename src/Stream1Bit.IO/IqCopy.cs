using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>Converts between IQ formats.</summary>
public static class IqCopy
{
    /// <summary>Copies the rest of a stream, gaps included, and completes the sink. Returns the number of time indices.</summary>
    public static long Copy(IIqSource source, IIqSink sink, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(source);
        ArgumentNullException.ThrowIfNull(sink);
        int width = 2 * source.Info.Channels;
        float[] samples = new float[Math.Max(width, 1 << 16)];
        long copied = 0;
        while (source.Read(samples, cancellation) is { Count: > 0 } block)
        {
            sink.Write(block.Position, samples.AsSpan(0, block.Count * width));
            copied += block.Count;
        }

        sink.Complete();
        return copied;
    }
}
