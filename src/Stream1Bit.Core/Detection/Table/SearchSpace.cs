using System.Numerics;

namespace Stream1Bit;

/// <summary>
/// The coordinates z = P y in which hypotheses are compared: the channel's directions, scaled to about unit variance.
/// The strong ones are turned so that the first K (the head) carry the symbols, and the rest (the tail) only distortion.
/// Then come the faint ones, which are almost pure noise. Fainter ones still are left out. Real coordinates alternate
/// Re and Im. Any invertible choice would give the same decisions; this one gives tight bounds.
/// </summary>
internal sealed class SearchSpace
{
    /// <summary>How far the directions left out may move the metric of a vector of ordinary size.</summary>
    private const double TruncationBudget = 2e-3;

    /// <summary>Keeps enough directions for exact detection.</summary>
    public SearchSpace(LinkModel model)
        : this(model, ModesAbove(model, DroppedNormLimit(model)))
    {
    }

    public SearchSpace(LinkModel model, int kept)
    {
        Eigenmodes modes = model.Modes;
        ComplexMatrix projected = modes.Projected.TakeRows(0, kept);
        double[] scales = InverseDeviations(model, projected), whitening = model.NoiseWhitening;
        ComplexMatrix response = projected.Times(model.Precoder.ScaleRows(BussgangLinearization.GainOf(model))).ScaleRows(scales);
        int strong = Math.Min(kept, ModesAbove(model, FaintNormLimit(model, response)));
        scales.AsSpan(strong).Fill(Math.Sqrt(2));
        ComplexMatrix strongRotation = response.TakeRows(0, strong).Adjoint().OrthonormalRows(strong);
        var rotation = new ComplexMatrix(
            kept, kept, (i, j) => scales[j] * (Math.Max(i, j) < strong ? strongRotation[i, j] : i == j ? 1 : 0));
        ComplexMatrix fromWhiteNoise = rotation.Times(modes.Basis.TakeRows(0, kept));

        HeadSize = 2 * model.Streams;
        StrongSize = 2 * strong;
        Size = 2 * kept;
        Projection = Interleave(new ComplexMatrix(kept, model.Rx, (i, j) => fromWhiteNoise[i, j] * whitening[j]), 1);
        Channel = Interleave(rotation.Times(projected), model.RailGain);
        NoiseCovariance = PackedCovariance(fromWhiteNoise.Gram());
        (FaintNorm, DroppedNorm) = (Math.Sqrt(2) * NormFrom(model, strong), NormFrom(model, kept));
        FirstDropped = kept < modes.Projected.Rows
            ? Interleave(modes.Projected.TakeRows(kept, 1), model.RailGain)
            : new double[4 * model.Tx];
        RemainderNorm = NormFrom(model, kept + 1);
    }

    public int HeadSize { get; }

    /// <summary>The head and the tail together.</summary>
    public int StrongSize { get; }

    public int Size { get; }

    /// <summary>P, [size, 2M], on stacked samples.</summary>
    public double[] Projection { get; }

    /// <summary>P A, [size, 2N], on rails of ±1.</summary>
    public double[] Channel { get; }

    /// <summary>The covariance of the receiver noise in z, packed. In the faint coordinates it is the identity.</summary>
    public double[] NoiseCovariance { get; }

    /// <summary>A bound on the norm of <see cref="Channel"/>'s faint rows.</summary>
    public double FaintNorm { get; }

    /// <summary>A bound on the norm of the rows of A that were left out.</summary>
    public double DroppedNorm { get; }

    /// <summary>The two strongest of those rows, [2, 2N].</summary>
    public double[] FirstDropped { get; }

    /// <summary>A bound on the norm of the others.</summary>
    public double RemainderNorm { get; }

    /// <summary>
    /// The norm of A's faint rows, beside a noise deviation of √½. The <see cref="FaintBounds"/> is loose in proportion
    /// to it, which matters the more the closer the hypotheses lie.
    /// </summary>
    private static double FaintNormLimit(LinkModel model, ComplexMatrix response)
    {
        double squaredStep = model.Snr * Math.Pow(model.Constellation.Spacing, 2)
            * MatrixAlgebra.Energy(response.Entries) / model.Streams;
        return Math.Min(0.04, squaredStep / 1000);
    }

    /// <summary>See <see cref="MetricPrecision.Error"/>, with √(2M) for the distance and a few units for the mean.</summary>
    private static double DroppedNormLimit(LinkModel model)
    {
        double ordinaryNorm = Math.Sqrt(model.Rx + model.Snr * Math.Pow(model.Modes.SingularValues[0], 2) / 2);
        return TruncationBudget / (4 * ordinaryNorm * (3 + Math.Sqrt(2 * model.InformativeModes)));
    }

    /// <summary>
    /// The fewest directions, but at least K, that leave a norm of no more than <paramref name="limit"/> in the rest.
    /// </summary>
    private static int ModesAbove(LinkModel model, double limit)
    {
        double[] values = model.Modes.SingularValues;
        (int kept, double rest) = (values.Length, 0);
        while (kept > model.Streams && double.Hypot(rest, model.RailGain * values[kept - 1]) <= limit)
        {
            rest = double.Hypot(rest, model.RailGain * values[--kept]);
        }

        return kept;
    }

    private static double NormFrom(LinkModel model, int mode) =>
        model.RailGain * Math.Sqrt(model.Modes.SingularValues.Skip(mode).Sum(value => value * value));

    /// <summary>For each direction, 1/√(a rail's variance given s), averaged over Gaussian symbols.</summary>
    private static double[] InverseDeviations(LinkModel model, ComplexMatrix projected)
    {
        double[] railVariances = Array.ConvertAll(
            model.Precoder.RowEnergies(),
            energy => model.DitherVariance > 0 ? 1 - 2 * double.AsinPi(energy / (energy + model.DitherVariance)) : 0);
        double[] inverses = new double[projected.Rows];
        for (int mode = 0; mode < inverses.Length; mode++)
        {
            double variance = 0;
            ReadOnlySpan<Complex> row = projected.Row(mode);
            for (int antenna = 0; antenna < row.Length; antenna++)
            {
                variance += (row[antenna] * Complex.Conjugate(row[antenna])).Real * railVariances[antenna];
            }

            inverses[mode] = 1 / Math.Sqrt(0.5 + model.RailGain * model.RailGain * variance);
        }

        return inverses;
    }

    /// <summary>The action of a matrix on stacked rails, with the rows for Re and Im alternating.</summary>
    private static double[] Interleave(ComplexMatrix matrix, double scale) => matrix.Stacked<double>(scale, alternateRows: true);

    private static double[] PackedCovariance(ComplexMatrix circular)
    {
        double[] packed = new double[GaussianStatistics.PackedLength(2 * circular.Rows)];
        for (int i = 0, at = 0; i < 2 * circular.Rows; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                Complex entry = circular[i / 2, j / 2];
                packed[at++] = 0.5 * (i % 2 == j % 2 ? entry.Real : (i % 2 - j % 2) * entry.Imaginary);
            }
        }

        return packed;
    }
}
