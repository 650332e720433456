namespace Stream1Bit.Sweeps;

/// <summary>
/// The options of a feature. A plan has them only if some point uses it, so any release can resume a plan that does not.
/// </summary>
/// <param name="Switch">The option that turns the feature on.</param>
/// <param name="Off">Its value that does not.</param>
/// <param name="Needs">What the other options have no effect without.</param>
/// <param name="Others">Those.</param>
internal sealed record AxisGroup(string Switch, string Off, string Needs, params string[] Others)
{
    public const string Rate = "code-rate";

    public static AxisGroup Code { get; } = new(Rate, "off", "--code-rate", "block-bits", "iterations");

    public static AxisGroup Transmitter { get; } = new("transmitter", "linear", "--transmitter symbol-level", "passes");

    private static AxisGroup[] All => [Code, Transmitter];

    public static Axis[] WithoutIdle(Axis[] axes) => All.Aggregate(axes, (kept, group) => group.Prune(kept));

    /// <summary>A plan as the part of another where the features that it lacks are off. Its points keep their numbers.</summary>
    public static SweepPlan Align(SweepPlan plan, SweepPlan other) =>
        All.Aggregate(plan, (grown, group) => group.Grow(grown, other));

    public bool IsOn(IEnumerable<Axis> axes) => axes.Any(axis => axis.Option == Switch && axis.Values.Any(value => value != Off));

    private bool Has(Axis axis) => axis.Option == Switch || Others.Contains(axis.Option);

    private Axis[] Prune(Axis[] axes)
    {
        if (IsOn(axes))
        {
            return axes;
        }

        string? varying = Array.Find(axes, axis => Has(axis) && axis.Values.Length > 1)?.Option;
        Require.That(varying is null, $"--{varying} has no effect without {Needs}, so it cannot vary.");
        return Array.FindAll(axes, axis => !Has(axis));
    }

    private SweepPlan Grow(SweepPlan plan, SweepPlan other)
    {
        if (IsOn(plan.Axes) || !IsOn(other.Axes))
        {
            return plan;
        }

        IEnumerable<Axis> added =
            other.Axes.Where(Has).Select(axis => axis with { Values = [axis.Option == Switch ? Off : axis.Values[0]] });
        List<string> order = [.. LinkSetting.All.Select(setting => setting.Name).Where(name => name != GridValues.Channel)];
        Axis[] axes =
            [.. plan.Axes.UnionBy(added, axis => axis.Option).OrderBy(axis => (uint)order.IndexOf(axis.Option))];
        return new(axes, plan.Detectors, plan.Budget, plan.Cycle);
    }
}
