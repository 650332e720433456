namespace Stream1Bit.Pipeline;

/// <summary>The packets that a bridge has been given, in both directions together.</summary>
public sealed record PacketFigures
{
    internal PacketFigures()
    {
    }

    /// <summary>The packets that were taken in and are no longer <see cref="Pending"/>. The next three add up to it.</summary>
    public long Offered { get; internal init; }

    /// <summary>Those that were handed on at the far end.</summary>
    public long Delivered { get; internal init; }

    /// <summary>Those that waited too long to be sent, found no room, or that the far end's port refused.</summary>
    public long Dropped { get; internal init; }

    /// <summary>Those that lay in a block that failed every time, or were on the air when the run ended.</summary>
    public long Lost { get; internal init; }

    /// <summary>The packets that are in the queue, on the air or in the fixed delay. None are once the run has ended.</summary>
    public long Pending { get; internal init; }

    /// <summary>The blocks that were sent again.</summary>
    public long RetransmittedBlocks { get; internal init; }

    /// <summary>The bytes in the packets that were delivered.</summary>
    public long DeliveredBytes { get; internal init; }

    /// <summary>The bits delivered over the last second.</summary>
    public double RecentBitsPerSecond { get; internal init; }

    /// <summary>The time from being taken in to being delivered, over the whole run.</summary>
    public LatencyFigures Delay { get; internal init; }

    /// <summary>Its mean over the last second, or null if nothing was delivered then.</summary>
    public double? RecentDelayMilliseconds { get; internal init; }

    /// <summary>Its sum over all the packets that were delivered.</summary>
    internal double DelaySeconds { get; init; }

    /// <summary>The mean delay in milliseconds of the packets delivered since an earlier reading.</summary>
    internal double? MeanDelaySince(PacketFigures? before) => Delivered - (before?.Delivered ?? 0) is > 0 and var packets
        ? 1e3 * (DelaySeconds - (before?.DelaySeconds ?? 0)) / packets
        : null;
}
