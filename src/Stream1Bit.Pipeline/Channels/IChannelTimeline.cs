namespace Stream1Bit.Pipeline;

/// <summary>Says which channel holds at each position of a stream.</summary>
internal interface IChannelTimeline
{
    /// <summary>Whether a channel may come back, so that its statistics are worth keeping.</summary>
    bool Repeats { get; }

    CoherenceInterval At(long position);

    /// <summary>
    /// Draws or reads a block's channel, and returns the step that makes the detectors ready for it. Any thread.
    /// </summary>
    Func<ChannelState> Load(CoherenceInterval interval);
}

/// <summary>The positions from <paramref name="Start"/> up to <paramref name="End"/>, which share one channel.</summary>
internal readonly record struct CoherenceInterval(long Start, long End, long Index, ChannelKey Key)
{
    /// <summary>Its key's, but for the code rate, which a recording may change without a new state.</summary>
    public Mcs Mcs { get; init; } = Key.Mcs;

    public BlockGrid Grid { get; init; }
}

/// <summary>Blocks with equal keys can share one <see cref="ChannelState"/>.</summary>
internal readonly record struct ChannelKey(
    long Matrix, Mcs Mcs, long Start = 0, double SnrDb = 0, double DitherDbm = 0, bool AutoDither = false);
