namespace Stream1Bit.Sweeps;

/// <summary>A Monte Carlo study of a link over a grid of options. Every point sees the same channels.</summary>
/// <example><code>new Sweep(new LinkOptions()).Vary("dither-dbm", "-10:30:2").Run()</code></example>
/// <param name="Link">What holds at every point. <see cref="Vectors"/> takes the place of its coherence.</param>
public sealed record Sweep(LinkOptions Link)
{
    /// <summary>The most channels that a point takes.</summary>
    public int Channels { get; init; } = 100;

    /// <summary>The data vectors sent through each channel.</summary>
    public long Vectors { get; init; } = 10_000;

    /// <summary>
    /// Ends a point once every detector has made this many symbol errors, or block errors if the point is coded.
    /// With 0 it takes all its channels.
    /// </summary>
    public long MinErrors { get; init; }

    /// <summary>The channels that a point takes before <see cref="MinErrors"/> may end it.</summary>
    public int MinChannels { get; init; } = 10;

    /// <summary>The worker threads. Results do not depend on them.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Hears warnings, on any thread. Set it before <see cref="Vary"/>, which warns of a doubtful range.</summary>
    public Action<string>? Warn { get; init; }

    /// <summary>The values of each option that was given, as canonical text.</summary>
    internal IReadOnlyDictionary<string, string[]> Grid { get; private init; } = new Dictionary<string, string[]>();

    /// <summary>Those that were named, or else the usual one of each transmitter. A point runs those that fit it.</summary>
    internal IReadOnlyList<DetectorKind> Detectors =>
        !Link.NamesDetectors && Grid.TryGetValue(AxisGroup.Transmitter.Switch, out string[]? transmitters)
            ? [.. transmitters.Select(name => DetectorKind.For(TransmitterKind.Parse(name)))]
            : Link.Detectors;

    /// <summary>The same sweep with one more axis.</summary>
    /// <param name="option">A flag's name without its dashes, such as <c>snr-db</c>.</param>
    /// <param name="values">As on the command line: <c>1,2,3</c>, <c>-10:30:2</c> or <c>off,0:6:3,auto</c>.</param>
    public Sweep Vary(string option, string values) =>
        this with { Grid = new Dictionary<string, string[]>(Grid) { [option] = GridValues.Parse(Link, option, values, Warn) } };

    /// <summary>Computes a row for each point and detector.</summary>
    /// <param name="folder">Where to keep the work, the table and the plot, to resume or extend. Null writes nothing.</param>
    /// <param name="cancellation">Stops the sweep. What is in the folder stays good.</param>
    public IReadOnlyList<SweepRow> Run(string? folder = null, CancellationToken cancellation = default) =>
        new SweepJob(this, Shard.Whole).Run(folder, xOption: null, progress: null, cancellation);
}
