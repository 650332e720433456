using System.Numerics;

namespace Stream1Bit;

/// <summary>
/// Finds the transmitter's W from the known vectors. It is not quite ours: the SVD's phase rule jumps, and noise or the nulling
/// of an interferer mixes close singular values. So it is sought among our streams' modes and a few spare ones.
/// </summary>
/// <param name="preamble">What was sent.</param>
/// <param name="options">The link.</param>
/// <param name="received">The known vectors, [vectors, rx].</param>
internal sealed class PrecoderFit(Preamble preamble, LinkOptions options, ComplexMatrix received)
{
    private const int Steps = 5, MostSpareModes = 4;

    /// <summary>How much nulling an interferer mixes two modes: about the square of the share that it takes of them.</summary>
    private const double NullingLean = 0.005;

    /// <summary>
    /// A smaller correction is within the error of measuring it, for a W that was estimated and one that was given.
    /// </summary>
    private const double LeastCorrection = 0.06, LeastCorrectionOfGiven = 0.15;

    private readonly ComplexMatrix _leastSquares =
        preamble.Known.Symbols.Adjoint().Gram().Solve(preamble.Known.Symbols.Adjoint());

    private int Streams => preamble.Mcs.Streams;

    private bool IsGiven => options.Precoders is not null;

    /// <summary>
    /// The link with its W settled, and the cycles by which the carrier has turned unforeseen since the pilots.
    /// </summary>
    public (LinkModel Model, double Rotation) Settle(LinkModel estimated)
    {
        int modes = IsGiven ? 0 : Math.Min(Streams + MostSpareModes, estimated.Modes.Rank);
        ComplexMatrix basis = modes > Streams ? estimated.Modes.PrincipalDirections(modes) : estimated.Precoder;
        return options.IsSymbolLevel ? (SettleTarget(estimated, basis), 0) : SettleLinear(estimated, basis);
    }

    private static ComplexMatrix NearestUnitary(ComplexMatrix tall)
    {
        var svd = tall.ToMathNet().Svd();
        return (svd.U.SubMatrix(0, tall.Rows, 0, tall.Columns) * svd.VT).ToComplexMatrix();
    }

    /// <summary>Gauss–Newton steps against the known vectors' exact means.</summary>
    private (LinkModel Model, double Rotation) SettleLinear(LinkModel estimated, ComplexMatrix basis)
    {
        double[] gains = BussgangLinearization.GainOf(estimated);
        ComplexMatrix response = estimated.Channel.Times(basis.ScaleRows(gains)).Scale(Math.Sqrt(estimated.Snr));
        double power = gains.Average(gain => gain * gain);
        ComplexMatrix mixing =
            NearestUnitary(Step(estimated, response, power, new(basis.Columns, Streams, (_, _) => 0), received));

        // A DAC's rails do not turn with the carrier, so a W that is known must not take up the carrier's phase.
        double rotation =
            IsGiven ? Enumerable.Range(0, Streams).Select(k => mixing[k, k]).Aggregate(Complex.Add).Phase / Math.Tau : 0;
        (mixing, ComplexMatrix known) = (mixing.Scale(Phasor.Of(-rotation)), received.Scale(Phasor.Of(-rotation)));
        for (int step = 0; step < Steps; step++)
        {
            ComplexMatrix means = ExactMeans(estimated.WithPrecoder(basis.Times(mixing)));
            mixing = NearestUnitary(
                Step(estimated, response, power, mixing, new(known.Rows, known.Columns, (t, m) => known[t, m] - means[t, m])));
        }

        double correction = Enumerable.Range(0, mixing.Entries.Length)
            .Max(i => (mixing.Entries[i] - (i / Streams == i % Streams ? 1 : 0)).Magnitude);
        bool isSound = correction < (IsGiven ? LeastCorrectionOfGiven : LeastCorrection);
        return (isSound ? estimated : estimated.WithPrecoder(basis.Times(mixing)), rotation);
    }

