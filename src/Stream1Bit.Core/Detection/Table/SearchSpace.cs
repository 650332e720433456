using System.Numerics;

namespace Stream1Bit;

/// <summary>
/// The coordinates z = P y in which hypotheses are compared: the channel's significant directions, scaled to about
/// unit variance, and turned so that the first K (the head) carry the symbols and the rest (the tail) only distortion.
/// Real coordinates alternate Re and Im. Any invertible choice gives the same decisions; this one gives tight bounds.
/// </summary>
internal sealed class SearchSpace
{
    /// <summary>How far the directions left out may move the metric of a vector of ordinary size.</summary>
    private const double TruncationBudget = 1e-3;

    /// <summary>Keeps enough directions for exact detection.</summary>
    public SearchSpace(LinkModel model)
        : this(model, SignificantModes(model))
    {
    }

    public SearchSpace(LinkModel model, int kept)
    {
        ChannelModes modes = model.Modes;
        DroppedNorm = model.RailGain * modes.SingularValues.Skip(kept).Aggregate(0.0, double.Hypot);
        ComplexMatrix projected = modes.Projected.TakeRows(0, kept);
        double[] scales = InverseDeviations(model, projected), whitening = model.NoiseWhitening;
        ComplexMatrix scaled = projected.ScaleRows(scales);
        ComplexMatrix symbolDirections = scaled.Times(model.Precoder.ScaleRows(BussgangLinearization.GainOf(model)));
        ComplexMatrix turn = symbolDirections.Adjoint().OrthonormalRows(kept);
        ComplexMatrix fromWhiteNoise = turn.Times(modes.Basis.TakeRows(0, kept).ScaleRows(scales));

        (Size, HeadSize) = (2 * kept, 2 * model.Streams);
        Projection = Interleave(new ComplexMatrix(kept, model.Rx, (i, j) => fromWhiteNoise[i, j] * whitening[j]), 1);
        Channel = Interleave(turn.Times(scaled), model.RailGain);
        NoiseCovariance = PackedCovariance(fromWhiteNoise.Gram());
    }

    public int Size { get; }

    public int HeadSize { get; }

    /// <summary>P, [size, 2M], on stacked samples.</summary>
    public double[] Projection { get; }

    /// <summary>P A, [size, 2N], on rails of ±1.</summary>
    public double[] Channel { get; }

    /// <summary>The covariance of the receiver noise in z, packed.</summary>
    public double[] NoiseCovariance { get; }

    /// <summary>A bound on the norm of the rows of A that were left out.</summary>
    public double DroppedNorm { get; }

    private static int SignificantModes(LinkModel model)
    {
        double[] values = model.Modes.SingularValues;
        double ordinaryNorm = Math.Sqrt(model.Rx + model.Snr * values[0] * values[0]);
        double allowedNorm = TruncationBudget / (4 * ordinaryNorm * Math.Sqrt(2 * model.Tx));
        (int kept, double dropped) = (values.Length, 0);
        while (kept > model.Streams && double.Hypot(dropped, model.RailGain * values[kept - 1]) <= allowedNorm)
        {
            dropped = double.Hypot(dropped, model.RailGain * values[--kept]);
        }

        return kept;
    }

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

    private static double[] Interleave(ComplexMatrix matrix, double scale)
    {
        double[] stacked = matrix.Stacked<double>(scale), interleaved = new double[stacked.Length];
        int length = 2 * matrix.Columns;
        for (int row = 0; row < 2 * matrix.Rows; row++)
        {
            stacked.AsSpan((row % 2 * matrix.Rows + row / 2) * length, length).CopyTo(interleaved.AsSpan(row * length));
        }

        return interleaved;
    }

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
