namespace Stream1Bit;

/// <summary>A named way to make an <see cref="IDetector"/> for each channel.</summary>
public sealed class DetectorKind
{
    private readonly Func<DetectorWorkshop, IDetector> _prepare;
    private readonly Func<LinkOptions, double> _memoryBytes;

    /// <summary>Describes a detector of your own. <paramref name="prepare"/> runs once a channel, off the hot path.</summary>
    public DetectorKind(string name, Func<LinkModel, IDetector> prepare)
        : this(name, workshop => prepare(workshop.Model), _ => 0)
    {
    }

    private DetectorKind(string name, Func<DetectorWorkshop, IDetector> prepare, Func<LinkOptions, double> memoryBytes)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        (Name, _prepare, _memoryBytes) = (name, prepare, memoryBytes);
    }

    /// <summary><see cref="MlDetector"/>, or after a 1-bit ADC the ML detector for signs.</summary>
    public static DetectorKind Ml { get; } = new(
        "ml",
        workshop => workshop.Options.AdcBits == 1 ? new SignMlDetector(workshop.Model, inDouble: false) : workshop.Ml,
        link => link.AdcBits == 1 ? SignMlDetector.MemoryBytes(link.Rx, Hypotheses(link)) : TableBytes(link));

    /// <summary><see cref="BlmmseDetector"/>.</summary>
    public static DetectorKind Blmmse { get; } = new("blmmse", workshop => workshop.Blmmse, _ => 0);

    /// <summary><see cref="ExhaustiveMlDetector"/>: the slow, plain oracle for <see cref="Ml"/>.</summary>
    public static DetectorKind MlExhaustive { get; } = new(
        "ml-exhaustive",
        workshop => workshop.Options.AdcBits == 1
            ? new SignMlDetector(workshop.Model, inDouble: true)
            : new ExhaustiveMlDetector(workshop.Model),
        link => link.AdcBits == 1
            ? SignMlDetector.MemoryBytes(link.Rx, Hypotheses(link))
            : ExhaustiveMlDetector.MemoryBytes(link.Rx, Hypotheses(link)));

    /// <summary>Regenerates the dither from the seed, and rescores the best ML candidates against the exact DAC output.</summary>
    public static DetectorKind SharedDither { get; } = new(
        "shared-dither", workshop => new SharedDitherDetector(workshop.Model, workshop.Ml, workshop.Options.Seed), TableBytes);

    /// <summary>A list search from the linear estimate, for links too large for a table.</summary>
    public static DetectorKind NearMl { get; } = new(
        "near-ml", workshop => new NearMlDetector(workshop.Model, workshop.Linearization, workshop.Options.ListSize), _ => 0);

    /// <summary>The detectors that <c>--detector</c> names.</summary>
    public static IReadOnlyList<DetectorKind> BuiltIn { get; } = [Ml, Blmmse, MlExhaustive, SharedDither, NearMl];

    /// <summary>The name in options and reports.</summary>
    public string Name { get; }

    /// <summary>Finds a built-in detector by name.</summary>
    public static DetectorKind Parse(string name) =>
        BuiltIn.FirstOrDefault(kind => kind.Name.Equals(name.Trim().Replace('_', '-'), StringComparison.OrdinalIgnoreCase))
        ?? throw Spelling.Unknown("detector", name, BuiltIn.Select(kind => kind.Name));

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal IDetector Prepare(DetectorWorkshop workshop) => _prepare(workshop);

    internal double MemoryBytes(LinkOptions link) => _memoryBytes(link);

    private static double Hypotheses(LinkOptions link) => Math.Pow(link.Modulation.Size, link.Streams);

    private static double TableBytes(LinkOptions link) =>
        MlDetector.MemoryBytes(
            link.Tx, link.Rx, link.Streams, Hypotheses(link), link.AutoDither || link.DitherDbm != GaussianDither.Off);
}
