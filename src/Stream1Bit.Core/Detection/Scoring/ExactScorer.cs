using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>
/// Computes single metrics in double precision, from scratch. It works in the channel's column space,
/// which shifts all of a vector's metrics by one constant and keeps a receiver of many antennas affordable.
/// </summary>
internal sealed class ExactScorer
{
    private readonly LinkModel _model;
    private readonly double[] _projection;
    private readonly GaussianStatistics _statistics;

    /// <summary>Scores on the strongest <paramref name="modes"/> directions; all of them make the result exact.</summary>
    public ExactScorer(LinkModel model, int modes)
    {
        double[] whitening = model.NoiseWhitening;
        _model = model;
        _projection = new ComplexMatrix(modes, model.Rx, (i, j) => model.Modes.Basis[i, j] * whitening[j]).Stacked<double>();
        double[] stacked = model.Modes.Projected.TakeRows(0, modes).Stacked<double>(model.RailGain);
        _statistics = new(stacked, [.. Enumerable.Repeat(0.5, 2 * modes)]);
    }

    /// <summary>The number of real coordinates: the modes' real parts, then their imaginary parts.</summary>
    public int Size => _statistics.Size;

    public void Project(SignalTile received, int vector, Span<double> projected)
    {
        using var scratch = Scratch.Open();
        Span<double> samples = scratch.Take<double>(2 * _model.Rx);
        received.CopyVector(vector, samples);
        for (int i = 0; i < projected.Length; i++)
        {
            projected[i] = TensorPrimitives.Dot<double>(_projection.AsSpan(i * samples.Length, samples.Length), samples);
        }
    }

    /// <summary>Writes a hypothesis's mean and the packed Cholesky factor of its covariance, and returns log det Σ.</summary>
    public double Factor(ReadOnlySpan<byte> indices, Span<double> mean, Span<double> factor)
    {
        using var scratch = Scratch.Open();
        Span<double> railMeans = scratch.Take<double>(2 * _model.Tx);
        _model.RailMeans(indices, railMeans);
        _statistics.Compute(railMeans, mean, factor);
        return GaussianStatistics.Factor(Size, factor);
    }

    public double Metric(SignalTile received, int vector, ReadOnlySpan<byte> indices)
    {
        (double distance, double logDeterminant, _) = Score(received, vector, indices);
        return distance + logDeterminant;
    }

    /// <summary>The metric's two terms, and the energy of the whitened vector within the directions scored.</summary>
    public (double Distance, double LogDeterminant, double Energy) Score(
        SignalTile received, int vector, ReadOnlySpan<byte> indices)
    {
        using var scratch = Scratch.Open();
        Span<double> projected = scratch.Take<double>(Size), railMeans = scratch.Take<double>(2 * _model.Tx);
        Project(received, vector, projected);

        _model.RailMeans(indices, railMeans);
        (double distance, double logDeterminant) = _statistics.Score(railMeans, projected);
        return (distance, logDeterminant, TensorPrimitives.SumOfSquares<double>(projected));
    }
}
