namespace Stream1Bit.Sweeps;

/// <summary>The code's options. A plan has them only if some point is coded, so any release can resume an uncoded one.</summary>
internal static class CodeAxes
{
    public const string Rate = "code-rate", Off = "off";

    private static readonly string[] Options = [Rate, "block-bits", "iterations"];

    public static bool AnyIsCoded(IEnumerable<Axis> axes) => axes.Any(axis => axis is { Option: Rate, Values: not [Off] });

    public static IEnumerable<Axis> WithoutIdle(Axis[] axes)
    {
        if (AnyIsCoded(axes))
        {
            return axes;
        }

        string? varying = Array.Find(axes, axis => Options.Contains(axis.Option) && axis.Values.Length > 1)?.Option;
        Require.That(varying is null, $"--{varying} has no effect without --{Rate}, so it cannot vary.");
        return axes.Where(axis => !Options.Contains(axis.Option));
    }

    /// <summary>An uncoded plan as the part of a coded one where the code is off. Its points keep their numbers.</summary>
    public static SweepPlan Align(SweepPlan plan, SweepPlan other)
    {
        if (plan.IsCoded || !other.IsCoded)
        {
            return plan;
        }

        IEnumerable<Axis> added = other.Axes.Where(axis => Options.Contains(axis.Option))
            .Select(axis => axis with { Values = [axis.Option == Rate ? Off : axis.Values[0]] });
        List<string> order = [.. other.Axes.Select(axis => axis.Option)];
        Axis[] axes = [.. plan.Axes.UnionBy(added, axis => axis.Option).OrderBy(axis => order.IndexOf(axis.Option))];
        return new(axes, plan.Detectors, plan.Budget, plan.Cycle);
    }
}
