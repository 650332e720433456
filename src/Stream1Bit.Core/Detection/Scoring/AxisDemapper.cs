using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// Max-log LLRs for estimates that are each a gain times a QAM symbol, plus Gaussian error. Even bits depend on I alone and
/// odd bits on Q alone, so each axis is searched by itself, a vector a lane.
/// </summary>
internal sealed unsafe class AxisDemapper
{
    private const int Width = SignalTile.Width, MostBitsPerAxis = 4;

    private readonly int _streams, _bits;
    private readonly float[] _gains, _precisions, _amplitudes;

    /// <summary>Each amplitude's bits on its axis, the first one lowest.</summary>
    private readonly int[] _patterns;

    /// <param name="constellation">The alphabet.</param>
    /// <param name="gains">For each stream.</param>
    /// <param name="variances">The complex error's, for each stream.</param>
    public AxisDemapper(Constellation constellation, double[] gains, IEnumerable<double> variances)
    {
        (_streams, _bits) = (gains.Length, constellation.BitsPerSymbol);
        _gains = [.. gains.Select(gain => (float)gain)];
        _precisions = [.. variances.Select(variance => (float)Math.Min(1 / variance, 1e20))];
        int[] labels = [.. Enumerable.Range(0, constellation.Levels).Select(level => constellation.LabelAt(level, level))];
        _amplitudes = [.. labels.Select(label => (float)constellation.Points[label].Real)];
        _patterns = [.. labels.Select(label => Enumerable.Range(0, _bits / 2).Sum(i => (label >> (_bits - 1 - 2 * i) & 1) << i))];
    }

    /// <summary>From rails laid out as in a tile to [vectors, streams × bits]. What is not finite gives 0.</summary>
    public void Demap(ReadOnlySpan<float> estimates, int vectors, float clip, Span<float> llrs)
    {
        fixed (float* from = estimates[..(2 * _streams * Width)], to = llrs[..(vectors * _streams * _bits)])
        {
            Simd.Run(new Kernel(this, from, vectors, clip, to));
        }
    }

    private readonly struct Kernel(AxisDemapper owner, float* estimates, int vectors, float clip, float* llrs) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            (int streams, int bits) = (owner._streams, owner._bits);
            using var scratch = Scratch.Open();
            TFloats* minima = scratch.TakePointer<TFloats>(2 * MostBitsPerAxis);
            float* rows = scratch.TakePointer<float>(streams * bits * Width);
            for (int rail = 0; rail < 2 * streams; rail++)
            {
                (int axis, int stream) = Math.DivRem(rail, streams);
                for (int first = 0; first < vectors; first += TFloats.Count)
                {
                    TFloats estimate = TFloats.Load(estimates + rail * Width + first);
                    Search(estimate, owner._gains[stream], minima);
                    for (int i = 0; i < bits / 2; i++)
                    {
                        TFloats llr = (minima[2 * i + 1] - minima[2 * i]) * TFloats.All(owner._precisions[stream]);
                        llr = TFloats.Max(TFloats.Min(llr, TFloats.All(clip)), TFloats.All(-clip));
                        llr = TFloats.IfLess(TFloats.Abs(estimate), TFloats.All(1e15f), llr, default);
                        TFloats.Store(llr, rows + (stream * bits + 2 * i + axis) * Width + first);
                    }
                }
            }

            for (int row = 0, count = streams * bits; row < count; row++, rows += Width)
            {
                float* to = llrs + row;
                for (int vector = 0; vector < vectors; vector++, to += count)
                {
                    *to = rows[vector];
                }
            }
        }

        /// <summary>The least squared distance, less the estimate's own square, with each bit 0 and with it 1.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Search<TFloats>(TFloats estimate, float gain, TFloats* minima)
            where TFloats : unmanaged, ILanes<TFloats, float>
        {
            int axisBits = owner._bits / 2;
            for (int i = 0; i < 2 * axisBits; i++)
            {
                minima[i] = TFloats.All(float.MaxValue);
            }

            for (int level = 0; level < owner._amplitudes.Length; level++)
            {
                float point = gain * owner._amplitudes[level];
                TFloats distance = TFloats.MultiplyAdd(estimate, TFloats.All(-2 * point), TFloats.All(point * point));
                for (int i = 0, pattern = owner._patterns[level]; i < axisBits; i++, pattern >>= 1)
                {
                    TFloats* least = minima + 2 * i + (pattern & 1);
                    *least = TFloats.Min(*least, distance);
                }
            }
        }
    }
}
