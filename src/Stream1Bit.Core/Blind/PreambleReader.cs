using System.Numerics;
using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>What a receiver learns from one block's preamble.</summary>
/// <param name="Model">The channel and precoder, before any noise is added for their errors.</param>
/// <param name="Gain">G, where the samples are G y.</param>
/// <param name="Carrier">The carrier, with positions counted from the block's start.</param>
/// <param name="IntervalStart">The block's position in the transmitter's stream, if its header could be read.</param>
/// <param name="IsVerified">Whether the header or the known symbols have confirmed it. Pilots alone fit false locks too.</param>
internal sealed record BlindAcquisition(LinkModel Model, double Gain, CarrierEstimate Carrier, long? IntervalStart, bool IsVerified);

/// <summary>Reads preambles. From one to the next it keeps only what it has learnt of the noise.</summary>
/// <param name="preamble">What was sent.</param>
/// <param name="options">The link.</param>
/// <param name="widestOffset">How far off the carrier may be, in cycles a vector, beyond what the pilots' period allows.</param>
internal sealed class PreambleReader(Preamble preamble, LinkOptions options, double widestOffset)
{
    /// <summary>Earlier blocks' noise, each at unit level.</summary>
    private NoiseSample? _noise;

    /// <summary>Takes a preamble as interleaved samples.</summary>
    public BlindAcquisition Read(ReadOnlySpan<float> samples)
    {
        samples = PilotGain.Level(preamble, samples);
        CarrierEstimate carrier = FindCarrier(options.Whiten ? Leveller.Level(samples, options.Sounding) : samples);
        var estimator = new ChannelEstimator(preamble, 0, samples, carrier);
        double power =
            TensorPrimitives.SumOfSquares(samples[..(preamble.Pilots * 2 * options.Rx)]) / (preamble.Pilots * options.Rx);
        NoiseSample? own = options.Whiten ? Floored(estimator.Noise(), power) : null;
        (double gain, double slope) = GainOf(own is null ? estimator.NoiseVariance() : new NoiseShape(own).Variance, power);
        NoiseSample? noise = own is null ? null : Pooled(own with { Scatter = own.Scatter.Scale(1 / (gain * gain)) });
        Whitener? whitener = noise is null ? null : new NoiseShape(noise).ToWhitener(1);

        (ComplexMatrix channel, ComplexMatrix precoder) = estimator.Estimate(options.SnrDb, gain * slope, whitener);
        double dither = options.IsSymbolLevel ? DitherPower.Off : options.DitherDbm;
        var estimated = new LinkModel(channel, options.Precoders?[0] ?? precoder, options.Modulation, options.SnrDb, dither)
        {
            Whitener = whitener,
        };
        ComplexMatrix raw = preamble.PrecodedPart(samples);
        raw = whitener is null ? raw : raw.Times(whitener.Matrix.Transpose());
        var precoded = new ComplexMatrix(
            raw.Rows, raw.Columns, (t, m) => raw[t, m] * Phasor.Of(-carrier.Phase.At(preamble.Pilots + t)) / gain);

        ComplexMatrix known = precoded.TakeRows(0, Preamble.KnownVectors);
        (LinkModel model, double rotation) = new PrecoderFit(preamble, options, known).Settle(estimated);
        long? intervalStart =
            ReadHeader(model, precoded.TakeRows(Preamble.KnownVectors, Preamble.HeaderVectors).Scale(Phasor.Of(-rotation)));

        // The pilots of a damaged preamble do not cancel, and would pass for interference in the blocks to come.
        _noise = intervalStart is null ? _noise : noise;
        long middle = preamble.Pilots + Preamble.KnownVectors / 2;
        var phase = new CarrierPhase(middle, carrier.Phase.At(middle) + rotation, carrier.Phase.Frequency);
        return new(model, gain, carrier with { Phase = phase }, intervalStart, intervalStart is not null || HoldsKnown(known, model));
    }

    /// <summary>A weak signal's header may fail although its code blocks do not. Its modes leave out most of the noise.</summary>
    private bool HoldsKnown(ComplexMatrix received, LinkModel model) =>
        preamble.Known.EvidenceIn(received.Times(model.Modes.Basis.TakeRows(0, model.Streams).Transpose()))(0)
        > KnownSymbols.Convincing;

    /// <summary>A noiseless capture is given a little noise.</summary>
    private static NoiseSample Floored(NoiseSample noise, double power) => noise.Plus(
        new(new(noise.Scatter.Rows, noise.Scatter.Rows, (i, j) => i == j ? 1e-7 * power * noise.Count : 0), 0));

    private NoiseSample Pooled(NoiseSample own) =>
        _noise is null ? own : own.Plus(_noise, 1 - 1.0 / NoiseSample.IntervalsRemembered);

    /// <summary>Where the offset may be as small as an emulated link's, taking it to be so helps weak pilots.</summary>
    private CarrierEstimate FindCarrier(ReadOnlySpan<float> samples)
    {
        CarrierEstimate found = PilotCarrier.Anywhere(preamble, samples, widestOffset);
        return widestOffset == 0 && Math.Abs(found.Phase.Frequency) < CarrierTracker.WidestOffset + 3 * found.FrequencyDeviation
            ? PilotCarrier.Near(preamble, 0, samples)
            : found;
    }

    /// <summary>The noise has unit variance by definition, which gives the gain. The slope is a coarse ADC's.</summary>
    private (double Gain, double Slope) GainOf(double noise, double power)
    {
        noise = Math.Max(noise, 1e-7 * power);
        if (options.AdcBits is not (< 4 and { } bits))
        {
            return (Math.Sqrt(noise), 1);
        }

        // A coarse ADC's error differs from repeat to repeat too, and must not be taken for noise.
        var adc = new Adc(bits, [2]);
        return (Math.Sqrt(power / adc.LinearGain * (1 - adc.InputCorrelation(1 - noise / power))), adc.LinearGain);
    }

    private long? ReadHeader(LinkModel model, ComplexMatrix received)
    {
        ComplexMatrix header = options.IsSymbolLevel
            ? received.Times(Projection.For(model, options.DetectorSettings).Combiner.Transpose())
            : BussgangLinearization.ZeroForce(model, received);
        return Preamble.ReadHeader(
            [.. Enumerable.Range(0, header.Rows).Select(t => header.Row(t).ToArray().Aggregate(Complex.Add))]);
    }
}
