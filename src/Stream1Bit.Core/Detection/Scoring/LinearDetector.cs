namespace Stream1Bit;

/// <summary>A matrix that estimates each stream, then a slicer and a demapper.</summary>
/// <param name="constellation">The alphabet.</param>
/// <param name="combiner">[K, M].</param>
/// <param name="gains">What each estimate is on average, over its symbol.</param>
/// <param name="variances">Those of the estimates' errors.</param>
internal sealed class LinearDetector(
    Constellation constellation, ComplexMatrix combiner, double[] gains, IEnumerable<double> variances) : IJointDetector
{
    private const int Width = SignalTile.Width;

    private readonly int _streams = gains.Length;
    private readonly float[] _combiner = combiner.Stacked<float>();
    private readonly AxisDemapper _demapper = new(constellation, gains, variances);

    public ComplexMatrix Combiner => combiner;

    public void Estimate(SignalTile received, SignalTile symbols) => symbols.SetToProduct(_combiner, received);

    public SignalTile Estimate(SignalTile received)
    {
        var symbols = new SignalTile(_streams);
        Estimate(received, symbols);
        return symbols;
    }

    public void Detect(SignalTile received, Span<byte> labels)
    {
        using var scratch = Scratch.Open();
        Slice(Estimate(received, scratch), received.Count, labels);
    }

    public void ComputeLlrs(SignalTile received, float clip, Span<float> llrs)
    {
        using var scratch = Scratch.Open();
        _demapper.Demap(Estimate(received, scratch), received.Count, clip, llrs);
    }

    public void Detect(SignalTile received, Span<byte> indices, float clip, Span<float> llrs)
    {
        using var scratch = Scratch.Open();
        ReadOnlySpan<float> estimates = Estimate(received, scratch);
        Slice(estimates, received.Count, indices);
        _demapper.Demap(estimates, received.Count, SoftOutput.FullClip, llrs);
    }

    private void Slice(ReadOnlySpan<float> estimates, int vectors, Span<byte> indices) =>
        Simd.Run(new Slicer(constellation, estimates, indices[..(vectors * _streams)]));

    private Span<float> Estimate(SignalTile received, Scratch scratch)
    {
        Span<float> estimates = scratch.Take<float>(2 * _streams * Width);
        Gemm.Multiply<float>(_combiner, received.Rails, Width, estimates);
        return estimates;
    }
}
