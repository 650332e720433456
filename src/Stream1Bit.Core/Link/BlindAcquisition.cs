using System.Numerics;
using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>What a receiver learns from one block's preamble alone.</summary>
/// <param name="Model">The channel and precoder, before any noise is added for their errors.</param>
/// <param name="Gain">G, where the samples are G y.</param>
/// <param name="Carrier">The carrier, with positions counted from the block's start.</param>
/// <param name="BlockStart">The block's position in the transmitter's stream, if its header could be read.</param>
internal sealed record BlindAcquisition(LinkModel Model, double Gain, CarrierEstimate Carrier, long? BlockStart)
{
    private const int SettlingSteps = 6;

    /// <summary>A smaller correction to W is within the error of measuring it, and the estimate is better left alone.</summary>
    private const double LeastCorrection = 0.06;

    /// <summary>Reads a preamble, given as interleaved samples.</summary>
    public static BlindAcquisition From(Preamble preamble, LinkOptions options, ReadOnlySpan<float> samples)
    {
        int stride = 2 * options.Rx;
        var estimator = new ChannelEstimator(preamble, 0, samples, findCarrier: true);
        CarrierEstimate carrier = estimator.Carrier!.Value;

        // The noise has unit variance by definition, which gives the gain. A noiseless capture gets a floor.
        double power = TensorPrimitives.SumOfSquares(samples[..(preamble.Pilots * stride)]) / (preamble.Pilots * options.Rx);
        double noise = Math.Max(estimator.NoiseVariance(), 1e-7 * power), slope = 1;
        if (options.AdcBits is < 4 and { } bits)
        {
            // A coarse ADC's error differs from repeat to repeat too, and must not be taken for noise.
            var adc = new Adc(bits, [2]);
            slope = adc.LinearGain;
            noise = power / slope * (1 - adc.InputCorrelation(1 - noise / power));
        }

        double gain = Math.Sqrt(noise);
        (ComplexMatrix channel, ComplexMatrix precoder) = estimator.Estimate(options.SnrDb, gain * slope);

        float[] precoded = samples.Slice(preamble.Pilots * stride, Preamble.PrecodedVectors * stride).ToArray();
        var received = new ComplexMatrix(Preamble.PrecodedVectors, options.Rx, (t, m) =>
            new Complex(precoded[t * stride + 2 * m], precoded[t * stride + 2 * m + 1])
            * Complex.FromPolarCoordinates(1 / gain, -Math.Tau * carrier.Phase.At(preamble.Pilots + t)));

        var model = new LinkModel(
            channel, options.Precoders?[0] ?? precoder, options.Modulation, options.SnrDb, options.DitherDbm);
        ComplexMatrix known = received.TakeRows(0, Preamble.KnownVectors);
        ComplexMatrix header = received.TakeRows(Preamble.KnownVectors, Preamble.HeaderVectors);
        if (options.IsSymbolLevel)
        {
            model = SettleAim(model.With(model.SnrDb, DitherPower.Off), options, preamble, known);
            header = header.Times(Projection.For(model, options.DetectorSettings).Combiner.Transpose());
        }
        else
        {
            model = SettlePrecoder(model, preamble, known);
            header = BussgangLinearization.ZeroForce(model, header);
        }

        Complex[] summed = [.. Enumerable.Range(0, header.Rows).Select(t => header.Row(t).ToArray().Aggregate(Complex.Add))];
        return new(model, gain, carrier, Preamble.ReadHeader(summed));
    }

    /// <summary>
    /// The transmitter's W may be ours times a unitary Q, because the SVD's phase rule jumps and close singular values
    /// mix. Finds Q from the known vectors by Gauss–Newton steps against their exact means.
    /// </summary>
    private static LinkModel SettlePrecoder(LinkModel estimated, Preamble preamble, ComplexMatrix received)
    {
        int streams = estimated.Streams;
        byte[] labels = preamble.KnownLabels.ToArray();
        ComplexMatrix fit = FitToKnown(preamble);

        ComplexMatrix mixing = NearestUnitary(fit.Times(BussgangLinearization.ZeroForce(estimated, received)).Transpose());
        for (int step = 0; step < SettlingSteps; step++)
        {
            LinkModel trial = estimated.WithPrecoder(estimated.Precoder.Times(mixing));
            ComplexMatrix means = ExactMeans(trial, labels);
            var residuals = new ComplexMatrix(received.Rows, received.Columns, (t, m) => received[t, m] - means[t, m]);
            ComplexMatrix change = fit.Times(BussgangLinearization.ZeroForce(estimated, residuals)).Transpose(), before = mixing;
            mixing = NearestUnitary(new(streams, streams, (i, j) => before[i, j] + change[i, j]));
        }

        double correction = Enumerable.Range(0, streams * streams)
            .Max(i => (mixing.Entries[i] - (i / streams == i % streams ? 1 : 0)).Magnitude);
        return correction < LeastCorrection ? estimated : estimated.WithPrecoder(estimated.Precoder.Times(mixing));
    }

    /// <summary>A symbol-level link is linear, so the known vectors show any mixing of W, and its amplitudes, directly.</summary>
    private static LinkModel SettleAim(LinkModel estimated, LinkOptions options, Preamble preamble, ComplexMatrix received)
    {
        LinkModel noisy = estimated.WithExtraNoise(_ => options.Sounding.AddedNoise);
        LinkModel tuned = estimated.WithPrecoder(AmplitudeTuner.Tune(noisy, options.Passes, options.IsCoded));
        ComplexMatrix estimates = received.Times(Projection.For(tuned, options.DetectorSettings).Combiner.Transpose());
        ComplexMatrix precoder = tuned.Precoder.Times(FitToKnown(preamble).Times(estimates).Transpose());
        return MatrixAlgebra.Energy(precoder.Entries) > 0 ? tuned.WithPrecoder(precoder) : tuned;
    }

    /// <summary>What takes [known vectors, anything] to its least-squares fit on the known symbols.</summary>
    private static ComplexMatrix FitToKnown(Preamble preamble)
    {
        ((int streams, Constellation constellation, _), byte[] labels) = (preamble.Mode, preamble.KnownLabels.ToArray());
        var symbols = new ComplexMatrix(Preamble.KnownVectors, streams, (t, k) => constellation.Points[labels[t * streams + k]]);
        return symbols.Adjoint().Gram().Solve(symbols.Adjoint());
    }

    private static ComplexMatrix ExactMeans(LinkModel model, byte[] labels)
    {
        double[][] rails = [.. labels.Chunk(model.Streams).Select(vector =>
        {
            double[] means = new double[2 * model.Tx];
            model.RailMeans(vector, means);
            return means;
        })];
        Complex Sent(int t, int n) => new Complex(rails[t][n], rails[t][model.Tx + n]) * model.RailGain;
        return new ComplexMatrix(rails.Length, model.Tx, Sent)
            .Times(model.Channel.Transpose());
    }

    private static ComplexMatrix NearestUnitary(ComplexMatrix matrix)
    {
        var svd = matrix.ToMathNet().Svd();
        return (svd.U * svd.VT).ToComplexMatrix();
    }
}
