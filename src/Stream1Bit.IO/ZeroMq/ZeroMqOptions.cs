namespace Stream1Bit.IO;

/// <summary>How samples cross a ZeroMQ socket, in the wire format of GNU Radio's ZMQ blocks.</summary>
public sealed record ZeroMqOptions
{
    /// <summary>How often a wait for a peer looks whether it should stop.</summary>
    internal static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>Uses PUB/SUB, which loses samples rather than wait for a peer, in place of PUSH/PULL.</summary>
    public bool PubSub { get; init; }

    /// <summary>Starts each message with its offset, as GNU Radio's "pass tags" does. A source detects this by itself.</summary>
    public bool Header { get; init; }

    internal static bool IsAddress(string text) => text.StartsWith("tcp://", StringComparison.OrdinalIgnoreCase);
}
