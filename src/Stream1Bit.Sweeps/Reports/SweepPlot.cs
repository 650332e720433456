namespace Stream1Bit.Sweeps;

/// <summary>Chooses what a sweep's plot has along x, and what makes its curves.</summary>
internal sealed class SweepPlot
{
    private readonly SweepPlan _plan;
    private readonly string? _x;

    /// <summary>Without <paramref name="xOption"/>, x has the most values. Powers come late in a plan, and win a tie.</summary>
    public SweepPlot(SweepPlan plan, string? xOption)
    {
        string[] varying = [.. plan.Varying.OrderBy(axis => axis.Values.Length).Select(axis => axis.Option)];
        (_plan, _x) = (plan, xOption?.TrimStart('-').Replace('_', '-') ?? varying.LastOrDefault());
        Require.That(
            _x is null || varying.Contains(_x),
            $"--x-axis is '{xOption}', but must be an option that varies: {string.Join(", ", varying.DefaultIfEmpty("none"))}.");
    }

    public string ToSvg(Measure measure, IReadOnlyList<SweepRow> rows) => SweepChart.ToSvg(
        measure,
        [.. rows.Where(row => measure.At(row) is not null)],
        _x,
        [.. _plan.Varying.Select(axis => axis.Option).Where(option => option != _x)]);
}
