using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Stream1Bit;

/// <summary>
/// Max-log LLRs for estimates that are each a gain times a QAM symbol, plus Gaussian error. Even bits depend on I alone and
/// odd bits on Q alone. An axis's first bit is its sign, and folding the axis about zero leaves the same problem for the next.
/// </summary>
internal sealed unsafe class AxisDemapper
{
    private const int Width = SignalTile.Width;

    private readonly int _streams, _bits;

    /// <summary>For each stream, what puts the levels on the odd numbers, and the LLR of one squared unit there.</summary>
    private readonly float[] _toUnits, _precisions;

    /// <param name="constellation">The alphabet.</param>
    /// <param name="gains">For each stream.</param>
    /// <param name="variances">The complex error's, for each stream.</param>
    public AxisDemapper(Constellation constellation, double[] gains, IEnumerable<double> variances)
    {
        (_streams, _bits) = (gains.Length, constellation.BitsPerSymbol);
        double[] units = Array.ConvertAll(gains, gain => gain > 1e-15 ? gain * constellation.Spacing / 2 : 0);
        _toUnits = Array.ConvertAll(units, unit => unit > 0 ? (float)(1 / unit) : 0);
        _precisions = [.. variances.Zip(units, (variance, unit) => (float)(unit * unit * Math.Min(1 / variance, 1e20)))];
    }

    /// <summary>From rails laid out as in a tile to [vectors, streams × bits]. What is not finite gives 0.</summary>
    public void Demap(ReadOnlySpan<float> estimates, int vectors, float clip, Span<float> llrs)
    {
        using var scratch = Scratch.Open();
        float* rows = scratch.TakePointer<float>(_streams * _bits * Width);
        fixed (float* from = estimates[..(2 * _streams * Width)], to = llrs[..(vectors * _streams * _bits)])
        {
            Simd.Run(new Kernel(this, from, clip, rows));
            Transpose(rows, _streams * _bits, vectors, to);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Transpose(float* rows, int count, int vectors, float* llrs)
    {
        int done = Sse.IsSupported && count >= 4 ? vectors & ~3 : 0;
        for (int next = 0; next < count && done > 0; next += 4)
        {
            // A short last group overlaps the one before it.
            int row = Math.Min(next, count - 4);
            float* to = llrs + row;
            for (float* from = rows + row * Width, end = from + done; from < end; from += 4, to += 4 * count)
            {
                Vector128<float> a = Vector128.Load(from), b = Vector128.Load(from + Width);
                Vector128<float> c = Vector128.Load(from + 2 * Width), d = Vector128.Load(from + 3 * Width);
                Vector128<float> lowAb = Sse.UnpackLow(a, b), lowCd = Sse.UnpackLow(c, d);
                Vector128<float> highAb = Sse.UnpackHigh(a, b), highCd = Sse.UnpackHigh(c, d);
                Sse.MoveLowToHigh(lowAb, lowCd).Store(to);
                Sse.MoveHighToLow(lowCd, lowAb).Store(to + count);
                Sse.MoveLowToHigh(highAb, highCd).Store(to + 2 * count);
                Sse.MoveHighToLow(highCd, highAb).Store(to + 3 * count);
            }
        }

        for (int vector = done; vector < vectors; vector++)
        {
            for (int row = 0; row < count; row++)
            {
                llrs[vector * count + row] = rows[row * Width + vector];
            }
        }
    }

    private readonly struct Kernel(AxisDemapper owner, float* estimates, float clip, float* rows) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            (int streams, int bits) = (owner._streams, owner._bits);
            for (int rail = 0; rail < 2 * streams; rail++)
            {
                (int axis, int stream) = Math.DivRem(rail, streams);
                TFloats toUnits = TFloats.All(owner._toUnits[stream]), precision = TFloats.All(4 * owner._precisions[stream]);
                for (int first = 0; first < Width; first += TFloats.Count)
                {
                    TFloats estimate = TFloats.Load(estimates + rail * Width + first), x = estimate * toUnits;
                    float* to = rows + (stream * bits + axis) * Width + first;
                    for (int half = 1 << (bits / 2 - 1); half > 0; half /= 2, to += 2 * Width)
                    {
                        // The nearest level is 2k + 1, and the nearest of the other sign is −1.
                        TFloats size = TFloats.Abs(x);
                        TFloats k = TFloats.Min(TFloats.Floor(size * TFloats.All(0.5f)), TFloats.All(half - 1));
                        TFloats llr = TFloats.Min((k + TFloats.All(1)) * (size - k) * precision, TFloats.All(clip));
                        llr |= x & TFloats.All(-0f);
                        TFloats.Store(TFloats.IfLess(TFloats.Abs(estimate), TFloats.All(1e15f), llr, default), to);
                        x = TFloats.All(half) - size;
                    }
                }
            }
        }
    }
}
