using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>Keeps, for each bit of each vector, the least metric with that bit 0 and with it 1.</summary>
internal readonly ref struct BitMinima : IScoreSink
{
    private readonly Span<double> _minima;
    private readonly int _bits;

    public BitMinima(LinkModel model, Scratch scratch)
    {
        _bits = model.Streams * model.Constellation.BitsPerSymbol;
        _minima = scratch.Take<double>(SignalTile.Width * _bits * 2);
        _minima.Fill(double.PositiveInfinity);
    }

    /// <summary>A metric is −2 ln p, so an LLR is half a difference of metrics. With no evidence it is 0.</summary>
    public static float Llr(double zeroMetric, double oneMetric, float clip)
    {
        double llr = (oneMetric - zeroMetric) / 2;
        return double.IsNaN(llr) ? 0 : (float)Math.Clamp(llr, -clip, clip);
    }

    public void Add(int vector, int hypothesis, double metric)
    {
        Span<double> minima = _minima.Slice(vector * _bits * 2, _bits * 2);
        for (int bit = 0; bit < _bits; bit++)
        {
            ref double least = ref minima[2 * bit + (hypothesis >> (_bits - 1 - bit) & 1)];
            least = double.MinNative(least, metric);
        }
    }

    public void Forget(int vector) => _minima.Slice(vector * _bits * 2, _bits * 2).Fill(double.PositiveInfinity);

    public double Ceiling(int vector) => TensorPrimitives.Max<double>(_minima.Slice(vector * _bits * 2, _bits * 2));

    public void WriteLlrs(int vectors, float clip, Span<float> llrs)
    {
        for (int i = 0; i < vectors * _bits; i++)
        {
            llrs[i] = Llr(_minima[2 * i], _minima[2 * i + 1], clip);
        }
    }
}
