namespace Stream1Bit.Sweeps;

/// <summary>One point of a grid as a link, or else why there can be no such link.</summary>
internal sealed record SweepPoint(LinkOptions? Link, string? Obstacle)
{
    /// <summary>A value that is wrong by itself is refused. Values that only cannot go together make an obstacle.</summary>
    public static SweepPoint Of(Sweep sweep, SweepPlan plan, int point)
    {
        Dictionary<string, string> settings = plan.SettingsAt(point);

        // A channel that is named anew has lost its cluster's settings.
        bool IsSet(string name) => sweep.Grid.ContainsKey(name)
            || (name is "paths" or "spread-deg" && sweep.Grid.ContainsKey(GridValues.Channel));
        try
        {
            LinkOptions link = LinkSetting.Apply(sweep.Link, name => IsSet(name) ? settings.GetValueOrDefault(name) : null);
            DetectorKind[] fitting = [.. sweep.Detectors.Where(detector => detector.Fits(link.Transmitter))];
            bool mayChoose = fitting.Length > 0 && plan.Varying.Any(axis => axis.Option == AxisGroup.Transmitter.Switch);
            link = link with
            {
                Coherence = sweep.Vectors + Math.Max(0, link.Sounding.Length),
                Detectors = mayChoose ? fitting : sweep.Detectors,
            };
            link.Validate();
            Require.That(link.Fade is null, $"A fade plays along a live link, so a sweep cannot have one. Vary the SNR.");
            return new(link, null);
        }
        catch (InvalidInputException error) when (plan.Points > 1)
        {
            string message = $"At {plan.Describe(settings)}: {error.Message}";
            return error.IsOfCombination ? new(null, message) : throw new InvalidInputException(message, error);
        }
    }

    /// <summary>The vectors in one of its code blocks, where that is known beforehand.</summary>
    public int BlockVectors => Link is { IsCoded: true, Adapts: false } ? new BlockFormat(Link.Mcs, Link.BlockBits).Vectors : 0;

    /// <summary>Spreads the counts of the point's own detectors over all the sweep's, leaving zeros for the others.</summary>
    public T[] Spread<T>(IReadOnlyList<T> counts, IReadOnlyList<string> detectors)
        where T : struct
    {
        List<string> own = [.. Link?.Detectors.Select(detector => detector.Name) ?? []];
        return [.. detectors.Select(name => own.IndexOf(name) is >= 0 and int i ? counts[i] : default)];
    }
}
