using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>An <see cref="ExactScorer"/> for a batch of vectors, each with a hypothesis of its own, one a lane.</summary>
internal sealed unsafe class FinalistScorer(LinkModel model, SearchSpace space)
{
    public const int Batch = RailMeanBatch.Size;

    private readonly RailMeanBatch _railMeans = new(model);

    private SearchSpace Space => space;

    /// <summary>
    /// Takes up to a batch of a tile's vectors by number, and their labels. All metrics are shifted by one constant.
    /// </summary>
    public void Score(SignalTile received, ReadOnlySpan<int> vectors, ReadOnlySpan<byte> indices, Span<double> metrics)
    {
        using var scratch = Scratch.Open();
        Span<double> samples = scratch.Take<double>(2 * model.Rx * Batch), railMeans = scratch.Take<double>(2 * model.Tx * Batch);
        Span<double> residuals = scratch.Take<double>(space.Size * Batch), means = scratch.Take<double>(space.Size * Batch);
        ReadOnlySpan<float> rails = received.Rails;
        for (int i = 0; i < samples.Length; i++)
        {
            samples[i] = i % Batch < vectors.Length ? rails[i / Batch * SignalTile.Width + vectors[i % Batch]] : 0;
        }

        _railMeans.Compute(indices, railMeans);
        Gemm.Multiply<double>(space.Projection, samples, Batch, residuals);
        Gemm.Multiply<double>(space.Channel, railMeans, Batch, means);
        TensorPrimitives.Subtract(residuals, means, residuals);
        Simd.Run(new Kernel(this, railMeans, residuals, metrics[..vectors.Length]));
    }

    private readonly ref struct Kernel(FinalistScorer owner, Span<double> railMeans, Span<double> residuals, Span<double> metrics)
        : IKernel
    {
        private readonly Span<double> _railMeans = railMeans, _residuals = residuals, _metrics = metrics;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            using var scratch = Scratch.Open();
            (int size, double[] noise) = (owner.Space.Size, owner.Space.NoiseCovariance);
            double* covariances = scratch.TakePointer<double>(noise.Length * Batch);
            TDoubles* matrix = scratch.TakePointer<TDoubles>(noise.Length), whitened = scratch.TakePointer<TDoubles>(size);
            new CovarianceBatch(owner.Space, _railMeans.Length / (2 * Batch), scratch)
                .Compute<TDoubles>(_railMeans, new(covariances, noise.Length * Batch));
            for (int first = 0; first < _metrics.Length; first += TDoubles.Count)
            {
                for (int i = 0; i < noise.Length; i++)
                {
                    matrix[i] = TDoubles.Load(covariances + i * Batch + first) + TDoubles.All(noise[i]);
                }

                fixed (double* residual = _residuals[first..])
                {
                    WideSymmetric<TDoubles>.Factor(size, matrix);
                    WideSymmetric<TDoubles>.Whiten(size, matrix, residual, Batch, whitened);
                }

                for (int lane = 0; lane < TDoubles.Count && first + lane < _metrics.Length; lane++)
                {
                    double metric = 0;
                    for (int i = 0, diagonal = 0; i < size; diagonal += ++i + 1)
                    {
                        double part = ((double*)(whitened + i))[lane];
                        metric += part * part - 2 * Math.Log(((double*)(matrix + diagonal))[lane]);
                    }

                    _metrics[first + lane] = metric;
                }
            }
        }
    }
}
