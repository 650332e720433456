using System.Numerics;

namespace Stream1Bit.TestSupport;

internal static class Expect
{
    /// <summary>A statistic this many standard errors out would come up by chance once in 1.7 million tries.</summary>
    public const double Sigmas = 5;

    public static void Near(double expected, double actual, double tolerance, string what = "") =>
        Assert.True(Math.Abs(expected - actual) <= tolerance, $"{what}: expected {expected} within {tolerance:G3}, got {actual}");

    public static void Near(Complex expected, Complex actual, double tolerance, string what = "") =>
        Assert.True(
            (expected - actual).Magnitude <= tolerance, $"{what}: expected {expected} within {tolerance:G3}, got {actual}");

    /// <summary>A count of independent events against its binomial expectation.</summary>
    public static void Frequency(double probability, long trials, long count, string what = "") =>
        Near(probability * trials, count, Sigmas * Math.Sqrt(trials * probability * (1 - probability)), what);

    /// <summary>The mean of independent values, and its standard error.</summary>
    public static (double Mean, double Error) MeanOf(IReadOnlyCollection<double> values)
    {
        double mean = values.Average();
        return (mean, Math.Sqrt(values.Sum(value => (value - mean) * (value - mean)) / (values.Count - 1) / values.Count));
    }
}
