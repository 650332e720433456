namespace Stream1Bit.IO;

/// <summary>The lowest decile and the median of those values that are not NaN, and how many such values there are.</summary>
internal readonly record struct Quantiles(double Decile, double Median, int Count)
{
    /// <summary>Sorts at most 2¹⁸ of them, evenly spread, so that time and memory stay linear.</summary>
    public static Quantiles Of(int length, Func<int, double> valueAt)
    {
        IEnumerable<double> values = Enumerable.Range(0, length).Select(valueAt).Where(value => !double.IsNaN(value));
        int count = values.Count(), stride = (count >> 18) + 1;
        double[] some = [.. values.Where((_, index) => index % stride == 0)];
        Array.Sort(some);
        int last = some.Length - 1;
        return count == 0 ? new(double.NaN, double.NaN, 0) : new(some[last / 10], some[last / 2], count);
    }
}
