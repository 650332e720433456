using System.Numerics;

namespace Stream1Bit;

/// <summary>The mean and covariance of y′ = [Re y; Im y] given the symbols sent, in double precision.</summary>
public sealed class HypothesisStatistics
{
    private readonly double[] _mean;
    private readonly double[] _covariance;
    private readonly double[] _factor;

    internal HypothesisStatistics(double[] mean, double[] packedCovariance)
    {
        _mean = mean;
        _covariance = packedCovariance;
        _factor = [.. packedCovariance];
        LogDeterminant = GaussianStatistics.Factor(mean.Length, _factor);
    }

    /// <summary>μ, of length 2M.</summary>
    public IReadOnlyList<double> Mean => _mean;

    /// <summary>log det Σ.</summary>
    public double LogDeterminant { get; }

    /// <summary>The short form: μ = A e and Σ = A diag(1 − e²) Aᵀ + I/2, with e = erf(x′/σ).</summary>
    public static HypothesisStatistics Of(LinkModel model, ReadOnlySpan<byte> labels)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(labels.Length, model.Streams);
        double[] railMeans = new double[2 * model.Tx], mean = new double[2 * model.Rx];
        double[] covariance = new double[GaussianStatistics.PackedLength(mean.Length)];
        model.RailMeans(labels, railMeans);
        new GaussianStatistics(model).Compute(railMeans, mean, covariance);
        return new(mean, covariance);
    }

    /// <summary>One entry of Σ, which is 2M × 2M.</summary>
    public double Covariance(int row, int column) =>
        _covariance[GaussianStatistics.PackedLength(Math.Max(row, column)) + Math.Min(row, column)];

    /// <summary>(y′ − μ)ᵀ Σ⁻¹ (y′ − μ) + log det Σ: what ML detection minimises.</summary>
    public double Metric(ReadOnlySpan<Complex> received)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(2 * received.Length, _mean.Length);
        double[] residual = new double[_mean.Length];
        for (int antenna = 0; antenna < received.Length; antenna++)
        {
            residual[antenna] = received[antenna].Real - _mean[antenna];
            residual[received.Length + antenna] = received[antenna].Imaginary - _mean[received.Length + antenna];
        }

        return GaussianStatistics.Mahalanobis(_factor, residual) + LogDeterminant;
    }
}
