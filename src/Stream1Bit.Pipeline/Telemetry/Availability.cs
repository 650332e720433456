namespace Stream1Bit.Pipeline;

/// <summary>
/// The error performance of ITU-T G.826, from the first detector's block checks, in seconds of the link's time. Unavailable time
/// opens with ten severely errored seconds in a row, which belong to it, and closes with ten others in a row, which do not.
/// Until the tenth, such seconds are counted as if the link stayed as it is, so a count can fall again.
/// Blocks that the computer dropped for being late are not held against the link.
/// </summary>
public sealed record Availability
{
    internal Availability()
    {
    }

    /// <summary>The seconds so far. When the run ends, its last one counts even if it is short.</summary>
    public long Seconds { get; internal init; }

    /// <summary>ES: the available seconds with an errored block, or without signal or lock.</summary>
    public long ErroredSeconds { get; internal init; }

    /// <summary>SES: the available seconds in which 30% of the blocks or more were errored, or signal or lock was lost.</summary>
    public long SeverelyErroredSeconds { get; internal init; }

    /// <summary>BBE: the errored blocks in the other available seconds.</summary>
    public long BackgroundBlockErrors { get; internal init; }

    /// <summary>UAS: the seconds of unavailable time.</summary>
    public long UnavailableSeconds { get; internal init; }

    /// <summary>Whether the link is in available time.</summary>
    public bool IsAvailable { get; internal init; } = true;

    /// <summary>The same without the last seconds, which may yet be counted otherwise. These counts only grow.</summary>
    internal Availability Settled
    {
        get => field ?? this;
        init;
    }
}
