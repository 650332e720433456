using System.Numerics;
using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>Undoes an AGC's steps among the pilots, whose repeats would otherwise differ as if by interference.</summary>
internal static class PilotGain
{
    /// <summary>That of a pilot's energy over its mean squared, where one path or interferer dominates.</summary>
    private const double Variance = 1;

    /// <summary>A burst that is strong enough to show as a step lowers the repeats' correlation to this share or less.</summary>
    private const double LeastCorrelation = 0.8;

    /// <summary>A preamble with all its pilots at the gain of the last ones.</summary>
    public static ReadOnlySpan<float> Level(Preamble preamble, ReadOnlySpan<float> samples)
    {
        int width = 2 * preamble.Sounding.Rx;
        List<Plateau> plateaus = new PowerSteps(preamble.Sounding.Rx, Variance).Find(samples[..(preamble.Pilots * width)]);
        if (plateaus.Count < 2 || !RepeatAlike(preamble, samples, plateaus))
        {
            return samples;
        }

        float[] levelled = samples.ToArray();
        foreach (Plateau plateau in plateaus)
        {
            Span<float> part = levelled.AsSpan((plateau.First * width)..(plateau.End * width));
            TensorPrimitives.Multiply(part, (float)Math.Sqrt(plateaus[^1].Powers[^1] / plateau.Powers[^1]), part);
        }

        return levelled;
    }

    /// <summary>Gain leaves the correlation of the repeats as it is, but an interferer's burst or a dropout lowers it.</summary>
    private static bool RepeatAlike(Preamble preamble, ReadOnlySpan<float> samples, List<Plateau> plateaus)
    {
        Complex[] correlations = preamble.Correlations(samples);
        double[] means =
        [
            .. plateaus
                .Select(plateau => correlations.Take(Math.Max(0, plateau.First - preamble.Period)..plateau.End).ToArray())
                .Select(touching => touching.Aggregate(Complex.Add).Magnitude / touching.Length),
        ];
        return means.Min() > LeastCorrelation * means.Max() && plateaus.All(plateau => plateau.Powers[^1] > 0);
    }
}
