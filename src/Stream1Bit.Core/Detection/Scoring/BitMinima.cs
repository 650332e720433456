using System.Numerics;
using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>
/// Keeps each vector's best hypothesis and, for each of its bits, the least metric of those that differ there.
/// Most vectors have no rival for most bits, so only the bits that have one are touched.
/// </summary>
internal readonly ref struct BitMinima : IScoreSink
{
    private readonly LinkModel _model;
    private readonly int _bits;

    /// <summary>[vector, bit], counted from the hypothesis's lowest bit. Valid where <see cref="_contested"/> says.</summary>
    private readonly Span<double> _rivals;
    private readonly Span<uint> _contested;

    public BitMinima(LinkModel model, Scratch scratch)
    {
        (_model, _bits) = (model, model.Mcs.BitsPerVector);
        Winners = new(scratch.Take<Winners.Entry>(SignalTile.Width));
        _rivals = scratch.Take<double>(SignalTile.Width * _bits);
        _contested = scratch.Take<uint>(SignalTile.Width);
        _contested.Clear();
    }

    public Winners Winners { get; }

    /// <summary>A metric is −2 ln p, so an LLR is half a difference of metrics. With no evidence it is 0.</summary>
    public static float Llr(double zeroMetric, double oneMetric, float clip)
    {
        double llr = (oneMetric - zeroMetric) / 2;
        return double.IsNaN(llr) ? 0 : (float)Math.Clamp(llr, -clip, clip);
    }

    public void Add(int vector, int hypothesis, double metric)
    {
        (int best, double least, _) = Winners[vector];
        Winners.Add(vector, hypothesis, metric);
        if (double.IsPositiveInfinity(least))
        {
            return;
        }

        // Where the two differ, the loser is a rival. If that is the old winner, it beats all the rivals before it.
        uint differing = (uint)(best ^ hypothesis), known = Winners[vector].Hypothesis == best ? _contested[vector] : 0;
        double loser = double.MaxNative(least, metric);
        Span<double> rivals = _rivals.Slice(vector * _bits, _bits);
        for (uint rest = differing; rest != 0; rest &= rest - 1)
        {
            int bit = BitOperations.TrailingZeroCount(rest);
            rivals[bit] = (known >> bit & 1) == 0 ? loser : double.MinNative(rivals[bit], loser);
        }

        _contested[vector] |= differing;
    }

    public void Forget(int vector)
    {
        Winners.Forget(vector);
        _contested[vector] = 0;
    }

    public double Ceiling(int vector) => BitOperations.PopCount(_contested[vector]) < _bits
        ? double.PositiveInfinity
        : TensorPrimitives.Max<double>(_rivals.Slice(vector * _bits, _bits));

    public void WriteLlrs(int vectors, float clip, Span<float> llrs)
    {
        for (int vector = 0; vector < vectors; vector++)
        {
            WriteLlrs(vector, clip, uncontested: clip, llrs.Slice(vector * _bits, _bits));
        }
    }

    /// <summary>One vector's LLRs, where a bit with no rival gets the magnitude <paramref name="uncontested"/>.</summary>
    public void WriteLlrs(int vector, float clip, float uncontested, Span<float> llrs)
    {
        (int best, double least, _) = Winners[vector];
        int magnitude = BitConverter.SingleToInt32Bits(double.IsPositiveInfinity(least) ? 0 : uncontested);
        for (int i = 0, signs = best << (32 - _bits); i < llrs.Length; i++, signs <<= 1)
        {
            llrs[i] = BitConverter.Int32BitsToSingle(magnitude | (signs & int.MinValue));
        }

        for (uint rest = _contested[vector]; rest != 0; rest &= rest - 1)
        {
            int bit = BitOperations.TrailingZeroCount(rest);
            llrs[^(bit + 1)] = MathF.CopySign(Llr(least, _rivals[vector * _bits + bit], clip), llrs[^(bit + 1)]);
        }
    }

    public void WriteIndices(int vectors, Span<byte> indices) => Winners.WriteIndices(_model, vectors, indices);
}
