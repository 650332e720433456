namespace Stream1Bit;

/// <summary>The paper's linear receiver: each entry of Vᴴ y goes to its nearest point, with no bias removal.</summary>
public sealed class BlmmseDetector : ISoftDetector
{
    private const int Width = SignalTile.Width;

    private readonly LinkModel _model;
    private readonly float[] _combiner;

    private readonly AxisDemapper _demapper;

    /// <summary>Computes the combiner.</summary>
    public BlmmseDetector(LinkModel model)
        : this(model, new(model))
    {
    }

    internal BlmmseDetector(LinkModel model, BussgangLinearization linearization)
    {
        ComplexMatrix adjoint = linearization.Combiner.Adjoint(), response = adjoint.Times(linearization.Response);
        (_model, _combiner) = (model, adjoint.Stacked<float>());

        // Vᴴ y = β s + error, whose variance is β(1 − β).
        double[] bias = [.. Enumerable.Range(0, model.Streams).Select(stream => response[stream, stream].Real)];
        _demapper = new(model.Constellation, bias, bias.Select(each => Math.Abs(each * (1 - each))));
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
        _demapper.Demap(Estimate(received, scratch), received.Count, clip, llrs);
    }

    private Span<float> Estimate(SignalTile received, Scratch scratch)
    {
        Span<float> estimates = scratch.Take<float>(2 * _model.Streams * Width);
        Gemm.Multiply<float>(_combiner, received.Rails, Width, estimates);
        return estimates;
    }
}
