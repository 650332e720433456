using System.Numerics;

namespace Stream1Bit;

/// <summary>The finding that some antennas' phase drifts against the others', as a second oscillator's does.</summary>
/// <param name="Antennas">Those outside the largest group that stays together, or of two equal groups the later.</param>
/// <param name="CyclesPerSymbol">How fast they drift, unless it is too fast to tell.</param>
internal sealed record PhaseDrift(int[] Antennas, double? CyclesPerSymbol)
{
    /// <summary>A smaller rotation, in radians, is not worth a warning: it errs 26 dB under the signal.</summary>
    private const double Negligible = 0.05;

    /// <summary>A fast drift, from how far each antenna's pilots rotate from one repeat to the next.</summary>
    public static PhaseDrift? InPilots(Preamble preamble, ReadOnlySpan<float> received)
    {
        (int rx, int products) = (preamble.Sounding.Rx, preamble.Pilots - preamble.Period);
        Complex[] samples = preamble.Descramble(received);
        (Complex[] rotations, double[] deviations) = (new Complex[rx], new double[rx]);
        for (int m = 0; m < rx; m++)
        {
            double across = 0;
            Complex Product(int t) => samples[(t + preamble.Period) * rx + m] * Complex.Conjugate(samples[t * rx + m]);
            for (int t = 0; t < products; t++)
            {
                rotations[m] += Product(t);
            }

            for (int t = 0; t < products; t++)
            {
                across += Math.Pow((Product(t) / rotations[m]).Imaginary, 2);
            }

            deviations[m] = Math.Sqrt(across);
        }

        // The repeats show a frequency only modulo 1/P.
        return Among(rotations, deviations, symbols: null);
    }

    /// <summary>
    /// A slow drift, from two orthonormal bases of the signal's subspace, [streams, antennas], so many symbols apart. A drift
    /// rotates each antenna's column of the one onto the other's. Null also if that does not explain the difference.
    /// </summary>
    public static PhaseDrift? InData(ComplexMatrix early, ComplexMatrix late, long apart)
    {
        const int Iterations = 60;
        const double MostMisfit = 0.1;
        (int streams, int rx) = (early.Rows, early.Columns);
        (ComplexMatrix before, ComplexMatrix after) = (early.Transpose(), late.Transpose());
        Complex[] rotations = [.. Enumerable.Repeat(Complex.One, rx)];
        double misfit = 0;
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            // Project the rotated basis onto the later subspace, and take each antenna's rotation from that.
            var rotated = new ComplexMatrix(streams, rx, (k, m) => early[k, m] * rotations[m]);
            ComplexMatrix projected = rotated.Times(late.Adjoint()).Times(late);
            misfit = 1 - MatrixAlgebra.Energy(projected.Entries) / streams;
            for (int m = 0; m < rx; m++)
            {
                Complex sum = Enumerable.Range(0, streams)
                    .Select(k => projected[k, m] * Complex.Conjugate(early[k, m])).Aggregate(Complex.Add);
                rotations[m] = Complex.FromPolarCoordinates(1, sum.Phase);
            }
        }

        // What is left over is noise, spread over the dimensions that neither the mixing nor the rotations take up.
        double noise = Math.Max(0, misfit) * streams / (2.0 * streams * (rx - streams) - (rx - 1));
        double[] weights = [.. before.RowEnergies().Zip(after.RowEnergies(), Math.Min)];
        return misfit < MostMisfit
            ? Among(rotations, Array.ConvertAll(weights, weight => Math.Sqrt(2 * noise / weight)), apart)
            : null;
    }

    /// <summary>Splits antennas by their rotations, of which each has a standard deviation in radians.</summary>
    private static PhaseDrift? Among(Complex[] rotations, double[] deviations, double? symbols)
    {
        const double Sure = 7, Likely = 3.5, MostDeviation = 0.2;
        int[] measured = [.. Enumerable.Range(0, rotations.Length).Where(m => deviations[m] < MostDeviation)];
        double Angle(int m, int other) => (rotations[m] * Complex.Conjugate(rotations[other])).Phase;
        bool AreApart(int m, int other, double sigmas) => Math.Abs(Angle(m, other))
            > Math.Max(Negligible * sigmas / Likely, sigmas * double.Hypot(deviations[m], deviations[other]));
        if (measured.Length < 2)
        {
            return null;
        }

        // A noisy antenna would agree with everyone, so the reference is one of the cleaner half.
        int usual = measured.OrderBy(m => deviations[m]).Take((measured.Length + 1) / 2).Order()
            .MinBy(m => measured.Count(other => AreApart(m, other, Likely)));
        int[] apart = [.. measured.Where(m => AreApart(m, usual, Likely))];
        bool isTie = 2 * apart.Length == measured.Length && apart[0] == measured[0];
        if (apart.Count(m => AreApart(m, usual, Sure)) * 2 <= apart.Length)
        {
            return null;
        }

        int[] together = [.. measured.Except(apart)];
        double middle = together.Average(m => Angle(m, usual));
        return new(isTie ? together : apart, apart.Average(m => Math.Abs(Angle(m, usual) - middle)) / (Math.Tau * symbols));
    }
}