    /// <summary>A symbol-level link is linear, so the known vectors show any mixing of W, and its amplitudes, directly.</summary>
    private LinkModel SettleTarget(LinkModel estimated, ComplexMatrix basis)
    {
        if (basis.Columns > Streams)
        {
            ComplexMatrix response = estimated.Channel.Times(basis).Scale(Math.Sqrt(estimated.Snr / (2 * Streams)));
            ComplexMatrix mixing = Step(estimated, response, 0.5 / Streams, new(basis.Columns, Streams, (_, _) => 0), received);
            estimated = estimated.WithPrecoder(basis.Times(NearestUnitary(mixing)));
        }

        LinkModel noisy = estimated.WithExtraNoise(_ => options.Sounding.AddedNoise);
        LinkModel tuned = estimated.WithPrecoder(AmplitudeTuner.Tune(noisy, options.Passes, options.IsCoded));
        ComplexMatrix estimates = received.Times(Projection.For(tuned, options.DetectorSettings).Combiner.Transpose());
        ComplexMatrix precoder = tuned.Precoder.Times(_leastSquares.Times(estimates).Transpose());
        return MatrixAlgebra.Energy(precoder.Entries) > 0 ? tuned.WithPrecoder(precoder) : tuned;
    }

    /// <summary>
    /// The mixing that best explains some residuals as well. <paramref name="response"/> is that of the basis, which is sent at
    /// about <paramref name="power"/>. Spare modes are drawn towards 0 as far as noise and the estimate's error could fake them.
    /// </summary>
    private ComplexMatrix Step(
        LinkModel estimated, ComplexMatrix response, double power, ComplexMatrix mixing, ComplexMatrix residuals)
    {
        double error = 1.0 / Preamble.KnownVectors + options.Sounding.AddedNoise * power;
        ComplexMatrix adjoint = response.Adjoint(), gram = adjoint.Gram();
        ComplexMatrix seen = adjoint.Times(_leastSquares.Times(residuals).Transpose());
        ComplexMatrix Change(int stream)
        {
            double Pull(int mode) => mode < Streams ? 0 : error / LeanOf(estimated, stream, mode);
            return new ComplexMatrix(gram.Rows, gram.Rows, (i, j) => gram[i, j] + (i == j ? 1e-3 + Pull(i) : 0))
                .Solve(new(seen.Rows, 1, (i, _) => seen[i, stream] - Pull(i) * mixing[i, stream]));
        }

        ComplexMatrix[] changes = [.. Enumerable.Range(0, Streams).Select(Change)];
        return new(mixing.Rows, Streams, (i, k) => mixing[i, k] + changes[k][i, 0]);
    }

    /// <summary>The share of a stream's energy to expect in a spare mode, by perturbation theory.</summary>
    private double LeanOf(LinkModel estimated, int stream, int mode)
    {
        double own = Math.Pow(estimated.Modes.SingularValues[stream], 2);
        double other = Math.Pow(estimated.Modes.SingularValues[mode], 2);
        double noise = options.Sounding.AddedNoise / estimated.Snr, nulled = estimated.Whitener?.InrDb is null ? 0 : NullingLean;
        return Math.Min(0.5, (noise * (own + other) + nulled * own * other) / (Math.Pow(own - other, 2) + 1e-300));
    }

    private ComplexMatrix ExactMeans(LinkModel model)
    {
        double[] rails = new double[Preamble.KnownVectors * 2 * model.Tx];
        for (int t = 0; t < Preamble.KnownVectors; t++)
        {
            model.Precode(preamble.Known.Indices.Slice(t * Streams, Streams), rails.AsSpan(t * 2 * model.Tx, 2 * model.Tx));
        }

        // Without dither this is the sign.
        ErrorFunction.Apply(rails, 1 / Math.Sqrt(model.DitherVariance + 1e-30));
        Complex Sent(int t, int n) =>
            new Complex(rails[2 * t * model.Tx + n], rails[(2 * t + 1) * model.Tx + n]) * model.RailGain;
        return new ComplexMatrix(Preamble.KnownVectors, model.Tx, Sent).Times(model.Channel.Transpose());
    }
}
