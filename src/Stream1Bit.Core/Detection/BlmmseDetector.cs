using System.Numerics;

namespace Stream1Bit;

/// <summary>The paper's linear receiver: each entry of Vᴴ y goes to its nearest point, with no bias removal.</summary>
public sealed class BlmmseDetector : ISoftDetector
{
    private const int Width = SignalTile.Width;

    private readonly LinkModel _model;
    private readonly float[] _combiner;

    /// <summary>β for each stream, in Vᴴ y = β s + error. The error's variance is β(1 − β).</summary>
    private readonly double[] _bias;

    /// <summary>Computes the combiner.</summary>
    public BlmmseDetector(LinkModel model)
        : this(model, new(model))
    {
    }

    internal BlmmseDetector(LinkModel model, BussgangLinearization linearization)
    {
        ComplexMatrix adjoint = linearization.Combiner.Adjoint(), response = adjoint.Times(linearization.Response);
        (_model, _combiner) = (model, adjoint.Stacked<float>());
        _bias = [.. Enumerable.Range(0, model.Streams).Select(stream => response[stream, stream].Real)];
    }

    /// <summary>The soft estimate Vᴴ y, one "antenna" a stream.</summary>
    public void Estimate(SignalTile received, SignalTile symbols) => symbols.SetToProduct(_combiner, received);

    /// <inheritdoc/>
    public void Detect(SignalTile received, Span<byte> labels)
    {
        using var scratch = Scratch.Open();
        ReadOnlySpan<float> estimates = Estimate(received, scratch);
        (int streams, Constellation constellation) = (_model.Streams, _model.Constellation);
        for (int stream = 0; stream < streams; stream++)
        {
            ReadOnlySpan<float> real = estimates.Slice(stream * Width, received.Count);
            ReadOnlySpan<float> imaginary = estimates.Slice((streams + stream) * Width, received.Count);
            for (int vector = 0; vector < real.Length; vector++)
            {
                labels[vector * streams + stream] = constellation.Nearest(real[vector], imaginary[vector]);
            }
        }
    }

    /// <inheritdoc/>
    /// <remarks>
    /// Unlike the hard decisions these allow for the estimate's bias, so their signs can differ near a boundary.
    /// </remarks>
    public void ComputeLlrs(SignalTile received, float clip, Span<float> llrs)
    {
        using var scratch = Scratch.Open();
        ReadOnlySpan<float> estimates = Estimate(received, scratch);
        (int streams, int bits) = (_model.Streams, _model.Constellation.BitsPerSymbol);
        for (int vector = 0; vector < received.Count; vector++)
        {
            for (int rail = 0; rail < 2 * streams; rail++)
            {
                Span<float> symbolLlrs = llrs.Slice((vector * streams + rail % streams) * bits, bits);
                AxisLlrs(estimates[rail * Width + vector], _bias[rail % streams], firstBit: rail / streams, clip, symbolLlrs);
            }
        }
    }

    /// <summary>Even bits depend on I alone and odd bits on Q alone, so each axis is searched by itself.</summary>
    private void AxisLlrs(double estimate, double bias, int firstBit, float clip, Span<float> llrs)
    {
        Constellation constellation = _model.Constellation;
        Span<double> minima = stackalloc double[2 * llrs.Length];
        minima.Fill(double.PositiveInfinity);
        for (int level = 0; level < constellation.Levels; level++)
        {
            int label = constellation.LabelAt(level, level);
            Complex point = constellation.Points[label];
            double error = estimate - bias * point.Real, metric = 2 * error * error / (bias * (1 - bias));
            for (int bit = firstBit; bit < llrs.Length; bit += 2)
            {
                ref double least = ref minima[2 * bit + (label >> (llrs.Length - 1 - bit) & 1)];
                least = metric < least ? metric : least;
            }
        }

        for (int bit = firstBit; bit < llrs.Length; bit += 2)
        {
            llrs[bit] = BitMinima.Llr(minima[2 * bit], minima[2 * bit + 1], clip);
        }
    }

    private Span<float> Estimate(SignalTile received, Scratch scratch)
    {
        Span<float> estimates = scratch.Take<float>(2 * _model.Streams * Width);
        Gemm.Multiply<float>(_combiner, received.Rails, Width, estimates);
        return estimates;
    }
}
