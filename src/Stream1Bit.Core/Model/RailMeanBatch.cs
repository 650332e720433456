using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary><see cref="LinkModel.RailMeans"/> for a batch of vectors, one a lane.</summary>
internal sealed unsafe class RailMeanBatch(LinkModel model)
{
    /// <summary>The narrowest product that <see cref="Gemm"/> does.</summary>
    public const int Size = 16;

    private readonly double[] _precoder = model.Precoder.Stacked<double>();

    /// <summary>From up to a batch of labels, [vectors, streams], to e, [rails, batch].</summary>
    public void Compute(ReadOnlySpan<byte> indices, Span<double> means)
    {
        int streams = model.Streams;
        Span<double> symbols = stackalloc double[2 * streams * Size];
        for (int i = 0; i < indices.Length; i++)
        {
            (int lane, int stream) = Math.DivRem(i, streams);
            Complex point = model.Constellation.Points[indices[i]];
            (symbols[stream * Size + lane], symbols[(streams + stream) * Size + lane]) = (point.Real, point.Imaginary);
        }

        Gemm.Multiply<double>(_precoder, symbols, Size, means);
        if (model.DitherVariance > 0)
        {
            ErrorFunction.Apply(means, 1 / Math.Sqrt(model.DitherVariance));
            return;
        }

        fixed (double* first = means)
        {
            Simd.Run(new Signs(first, means.Length));
        }
    }

    private readonly struct Signs(double* rails, int length) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            for (double* first = rails, end = rails + length; first < rails + Size; first += TDoubles.Count)
            {
                TDoubles largest = default;
                for (double* rail = first; rail < end; rail += Size)
                {
                    largest = TDoubles.Max(largest, TDoubles.Abs(TDoubles.Load(rail)));
                }

                TDoubles zero = largest * TDoubles.All(-LinkModel.RoundingShare);
                for (double* rail = first; rail < end; rail += Size)
                {
                    TDoubles.Store(TDoubles.IfLess(TDoubles.Load(rail), zero, TDoubles.All(-1), TDoubles.All(1)), rail);
                }
            }
        }
    }
}
