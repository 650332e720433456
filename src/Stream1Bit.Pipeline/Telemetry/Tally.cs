namespace Stream1Bit.Pipeline;

/// <summary>The running counts at one moment. Two of them give the figures for the time between.</summary>
internal sealed record Tally(
    double Seconds, long Vectors, long DataBits, long Dropped, long Degraded, ErrorCounts[] Errors, CodedCounts[] Coded,
    PacketFigures? Packets)
{
    /// <summary>The link's time without lock, samples or signal. What the computer dropped for being late is not in it.</summary>
    public double MissingVectors { get; init; }

    /// <summary>The data vectors decoded, and those of them that were in whole code blocks.</summary>
    public (long All, long InWholeBlocks) DataVectors { get; init; }
}

/// <summary>What a feed of recorded samples has to report.</summary>
internal readonly record struct Reception(long Lost, double? Gain, bool? IsLocked, FrontEndReadings? FrontEnd)
{
    /// <summary>Only a blind decode has a lock to find or lose.</summary>
    public bool IsBlind => IsLocked is not null;

    /// <summary>Whether the samples have ended. A silence before that end has cost no lock.</summary>
    public bool HasEnded { get; init; }

    /// <summary>The I and Q values that the radio has clipped.</summary>
    public long Clipped { get; init; }

    /// <summary>In a blind decode, what the last verified lock has found.</summary>
    public VerifiedLock? Verified { get; init; }
}

/// <param name="Cfo">The carrier's offset from the tuning's centre, with the spectrum upright, in cycles per symbol.</param>
/// <param name="InrDb">The interference, if any stands out.</param>
/// <param name="Gain">G, where the samples are G y.</param>
/// <param name="Tuning">How the signal lies in the capture.</param>
internal readonly record struct VerifiedLock(double Cfo, double? InrDb, double Gain, Tuning Tuning);

/// <summary>What keeps the producer from its next frame, if not the link's own pace.</summary>
internal enum Holdup
{
    None,
    Source,
    Channel,
}
