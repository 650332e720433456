using Stream1Bit.Pipeline;

namespace Stream1Bit.Network;

/// <summary>How hard a bridge tries, and how long its path is.</summary>
public sealed record BridgeOptions
{
    /// <summary>How often a failed block is sent again before its packets are lost.</summary>
    public int Retries { get; init; } = ArqSender.DefaultRetries;

    /// <summary>The longest that a packet waits to be sent. One that has waited longer is dropped.</summary>
    public TimeSpan Queue { get; init; } = TimeSpan.FromMilliseconds(50);

    /// <summary>A fixed one-way delay, added after a packet has crossed the link. It is no part of <see cref="Queue"/>.</summary>
    public TimeSpan Delay { get; init; }

    internal void Validate()
    {
        Require.InRange("--retries", Retries, 0, ArqSender.MostRetries);
        Require.InRange("--queue in seconds", Queue.TotalSeconds, 1e-4, 3600);
        Require.InRange("--delay in seconds", Delay.TotalSeconds, 0, 3600);
    }
}
