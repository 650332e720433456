using System.Numerics;

namespace Stream1Bit.Pipeline;

/// <summary>A link's health in a word.</summary>
public enum LinkStatus
{
    /// <summary>No frame has been offered yet.</summary>
    Starting,

    /// <summary>Running with no target rate.</summary>
    FlatOut,

    /// <summary>On time.</summary>
    HoldingRate,

    /// <summary>Late, but losing nothing.</summary>
    FallingBehind,

    /// <summary>Decoding late frames with BLMMSE.</summary>
    Degrading,

    /// <summary>Discarding late frames.</summary>
    Dropping,

    /// <summary>Looking for pilots.</summary>
    Searching,

    /// <summary>No frame has come through for a second: the source or a sink is waiting for its peer.</summary>
    Stalled,

    /// <summary>The run has ended.</summary>
    Finished,

    /// <summary>No frame has come through for a second, because the detectors are not ready for the next channel.</summary>
    Preparing,
}

/// <summary>Percentiles of latency, in milliseconds.</summary>
/// <param name="P50">The median.</param>
/// <param name="P90">The 90th percentile.</param>
/// <param name="P99">The 99th percentile.</param>
/// <param name="Max">The largest.</param>
public readonly record struct LatencyFigures(double P50, double P90, double P99, double Max);

/// <summary>One detector's errors. With no reference to compare against, every count is 0 and every rate null.</summary>
/// <param name="Name">The detector.</param>
/// <param name="Total">Over the whole run.</param>
/// <param name="SinceReset">Since the counters were last reset.</param>
/// <param name="Recent">Over a sliding window of one second.</param>
/// <param name="ByStream">Over the whole run, for each stream.</param>
public sealed record DetectorFigures(
    string Name, ErrorCounts Total, ErrorCounts SinceReset, ErrorCounts Recent, IReadOnlyList<ErrorCounts> ByStream)
{
    /// <summary>For each stream, since the counters were last reset.</summary>
    public IReadOnlyList<ErrorCounts> ByStreamSinceReset { get; internal init; } = ByStream;

    /// <summary>Its code blocks, or null on an uncoded link.</summary>
    public CodedFigures? Coded { get; internal init; }
}

/// <summary>One detector's code blocks.</summary>
public sealed class CodedFigures
{
    internal CodedFigures(CodedCounts total, CodedCounts sinceReset, CodedCounts recent) =>
        (Total, SinceReset, Recent) = (total, sinceReset, recent);

    /// <summary>Over the whole run.</summary>
    public CodedCounts Total { get; }

    /// <summary>Since the counters were last reset.</summary>
    public CodedCounts SinceReset { get; }

    /// <summary>Over a sliding window of one second.</summary>
    public CodedCounts Recent { get; }
}

/// <summary>The first detector's information bits in good blocks, net of CRCs. Its seconds are the clock's.</summary>
public sealed class Goodput
{
    internal Goodput(double bitsPerSecond, double bitsPerVector, double recentBitsPerSecond) =>
        (BitsPerSecond, BitsPerVector, RecentBitsPerSecond) = (bitsPerSecond, bitsPerVector, recentBitsPerSecond);

    /// <summary>Over the whole run.</summary>
    public double BitsPerSecond { get; }

    /// <summary>Over all the vectors offered, pilots and dropped ones included.</summary>
    public double BitsPerVector { get; }

    /// <summary>Over the last second.</summary>
    public double RecentBitsPerSecond { get; }

    /// <summary>What <see cref="BitsPerSecond"/> would be had no block failed: the net rate, not Shannon's capacity.</summary>
    public double CapacityBitsPerSecond { get; internal init; }

    /// <summary>The same over the last second.</summary>
    public double RecentCapacityBitsPerSecond { get; internal init; }
}

/// <summary>The channel in use.</summary>
/// <param name="Index">Its number in the sequence.</param>
/// <param name="SnrDb">The SNR.</param>
/// <param name="DitherDbm">The dither power, or <see cref="GaussianDither.Off"/>.</param>
/// <param name="SingularValues">Those of H as the receiver knows it, largest first.</param>
/// <param name="Cfo">The carrier offset being tracked, in cycles a vector.</param>
public sealed record ChannelFigures(
    long Index, double SnrDb, double DitherDbm, IReadOnlyList<double> SingularValues, double? Cfo)
{
    /// <summary>What a fade has taken off the SNR, in dB, or null if there is none.</summary>
    public double? AttenuationDb { get; internal init; }
}

/// <summary>What a vector carries.</summary>
public sealed class ModeFigures
{
    internal ModeFigures(Mcs mcs) => (Streams, Modulation, CodeRate) = mcs;

    /// <summary>The number of streams.</summary>
    public int Streams { get; }

    /// <summary>Their alphabet.</summary>
    public Constellation Modulation { get; }

    /// <summary>Null without a code.</summary>
    public double? CodeRate { get; }

    /// <summary>The information bits in a vector.</summary>
    internal double BitsPerVector => Streams * Modulation.BitsPerSymbol * (CodeRate ?? 1);
}

/// <summary>The time that all threads together have spent in one stage.</summary>
/// <param name="Name">The stage.</param>
/// <param name="Seconds">The time.</param>
/// <param name="Share">Its share of the time in all stages.</param>
public readonly record struct StageLoad(string Name, double Seconds, double Share);

/// <summary>How full one queue is.</summary>
/// <param name="Name"><c>work</c>: waiting for a worker. <c>output</c>: being worked on, or waiting for the sinks.</param>
/// <param name="Depth">The frames in it.</param>
/// <param name="Capacity">The most it can hold.</param>
public readonly record struct QueueDepth(string Name, int Depth, int Capacity);

/// <summary>One stream's constellation as the receiver sees it.</summary>
/// <param name="Estimates">Recent BLMMSE estimates.</param>
/// <param name="Centroids">Where the 1-bit link puts each label on average.</param>
public sealed record StreamScatter(IReadOnlyList<Complex> Estimates, IReadOnlyList<Complex> Centroids);
