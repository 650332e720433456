using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>
/// The short form, in plain double precision, for y′ = A q + noise, where q holds independent ±1 rails of mean e:
/// μ = A e and Σ = A diag(1 − e²) Aᵀ + diag(noise). Σ is packed: its lower triangle, row after row.
/// </summary>
internal sealed class GaussianStatistics(double[] stackedChannel, double[] railNoise)
{
    public GaussianStatistics(LinkModel model)
        : this(
            model.Channel.Stacked<double>(model.RailGain),
            [.. model.NoiseVariances.Concat(model.NoiseVariances).Select(v => v / 2)])
    {
    }

    public int Size => railNoise.Length;

    public static int PackedLength(int size) => size * (size + 1) / 2;

    /// <summary>Replaces Σ with its Cholesky factor L, and returns log det Σ.</summary>
    public static double Factor(int size, Span<double> packed)
    {
        double logDeterminant = 0;
        for (int i = 0; i < size; i++)
        {
            Span<double> row = packed.Slice(PackedLength(i), i + 1);
            for (int j = 0; j < i; j++)
            {
                ReadOnlySpan<double> above = packed.Slice(PackedLength(j), j + 1);
                row[j] = (row[j] - TensorPrimitives.Dot<double>(row[..j], above[..j])) / above[j];
            }

            double pivot = row[i] - TensorPrimitives.SumOfSquares<double>(row[..i]);
            logDeterminant += Math.Log(pivot);
            row[i] = Math.Sqrt(pivot);
        }

        return logDeterminant;
    }

    /// <summary>‖L⁻¹ r‖². Overwrites the residual r.</summary>
    public static double Mahalanobis(ReadOnlySpan<double> factor, Span<double> residual)
    {
        for (int i = 0; i < residual.Length; i++)
        {
            ReadOnlySpan<double> row = factor.Slice(PackedLength(i), i + 1);
            residual[i] = (residual[i] - TensorPrimitives.Dot<double>(row[..i], residual[..i])) / row[i];
        }

        return TensorPrimitives.SumOfSquares<double>(residual);
    }

    public void Compute(ReadOnlySpan<double> railMeans, Span<double> mean, Span<double> packedCovariance)
    {
        using var scratch = Scratch.Open();
        Span<double> variances = scratch.Take<double>(railMeans.Length), weighted = scratch.Take<double>(railMeans.Length);
        TensorPrimitives.Multiply(railMeans, railMeans, variances);
        TensorPrimitives.Subtract(1.0, variances, variances);
        for (int i = 0, at = 0; i < Size; i++)
        {
            mean[i] = TensorPrimitives.Dot(Row(i), railMeans);
            TensorPrimitives.Multiply(Row(i), variances, weighted);
            for (int j = 0; j <= i; j++)
            {
                packedCovariance[at++] = TensorPrimitives.Dot(Row(j), weighted) + (i == j ? railNoise[i] : 0);
            }
        }
    }

    /// <summary>μ and Σ's diagonal alone.</summary>
    public void ComputeMarginals(ReadOnlySpan<double> railMeans, Span<double> mean, Span<double> variances)
    {
        using var scratch = Scratch.Open();
        Span<double> weighted = scratch.Take<double>(railMeans.Length);
        for (int i = 0; i < Size; i++)
        {
            TensorPrimitives.Multiply(Row(i), railMeans, weighted);
            mean[i] = TensorPrimitives.Sum<double>(weighted);
            double signal = TensorPrimitives.SumOfSquares(Row(i)) - TensorPrimitives.SumOfSquares<double>(weighted);
            variances[i] = Math.Max(0, signal) + railNoise[i];
        }
    }

    /// <summary>The two terms of one hypothesis's metric for one received vector.</summary>
    public (double Distance, double LogDeterminant) Score(ReadOnlySpan<double> railMeans, ReadOnlySpan<double> received)
    {
        using var scratch = Scratch.Open();
        Span<double> residual = scratch.Take<double>(Size), factor = scratch.Take<double>(PackedLength(Size));
        Compute(railMeans, residual, factor);
        double logDeterminant = Factor(Size, factor);
        TensorPrimitives.Subtract(received, residual, residual);
        return (Mahalanobis(factor, residual), logDeterminant);
    }

    private ReadOnlySpan<double> Row(int i) =>
        stackedChannel.AsSpan(i * (stackedChannel.Length / Size), stackedChannel.Length / Size);
}
