namespace Stream1Bit.Sweeps;

/// <summary>Finds a stored plan's points in another. A channel's counts depend on its point's settings, not its number.</summary>
internal sealed class PointMap
{
    /// <summary>For each axis, fastest first: its wanted length, and each stored value's place on it or -1.</summary>
    private readonly (int Length, int[] Places)[] _axes;

    public PointMap(SweepPlan stored, SweepPlan wanted)
    {
        (stored, wanted) = (AxisGroup.Align(stored, wanted), AxisGroup.Align(wanted, stored));
        string[] Stored(Axis axis) => stored.Axes.FirstOrDefault(known => known.Option == axis.Option)?.Values ?? [];
        _axes = [.. wanted.Axes.Reverse().Select(axis => (axis.Values.Length, Places(Stored(axis), axis)))];
        SharesPoints = stored.Budget.Vectors == wanted.Budget.Vectors && stored.Detectors.SequenceEqual(wanted.Detectors)
            && stored.Axes.Count == _axes.Length && _axes.All(axis => axis.Places.Any(place => place >= 0));
    }

    public bool SharesPoints { get; }

    /// <summary>Those of the stored results whose point is wanted, under its number there.</summary>
    public IEnumerable<ChannelResult> Renumber(IEnumerable<ChannelResult> results) =>
        from result in SharesPoints ? results : []
        let point = Find(result.Point)
        where point >= 0
        select result with { Point = point };

    private static int[] Places(string[] stored, Axis wanted)
    {
        // JSON may spell a number otherwise than the flag did.
        string[] from = Array.ConvertAll(stored, Spelt), to = Array.ConvertAll(wanted.Values, Spelt);
        ILookup<string, int> places = to.Index().ToLookup(value => value.Item, value => value.Index);
        return from.SequenceEqual(to)
            ? [.. Enumerable.Range(0, to.Length)]
            : [.. from.Select(value => places[value].FirstOrDefault(-1))];
    }

    private static string Spelt(string value) => $"{Manifest.ToJson(value)}";

    private int Find(int stored)
    {
        int point = 0, stride = 1;
        foreach ((int length, int[] places) in _axes)
        {
            (stored, int index) = Math.DivRem(stored, places.Length);
            if (places[index] < 0)
            {
                return -1;
            }

            (point, stride) = (point + stride * places[index], stride * length);
        }

        return point;
    }
}
