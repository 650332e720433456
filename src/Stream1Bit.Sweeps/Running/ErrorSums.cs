using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Stream1Bit.Sweeps;

/// <summary>Errors summed over channels. Integers keep the sums exact.</summary>
internal readonly record struct ErrorSums(int Channels, long Trials, long Errors, Int128 SquaredErrors)
{
    private const double Z = 1.959964;

    /// <summary>Σ trials² and Σ trials × errors, since a link that adapts makes more trials on a better channel.</summary>
    private (Int128 Squared, Int128 ByErrors) TrialSums { get; init; }

    public ErrorSums Add(long trials, long errors) =>
        new(Channels + 1, Trials + trials, Errors + errors, SquaredErrors + (Int128)errors * errors)
        {
            TrialSums = (TrialSums.Squared + (Int128)trials * trials, TrialSums.ByErrors + (Int128)trials * errors),
        };

    /// <summary>
    /// Errors cluster by channel, so the interval is Wilson's for the number of independent trials that would give the
    /// spread seen between channels, widened by Student's t when channels are few.
    /// </summary>
    /// <param name="byMatrix">The same errors, pooled by stored matrix. Null if no matrix comes twice.</param>
    public ErrorRate Estimate((long Trials, long Errors)[]? byMatrix = null)
    {
        // One matrix has no spread of its own. Its repeats still differ, by the estimates from their pilots above all.
        (int samples, double? standardError) = byMatrix is { Length: > 1 } && byMatrix.Length < Channels
            ? (byMatrix.Length, SpreadBetween(byMatrix))
            : (Channels, SpreadBetweenChannels());
        double mean = (double)Errors / Trials, trials = Trials;
        if (standardError is > 0 and { } spread)
        {
            double halfWidth = StudentT.InvCDF(0, 1, samples - 1, 0.975) * spread;
            trials = Math.Min(trials, mean * (1 - mean) * Z * Z / (halfWidth * halfWidth));
        }

        double centre = mean + Z * Z / (2 * trials), scale = 1 + Z * Z / trials;
        double reach = Z * Math.Sqrt((mean * (1 - mean) + Z * Z / (4 * trials)) / trials);
        return new(mean, standardError, Errors == 0 ? 0 : (centre - reach) / scale, Math.Min(1, (centre + reach) / scale));
    }

    private double? SpreadBetweenChannels() => Channels > 1
        ? Math.Sqrt(SquaredResiduals() / (Channels - 1)) / Trials
        : null;

    /// <summary>The channels times Σ (errors − rate × trials)², which for channels of one length is a whole number.</summary>
    private double SquaredResiduals()
    {
        double rate = (double)Errors / Trials;
        return Channels * TrialSums.Squared <= (Int128)Trials * Trials
            ? (double)(Channels * SquaredErrors - (Int128)Errors * Errors)
            : Channels * Math.Max(
                0, (double)SquaredErrors - rate * (2 * (double)TrialSums.ByErrors - rate * (double)TrialSums.Squared));
    }

    /// <summary>The mean weighs a matrix by its share w of the trials, so its variance is that of the rates times Σw².</summary>
    private double SpreadBetween((long Trials, long Errors)[] matrices)
    {
        double trials = Trials, variance = matrices.Select(matrix => (double)matrix.Errors / matrix.Trials).Variance();
        return Math.Sqrt(variance * matrices.Sum(matrix => Math.Pow(matrix.Trials / trials, 2)));
    }
}
