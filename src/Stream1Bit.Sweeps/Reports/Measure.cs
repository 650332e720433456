namespace Stream1Bit.Sweeps;

/// <summary>What a plot has along y.</summary>
/// <param name="FileName">The plot's name in a sweep's folder.</param>
/// <param name="Title">The axis's title.</param>
/// <param name="IsErrorRate">Error rates get a logarithmic axis, on which 0 is shown by its upper bound.</param>
/// <param name="At">A row's value, or null if it has none.</param>
internal sealed record Measure(string FileName, string Title, bool IsErrorRate, Func<SweepRow, Estimate?> At)
{
    public static Measure Ser { get; } = new("ser.svg", "Symbol error rate", true, row => Estimate.Of(row.Ser));

    private static Measure Bler { get; } =
        new("bler.svg", "Block error rate", true, row => row.Bler is { } bler ? Estimate.Of(bler) : null);

    private static Measure Goodput { get; } = new("goodput.svg", "Goodput (bits a vector)", false, row => row.Blocks?.Goodput);

    public static Measure[] Of(SweepPlan plan) => plan.IsCoded ? [Ser, Bler, Goodput] : [Ser];
}
