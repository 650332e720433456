using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Stream1Bit;

/// <summary>
/// The paper's symbol-dependent linearisation, x_q = G(x) x_d + p, and the received statistics derived through it
/// (its equations 8 to 17). It costs O(N³); G cancels, so the detectors use <see cref="HypothesisStatistics.Of"/>.
/// </summary>
public sealed class LmmseLinearization
{
    private readonly LinkModel _model;
    private readonly MathNet.Numerics.LinearAlgebra.Vector<double> _precoded;
    private readonly MathNet.Numerics.LinearAlgebra.Vector<double> _dacMean;

    /// <summary>E[d′ x_q′ᵀ], which is diagonal.</summary>
    private readonly Matrix<double> _ditherWithDac;

    /// <summary>Linearises about x = W s for the symbols with these labels. The dither must be on.</summary>
    public LmmseLinearization(LinkModel model, ReadOnlySpan<byte> labels)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(labels.Length, model.Streams);
        Require.That(model.DitherVariance > 0, $"G(x) needs dither: without it x xᴴ has no inverse.");
        int n = model.Tx;
        double variance = model.DitherVariance;
        double level = 1 / Math.Sqrt(2.0 * model.Tx);
        double[] precoded = new double[2 * n], railMeans = new double[2 * n];
        model.Precode(labels, precoded);
        model.RailMeans(labels, railMeans);
        _model = model;
        _precoded = CreateVector.Dense(precoded);
        _dacMean = level * CreateVector.Dense(railMeans);
        _ditherWithDac = CreateMatrix.DenseOfDiagonalVector(
            _precoded.Map(x => level * Math.Sqrt(variance / Math.PI) * Math.Exp(-x * x / variance), Zeros.Include));

        CrossCorrelation = ComplexCorrelation(_precoded.OuterProduct(_dacMean) + _ditherWithDac);
        ComplexMatrix autoCorrelation = ComplexCorrelation(_precoded.OuterProduct(_precoded) + DitherCovariance);
        Matrix = autoCorrelation.Solve(CrossCorrelation).Adjoint();
    }

    /// <summary>E[x_d x_qᴴ | x], [N, N].</summary>
    public ComplexMatrix CrossCorrelation { get; }

    /// <summary>G(x) = E[x_q x_dᴴ | x] (x xᴴ + σ² I)⁻¹, [N, N].</summary>
    public ComplexMatrix Matrix { get; }

    private Matrix<double> DitherCovariance => CreateMatrix.DenseIdentity<double>(2 * _model.Tx) * (_model.DitherVariance / 2);

    /// <summary>The statistics of y = √ρ H G x + n, with the effective noise n = √ρ H (G d + p) + z.</summary>
    public HypothesisStatistics ReceivedStatistics()
    {
        Matrix<double> g = Stack(Matrix), h = Stack(_model.Channel) * Math.Sqrt(_model.Snr);
        var linear = g * _precoded;

        Matrix<double> dacWithDac = _dacMean.OuterProduct(_dacMean);
        dacWithDac.SetDiagonal(CreateVector.Dense(2 * _model.Tx, 0.5 / _model.Tx));
        Matrix<double> linearWithDac = g * (_precoded.OuterProduct(_dacMean) + _ditherWithDac);
        Matrix<double> linearDither = g * DitherCovariance * g.Transpose();
        Matrix<double> distortion =
            dacWithDac - linearWithDac - linearWithDac.Transpose() + linearDither + linear.OuterProduct(linear);
        Matrix<double> ditherWithDistortion = g * _ditherWithDac - linearDither;

        var noiseMean = h * (_dacMean - linear);
        Matrix<double> atAntennas = distortion + ditherWithDistortion + ditherWithDistortion.Transpose() + linearDither;
        Matrix<double> noise = h * atAntennas * h.Transpose()
            + CreateMatrix.DenseDiagonal(2 * _model.Rx, 2 * _model.Rx, rail => _model.NoiseVariances[rail % _model.Rx] / 2);

        var signal = h * linear;
        var mean = signal + noiseMean;
        Matrix<double> covariance = signal.OuterProduct(mean) + noiseMean.OuterProduct(signal) + noise - mean.OuterProduct(mean);
        return new(mean.ToArray(), [.. covariance.EnumerateRows().SelectMany((row, i) => row.Take(i + 1))]);
    }

    private static Matrix<double> Stack(ComplexMatrix a) =>
        Matrix<double>.Build.DenseOfRowMajor(2 * a.Rows, 2 * a.Columns, a.Stacked<double>());

    /// <summary>E[a bᴴ] from E[a′ b′ᵀ].</summary>
    private static ComplexMatrix ComplexCorrelation(Matrix<double> rails)
    {
        int n = rails.RowCount / 2;
        return new(n, n, (i, j) => new Complex(rails[i, j] + rails[n + i, n + j], rails[n + i, j] - rails[i, n + j]));
    }
}
