namespace Stream1Bit.Sweeps;

/// <summary>Everything that decides a sweep's numbers, as text, so that folders can be compared and merged anywhere.</summary>
internal sealed class SweepPlan
{
    public const int MostPoints = 100_000;

    public SweepPlan(IReadOnlyList<Axis> axes, IReadOnlyList<string> detectors, Budget budget, ChannelCycle? cycle)
    {
        (Axes, Detectors, Budget, Cycle) = (axes, detectors, budget, cycle);
        double points = axes.Aggregate(1.0, (product, axis) => product * axis.Values.Length);
        Require.That(points is >= 1 and <= MostPoints, $"The grid has {points:N0} points; the limit is {MostPoints:N0}.");
        (Points, IsCoded) = ((int)points, AxisGroup.Code.IsOn(axes));
        budget.Validate(Points);
        DistinctChannels = cycle?.DistinctAmong(budget.Channels) ?? budget.Channels;
    }

    /// <summary>Every setting, even those with one value. The last changes fastest from point to point.</summary>
    public IReadOnlyList<Axis> Axes { get; }

    public IReadOnlyList<string> Detectors { get; }

    public Budget Budget { get; }

    /// <summary>Null for drawn channels, and in a folder that does not say how many matrices its channel file had.</summary>
    public ChannelCycle? Cycle { get; }

    public int Points { get; }

    /// <summary>Whether any point is coded.</summary>
    public bool IsCoded { get; }

    /// <summary>The different matrices that a point sees, unless it stops early.</summary>
    public int DistinctChannels { get; }

    public bool RepeatsChannels => DistinctChannels < Budget.Channels;

    public IEnumerable<Axis> Varying => Axes.Where(axis => axis.Values.Length > 1);

    public static SweepPlan Of(Sweep sweep)
    {
        IEnumerable<Axis> options =
            from setting in LinkSetting.All
            where GridValues.Options.Contains(setting.Name) && setting.Name != GridValues.Channel
            let value = setting.TextOf(sweep.Link)
            where value is not null
            select new Axis(setting.Name, sweep.Grid.GetValueOrDefault(setting.Name) ?? [value]);
        IEnumerable<Axis> named = LinkFingerprint.Of(sweep.Link)
            .Select(axis => axis with { Values = sweep.Grid.GetValueOrDefault(axis.Option) ?? axis.Values });

        // Without a stopping rule the least number of channels means nothing, and must not tell two folders apart.
        int minChannels = sweep.MinErrors > 0 ? sweep.MinChannels : Math.Min(sweep.MinChannels, 1);
        return new(
            [.. AxisGroup.WithoutIdle([.. options]), .. named],
            [.. sweep.Detectors.Select(detector => detector.Name)],
            new(sweep.Channels, sweep.Vectors, sweep.MinErrors, minChannels),
            sweep.Grid.ContainsKey(GridValues.Channel) ? null : ChannelCycle.Of(sweep.Link.Channel));
    }

    public Dictionary<string, string> SettingsAt(int point)
    {
        Dictionary<string, string> settings = [];
        foreach (Axis axis in Axes.Reverse())
        {
            (point, int index) = Math.DivRem(point, axis.Values.Length);
            settings[axis.Option] = axis.Values[index];
        }

        return settings;
    }

    /// <summary>What sets a point apart from the others, as flags.</summary>
    public string Describe(IReadOnlyDictionary<string, string> settings) =>
        string.Join(' ', Varying.Select(axis => $"--{axis.Option} {settings[axis.Option]}"));
}

/// <summary>An option and the values that it takes.</summary>
internal sealed record Axis(string Option, string[] Values);
