namespace Stream1Bit.Pipeline;

/// <summary>What a paced link does with frames that it cannot decode in time.</summary>
public enum OverloadPolicy
{
    /// <summary>Holds the source back. Nothing is lost, and the link runs late.</summary>
    Wait,

    /// <summary>Discards whole frames that are later than <see cref="RunOptions.MaxLatency"/>.</summary>
    Drop,

    /// <summary>Decodes frames with BLMMSE from half that lateness on, and drops them only if even that is too slow.</summary>
    Degrade,
}

/// <summary>How a link is run. Under <see cref="OverloadPolicy.Wait"/> none of it changes a decision.</summary>
public sealed record RunOptions
{
    private const int MostThreads = 1024, LargestFrame = 1 << 20;

    /// <summary>Stops after this many vectors have been offered.</summary>
    public long? Vectors { get; init; }

    /// <summary>Stops after this long, counted from the first frame or, if that is slow to come, from a second in.</summary>
    public TimeSpan? Duration { get; init; }

    /// <summary>Vectors a second, or null to run flat out.</summary>
    public double? Rate { get; init; }

    /// <summary>
    /// The vectors in a second of the link's own time, for <see cref="LinkSnapshot.Availability"/> and
    /// <see cref="LinkSnapshot.LinkBitsPerSecond"/>. By default a fade's, else <see cref="Rate"/>, else a million.
    /// </summary>
    public double? SymbolRate { get; init; }

    /// <summary>What to do on falling behind <see cref="Rate"/>.</summary>
    public OverloadPolicy OnOverload { get; init; }

    /// <summary>How late a frame may be before it is dropped.</summary>
    public TimeSpan MaxLatency { get; init; } = TimeSpan.FromMilliseconds(100);

    /// <summary>The worker threads.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>The vectors in a frame, or null to suit the link's size and rate.</summary>
    public int? FrameSize { get; init; }

    /// <summary>What takes the finished frames, in order. The caller keeps ownership.</summary>
    public IReadOnlyList<IFrameSink> Sinks { get; init; } = [];

    /// <summary>The time between snapshots.</summary>
    public TimeSpan TelemetryInterval { get; init; } = TimeSpan.FromMilliseconds(250);

    /// <summary>Whether snapshots carry <see cref="LinkSnapshot.Scatter"/>.</summary>
    public bool SampleSymbols { get; init; }

    /// <summary>Takes warnings, from any thread.</summary>
    public Action<string>? Warn { get; init; }

    /// <summary>The clock for pacing and measurement.</summary>
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>Whether the samples are given, rather than emulated. They may then be arriving live.</summary>
    internal bool IsDecoding { get; init; }

    /// <summary>Reads the counters of the packets that the link carries, if it does.</summary>
    internal Func<PacketFigures>? Packets { get; init; }

    /// <summary>Enough frames that no worker waits for the producer or the consumer.</summary>
    internal int PoolSize => 3 * Threads + 2;

    internal static void CheckRate(double rate) => Require.InRange("--rate", rate, 1, 1e12);

    internal void Validate()
    {
        Require.Positive("--vectors", Vectors ?? 1);
        Require.Positive("--duration", Duration?.TotalSeconds ?? 1);
        CheckRate(Rate ?? 1);
        Require.InRange("--symbol-rate", SymbolRate ?? 1, 1, 1e12);
        Require.InRange("--max-latency in seconds", MaxLatency.TotalSeconds, 1e-4, 3600);
        Require.InRange("--threads", Threads, 1, MostThreads);
        Require.InRange("--frame-size", FrameSize ?? 1, 1, LargestFrame);
        Require.InRange("--interval in seconds", TelemetryInterval.TotalSeconds, 1e-3, 86_400);
    }

    /// <summary>
    /// The largest frame: a millisecond or two of work, so that handing frames over costs little. It is four times that where
    /// nothing waits for a frame: no pace, no sink, no watcher and no feedback.
    /// </summary>
    internal int FullFrameSize(LinkOptions link)
    {
        int slowness = link.Detectors.Contains(DetectorKind.MlExhaustive) ? 64
            : link.Detectors.Contains(DetectorKind.NearMl) ? 4
            : 1;
        long tiles = 64L * 128 * 16 / (link.Tx * link.Rx) / slowness;
        bool isAwaited = Rate is not null || Sinks.Count > 0 || SampleSymbols || IsDecoding || link.Adapts;
        return FrameSize ?? (int)Math.Clamp(tiles, 1, 64) * (isAwaited ? 1 : 4) * SignalTile.Capacity;
    }
}
