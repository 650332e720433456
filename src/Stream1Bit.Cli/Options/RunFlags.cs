using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>The flags that say how a live link is run.</summary>
internal static class RunFlags
{
    public static Flag Vectors { get; } = new("vectors", "N", "Stop after this many vectors");

    public static Flag Threads { get; } = new("threads", "N", "Worker threads [default: all cores]");

    private static Flag Duration { get; } = new("duration", "TIME", "Stop after this long, such as 10s or 2m");

    private static Flag Rate { get; } =
        new("rate", "R", "Vectors per second, such as 250k or 1.5M; for decode also 'file' [default: flat out]");

    private static Flag OnOverload { get; } =
        new("on-overload", "POLICY", "On falling behind --rate: wait, drop or degrade [default: wait]");

    private static Flag MaxLatency { get; } =
        new("max-latency", "TIME", "How late a frame may be before it is dropped [default: 100ms]");

    private static Flag FrameSize { get; } = new("frame-size", "N", "Vectors a frame [default: to suit the link]");

    private static Flag Interval { get; } = new("interval", "TIME", "Time between telemetry snapshots [default: 250ms]");

    public static IReadOnlyList<Flag> All { get; } =
        [Vectors, Duration, Rate, OnOverload, MaxLatency, Threads, FrameSize, Interval];

    public static double? RateOf(Arguments arguments, double? fileRate) => Quantity.IsWord(arguments[Rate] ?? "", "file")
        ? fileRate ?? throw new InvalidInputException(
            $"{Rate} is 'file', but no file gives a sample rate. Pass --sample-rate, or a number.")
        : arguments.Number(Rate);

    /// <summary>Reads and checks the flags. The caller has read the rate.</summary>
    public static RunOptions Build(Arguments arguments, Terminal terminal, double? rate = null)
    {
        var defaults = new RunOptions();
        var run = new RunOptions
        {
            Vectors = arguments.Whole(Vectors),
            Duration = arguments.Duration(Duration),
            Rate = rate,
            OnOverload = Enum.Parse<OverloadPolicy>(arguments.Choice(OnOverload, "wait", "drop", "degrade"), ignoreCase: true),
            MaxLatency = arguments.Duration(MaxLatency) ?? defaults.MaxLatency,
            Threads = arguments.Count(Threads) ?? defaults.Threads,
            FrameSize = arguments.Count(FrameSize),
            TelemetryInterval = arguments.Duration(Interval) ?? defaults.TelemetryInterval,
            Warn = terminal.Warn,
        };
        run.Validate();
        var idle = new IdleFlags(arguments, terminal);

        // The dashboard can set a rate later.
        bool isUnpaced = run.Rate is null && arguments["dashboard"] is null;
        idle.WarnIf(isUnpaced, $"without {Rate}", OnOverload.Name, MaxLatency.Name);
        bool onlyWaits = !isUnpaced && run is { OnOverload: OverloadPolicy.Wait, Duration: null };
        idle.WarnIf(onlyWaits, $"without {OnOverload} drop or degrade", MaxLatency.Name);
        return run;
    }
}
