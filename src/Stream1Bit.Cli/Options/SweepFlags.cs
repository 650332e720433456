using Stream1Bit.Sweeps;

namespace Stream1Bit.Cli;

/// <summary>The flags that size a sweep and say where it goes.</summary>
internal static class SweepFlags
{
    public static Flag Out { get; } = new("out", "DIR", "The folder for the results; the same command resumes from it");

    public static Flag Channels { get; } = new("channels", "C", "Channels a point [default: 100]");

    public static Flag Vectors { get; } = new("vectors", "V", "Data vectors a channel [default: 10000]");

    public static Flag MinErrors { get; } = new("min-errors", "E", "End a point once every detector has E symbol errors");

    public static Flag MinChannels { get; } = new("min-channels", "C", "Channels before --min-errors applies [default: 10]");

    public static Flag XAxis { get; } = new("x-axis", "OPTION", "The plot's x axis [default: the option with most values]");

    public static string Folder(Arguments arguments) => arguments[Out] is { } folder and not "-"
        ? folder
        : throw new InvalidInputException($"{Out} must name a folder for the results.");

    /// <summary>The budget and the threads laid over <paramref name="defaults"/>.</summary>
    public static Sweep Size(Arguments arguments, Sweep defaults) => defaults with
    {
        Channels = arguments.Count(Channels) ?? defaults.Channels,
        Vectors = arguments.Whole(Vectors) ?? defaults.Vectors,
        MinErrors = arguments.Whole(MinErrors) ?? defaults.MinErrors,
        MinChannels = arguments.Count(MinChannels) ?? defaults.MinChannels,
        Threads = arguments.Count(RunFlags.Threads) ?? defaults.Threads,
    };

    public static Sweep Build(Arguments arguments, Terminal terminal)
    {
        if (arguments["coherence"] is { } coherence)
        {
            // One value is let through, because the link that 'run' reports has one and serves as a config.
            Require.That(
                !coherence.AsSpan().ContainsAny(',', ':'), $"--coherence cannot vary: each channel lasts {Vectors} vectors.");
            terminal.Warn($"--coherence has no effect in a sweep: each channel lasts {Vectors} vectors.");
        }

        LinkOptions link = new LinkFlags(arguments, terminal)
            .Build(new(), name => GridValues.Options.Contains(name) ? null : arguments[name]);
        return GridValues.Options.Where(option => arguments[option] is not null)
            .Aggregate(Size(arguments, new(link)), (sweep, option) => sweep.Vary(option, arguments[option]!));
    }
}
