namespace Stream1Bit;

/// <summary>The paper's linear receiver: each entry of Vᴴ y goes to its nearest point, with no bias removal.</summary>
public sealed class BlmmseDetector : ISoftDetector
{
    /// <summary>Computes the combiner.</summary>
    public BlmmseDetector(LinkModel model)
        : this(model, new(model))
    {
    }

    internal BlmmseDetector(LinkModel model, BussgangLinearization linearization)
    {
        ComplexMatrix adjoint = linearization.Combiner.Adjoint(), response = adjoint.Times(linearization.Response);

        // Vᴴ y = β s + error, whose variance is β(1 − β).
        double[] bias = [.. Enumerable.Range(0, model.Streams).Select(stream => response[stream, stream].Real)];
        Linear = new(model.Constellation, adjoint, bias, bias.Select(each => Math.Abs(each * (1 - each))));
    }

    internal LinearDetector Linear { get; }

    /// <summary>The soft estimate Vᴴ y, one "antenna" a stream.</summary>
    public void Estimate(SignalTile received, SignalTile symbols) => Linear.Estimate(received, symbols);

    /// <inheritdoc/>
    public void Detect(SignalTile received, Span<byte> labels) => Linear.Detect(received, labels);

    /// <inheritdoc/>
    /// <remarks>
    /// Unlike the hard decisions these allow for the estimate's bias, so their signs can differ near a boundary.
    /// </remarks>
    public void ComputeLlrs(SignalTile received, float clip, Span<float> llrs) => Linear.ComputeLlrs(received, clip, llrs);
}
