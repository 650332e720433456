namespace Stream1Bit.Pipeline;

/// <summary>A stream of complex samples on one or more channels, pulled into the caller's buffer.</summary>
public interface IIqSource : IDisposable
{
    /// <summary>What is known about the stream.</summary>
    IqStreamInfo Info { get; }

    /// <summary>
    /// Reads whole time indices, each I and Q of channel 0, then of channel 1 and so on, with integers scaled to ±1.
    /// A read may come back short, and never spans lost samples. A count of 0 is the end of the stream.
    /// </summary>
    IqBlock Read(Span<float> destination, CancellationToken cancellation = default);
}

/// <summary>What one read delivered.</summary>
/// <param name="Position">The first time index, counted from the stream's origin, lost samples included.</param>
/// <param name="Count">The number of time indices.</param>
public readonly record struct IqBlock(long Position, int Count);
