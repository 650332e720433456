namespace Stream1Bit.Sweeps;

/// <summary>What a plot has along y.</summary>
/// <param name="FileName">The plot's name in a sweep's folder.</param>
/// <param name="Title">The axis's title.</param>
/// <param name="IsErrorRate">Error rates get a logarithmic axis, on which 0 is shown by its upper bound.</param>
/// <param name="At">A row's value, or null if it has none.</param>
internal sealed record Measure(string FileName, string Title, bool IsErrorRate, Func<SweepRow, Estimate?> At)
{
    public static Measure Ser { get; } = new("ser.svg", "Symbol error rate", true, row => Estimate.Of(row.Ser));

    public static Measure Ber { get; } = new("ber.svg", "Bit error rate", true, row => Estimate.Of(row.Ber));

    private static Measure Bler { get; } =
        new("bler.svg", "Block error rate", true, row => row.Bler is { } bler ? Estimate.Of(bler) : null);

    private static Measure Goodput { get; } =
        new("goodput.svg", "Goodput (bits per channel use)", false, row => row.Blocks?.Goodput);

    public static Measure[] Of(SweepPlan plan) => plan.IsCoded ? [Ser, Ber, Bler, Goodput] : [Ser, Ber];

    /// <summary>
    /// Those that may be written to a sweep's folder. One from before BER was plotted may hold a user's file of that name.
    /// </summary>
    public static Measure[] Of(SweepPlan plan, string folder) => [.. Of(plan).Where(measure => measure != Ber || IsFree(folder))];

    private static bool IsFree(string folder) => Path.Combine(folder, Ber.FileName) is var path
        && (!Path.Exists(path) || (File.Exists(path) && SweepChart.HasDrawn(File.ReadLines(path), Ber)));
}
