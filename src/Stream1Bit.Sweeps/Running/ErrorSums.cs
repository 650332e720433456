using MathNet.Numerics.Distributions;

namespace Stream1Bit.Sweeps;

/// <summary>Errors summed over channels of equal length. Integers keep the sums exact.</summary>
internal readonly record struct ErrorSums(int Channels, long Trials, long Errors, Int128 SquaredErrors)
{
    private const double Z = 1.959964;

    public ErrorSums Add(long trials, long errors) =>
        new(Channels + 1, Trials + trials, Errors + errors, SquaredErrors + (Int128)errors * errors);

    /// <summary>
    /// Errors cluster by channel, so the interval is Wilson's for the number of independent trials that would give the
    /// spread seen between channels, widened by Student's t when channels are few.
    /// </summary>
    public ErrorRate Estimate()
    {
        double mean = (double)Errors / Trials, trials = Trials;
        double? standardError = Channels > 1
            ? Math.Sqrt((double)(Channels * SquaredErrors - (Int128)Errors * Errors) / (Channels - 1)) / Trials
            : null;
        if (standardError is > 0 and { } spread)
        {
            double halfWidth = StudentT.InvCDF(0, 1, Channels - 1, 0.975) * spread;
            trials = Math.Min(trials, mean * (1 - mean) * Z * Z / (halfWidth * halfWidth));
        }

        double centre = mean + Z * Z / (2 * trials), scale = 1 + Z * Z / trials;
        double reach = Z * Math.Sqrt((mean * (1 - mean) + Z * Z / (4 * trials)) / trials);
        return new(mean, standardError, Errors == 0 ? 0 : (centre - reach) / scale, Math.Min(1, (centre + reach) / scale));
    }
}
