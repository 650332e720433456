namespace Stream1Bit;

/// <summary>A named way to make an <see cref="IDetector"/> for each channel, and the links that it can serve.</summary>
public sealed class DetectorKind
{
    /// <summary>A table is one array of floats.</summary>
    private const long LargestTableBytes = 7L << 30;

    private readonly Func<DetectorContext, IDetector> _prepare;

    /// <summary>Describes a detector of your own. <paramref name="prepare"/> runs once a channel, off the hot path.</summary>
    public DetectorKind(string name, Func<LinkModel, IDetector> prepare)
        : this(context => prepare(context.Model), name)
    {
    }

    private DetectorKind(Func<DetectorContext, IDetector> prepare, string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        (Name, _prepare) = (name, prepare);
    }

    /// <summary><see cref="MlDetector"/>, or after a 1-bit ADC the ML detector for signs.</summary>
    public static DetectorKind Ml { get; } =
        new(context => context.Settings.HasOnlySigns ? new SignMlDetector(context.Model, inDouble: false) : context.Ml, "ml")
        {
            MemoryBytes = link => link.HasOnlySigns ? SignMlDetector.MemoryBytes(link) : MlDetector.MemoryBytes(link),
        };

    /// <summary><see cref="BlmmseDetector"/>.</summary>
    public static DetectorKind Blmmse { get; } = new(context => context.Blmmse, "blmmse");

    /// <summary><see cref="ExhaustiveMlDetector"/>: the slow, plain oracle for <see cref="Ml"/>.</summary>
    public static DetectorKind MlExhaustive { get; } = new(
        context => context.Settings.HasOnlySigns
            ? new SignMlDetector(context.Model, inDouble: true)
            : new ExhaustiveMlDetector(context.Model),
        "ml-exhaustive")
    {
        MemoryBytes = link => link.HasOnlySigns ? SignMlDetector.MemoryBytes(link) : ExhaustiveMlDetector.MemoryBytes(link),
    };

    /// <summary>Regenerates the dither from the seed, and rescores the best ML candidates against the exact DAC output.</summary>
    public static DetectorKind SharedDither { get; } =
        new(context => new SharedDitherDetector(context.Model, context.Ml, context.Settings.Seed), "shared-dither")
        {
            MemoryBytes = MlDetector.MemoryBytes,
            Check = RefuseSigns + new Action<DetectorSettings>(SharedDitherDetector.Check),
        };

    /// <summary>A list search from the linear estimate, for links too large for a table.</summary>
    public static DetectorKind NearMl { get; } =
        new(context => new NearMlDetector(context.Model, context.Linearization, context.Settings.ListSize), "near-ml")
        {
            Check = RefuseSigns,
        };

    /// <summary>Least squares on H W, for <see cref="TransmitterKind.SymbolLevel"/>.</summary>
    public static DetectorKind Projection { get; } = new(context => context.Linear, "projection");

    /// <summary>The detectors for the paper's transmitter.</summary>
    public static IReadOnlyList<DetectorKind> BuiltIn { get; } = [Ml, Blmmse, MlExhaustive, SharedDither, NearMl];

    /// <summary>The detectors that <c>--detector</c> names.</summary>
    internal static IReadOnlyList<DetectorKind> Named { get; } = [.. BuiltIn, Projection];

    /// <summary>The name in options and reports.</summary>
    public string Name { get; }

    /// <summary>The most that it takes for one channel.</summary>
    private Func<DetectorSettings, double> MemoryBytes { get; init; } = _ => 0;

    /// <summary>Refuses a link that it cannot serve.</summary>
    private Action<DetectorSettings>? Check { get; init; }

    /// <summary>Finds a built-in detector by name.</summary>
    public static DetectorKind Parse(string name) => Spelling.Find("detector", name, Named, kind => kind.Name);

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal static double MemoryOf(IEnumerable<DetectorKind> kinds, DetectorSettings link) =>
        kinds.Sum(kind => kind.MemoryBytes(link));

    /// <summary>Throws <see cref="InvalidInputException"/> unless these can serve the link together.</summary>
    internal static void Validate(IReadOnlyList<DetectorKind> kinds, DetectorSettings link)
    {
        Require.InRange("--list-size", link.ListSize, 1, NearMlDetector.LongestList);
        Require.That(kinds.Count > 0, $"--detector is empty. Name at least one.");
        string? repeated = kinds.CountBy(kind => kind.Name).FirstOrDefault(name => name.Value > 1).Key;
        Require.That(repeated is null, $"--detector names '{repeated}' twice.");
        foreach (DetectorKind kind in kinds)
        {
            Require.Together(
                kind.Fits(link.Transmitter),
                $"--detector {kind} does not fit --transmitter {link.Transmitter}. Use --detector {For(link.Transmitter)}.");
            kind.Check?.Invoke(link);
        }

        (Mcs mcs, double bytes) = (link.Mcs, MemoryOf(kinds, link));
        string table = Text.Of($"{mcs.Streams} streams of {mcs.Modulation} make {mcs.Hypotheses:G4} hypotheses");
        (string needs, string limit) = (Text.Bytes(bytes), Text.Bytes(link.MemoryLimit));
        Require.Together(
            bytes <= link.MemoryLimit,
            $"{table}, whose table needs {needs} of memory; --memory-limit is {limit}. Use --detector near-ml.");
        Require.Together(
            bytes == 0 || (mcs.Hypotheses <= BoundTree.MostHypotheses && bytes <= LargestTableBytes),
            $"{table}, more than a table can hold in memory. Use --detector near-ml.");
    }

    /// <summary>The usual detector for a transmitter.</summary>
    internal static DetectorKind For(TransmitterKind transmitter) => transmitter == TransmitterKind.SymbolLevel ? Projection : Ml;

    /// <summary>A user's own detector is taken to know its transmitter.</summary>
    internal bool Fits(TransmitterKind transmitter) =>
        transmitter == TransmitterKind.SymbolLevel ? !BuiltIn.Contains(this) : this != Projection;

    internal IDetector Prepare(DetectorContext context) => _prepare(context);

    private static void RefuseSigns(DetectorSettings link) => Require.Together(
        !link.HasOnlySigns,
        $"--adc-bits 1 leaves only signs, which shared-dither and near-ml have no likelihood for. Use --detector ml.");
}
