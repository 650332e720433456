using System.Text.Json.Nodes;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>
/// One thing that a live command can do: its flags, its checks and its wiring. Each run has features of its own, and takes all
/// of them through one step before the next.
/// </summary>
internal interface IFeature
{
    IReadOnlyList<Flag> Flags { get; }

    /// <summary>Checks the flags, and opens the inputs from which the link takes its defaults.</summary>
    void Open(LiveSession session)
    {
    }

    /// <summary>Changes the link's settings, before they are checked.</summary>
    LinkOptions Shape(LiveSession session, LinkOptions link) => link;

    /// <summary>Adds stages, sinks or watchers, or says how the link is built. It creates no output yet.</summary>
    void Wire(LiveSession session)
    {
    }

    /// <summary>Adds to what is said at the end.</summary>
    void Report(Report report)
    {
    }
}

/// <summary>What is said at the end of a run, besides its summary.</summary>
internal sealed record Report(LinkSnapshot Final, JsonObject Json)
{
    public List<string> Lines { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>Why the command has failed, although the link ran to its end.</summary>
    public string? Failure { get; set; }

    /// <summary>What the BER's interval holds fixed.</summary>
    public string IntervalCovers { get; set; } = Final.IntervalCovers;
}
