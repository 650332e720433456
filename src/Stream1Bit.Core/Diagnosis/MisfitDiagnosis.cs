using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>
/// Finds why samples do not fit their model, by trying the mistakes that people make and keeping the likeliest.
/// </summary>
internal static class MisfitDiagnosis
{
    /// <summary>
    /// A warning that names the likely cause, or null if the fit is good. The samples were divided by <paramref name="gain"/>.
    /// </summary>
    /// <remarks>A null gain says that gain and channel were both estimated from pilots, so neither is to blame.</remarks>
    public static string? Explain(LinkModel model, float[] samples, double? gain)
    {
        ModelFit fit = ModelFit.Of(model, samples);
        if (fit.IsGood || (gain is null && IsEstimationError(model, samples, fit)))
        {
            return null;
        }

        string cause = TensorPrimitives.SumOfSquares<float>(samples) == 0 ? "They are all zero."
            : gain is { } given ? CauseWithKnownChannel(model, samples, given, fit)
            : CauseWithPilots(model, samples);
        string size = Text.Of($"{fit.Worst:G3}");
        return $"The samples fit the model badly: the winning metrics are {size} times their expected size. {cause}";
    }

    /// <summary>
    /// A precoder from pilots is slightly off the transmitter's, which acts as a little more dither: beside a weak dither,
    /// enough to scatter a sound capture. A stream that the estimate has lost in noise gets a warning of its own.
    /// </summary>
    private static bool IsEstimationError(LinkModel model, float[] samples, ModelFit fit)
    {
        const double ShareOfSignal = 0.03;
        double variance = model.DitherVariance + ShareOfSignal * model.Streams / model.Tx;
        LinkModel allowing = model.With(model.SnrDb, Math.Min(10 * Math.Log10(variance) + 30, 100));
        return model.Modes.Rank < model.Streams || (fit.IsScattered && !ModelFit.Of(allowing, samples).IsScattered);
    }

    private static string CauseWithKnownChannel(LinkModel model, float[] samples, double gain, ModelFit fit) =>
        FirstThatFits(Swaps(model, samples, gain))
        ?? FirstThatFits([.. Dithers(model, samples), .. Snr(model, samples, gain, fit), .. Denser(model, samples)])
        ?? "Likely cause: the wrong channel, precoder or antenna order, or interference. "
            + "No change of gain, dither or SNR explains it.";

    private static string CauseWithPilots(LinkModel model, float[] samples) =>
        FirstThatFits([.. Dithers(model, samples), .. Denser(model, samples)]) is { } cause
            ? cause + " Check --streams too."
            : "Likely cause: --streams, --modulation, --pilots or --precoder is not the transmitter's, or interference.";

    private static string? FirstThatFits(IEnumerable<Suspect> suspects) => suspects
        .Select(suspect => (suspect.Cause, Fit: suspect.Measure()))
        .Where(trial => trial.Fit.IsGood)
        .OrderBy(trial => trial.Fit.Cost)
        .Select(trial => $"Likely cause: {trial.Cause}.")
        .FirstOrDefault();

    /// <summary>Mistakes in the samples themselves, each with the gain set right.</summary>
    private static IEnumerable<Suspect> Swaps(LinkModel model, float[] samples, double gain)
    {
        double excess = Excess(model, samples);
        float[] reversed =
            [.. samples.Chunk(2 * model.Rx).SelectMany(vector => vector.Chunk(2).Reverse().SelectMany(pair => pair))];
        yield return new(Text.Of($"the gain. Try --gain {gain * excess:G3} or --gain auto"), model, samples, excess);
        yield return new("the antenna order is reversed", model, reversed, excess);
        float[] conjugated = [.. samples.Select((x, i) => i % 2 == 0 ? x : -x)];
        yield return new("I and Q are swapped, or the channel is conjugated", model, conjugated, excess);
    }

    private static IEnumerable<Suspect> Dithers(LinkModel model, float[] samples)
    {
        foreach (double dbm in Enumerable.Range(0, 15).Select(step => 3.0 * step - 12).Append(GaussianDither.Off))
        {
            LinkModel other = model.With(model.SnrDb, dbm);
            string cause = dbm == GaussianDither.Off
                ? "the dither. Try --dither-dbm off"
                : Text.Of($"the dither power. Try --dither-dbm {dbm}");
            yield return new(cause, other, samples, Excess(other, samples));
        }
    }

    private static IEnumerable<Suspect> Snr(LinkModel model, float[] samples, double gain, ModelFit fit)
    {
        // The directions with no signal give the noise's scale, and the rest of the power then gives the SNR.
        double noiseScale = fit.Floor > 1e-6 ? Math.Sqrt(fit.Floor.Value) : 1, expected = MeanResponse.ReceivedEnergy(model);
        double signalRatio = (Energy(model, samples) / (noiseScale * noiseScale) - model.Rx) / (expected - model.Rx);
        double snrDb = Math.Round(model.SnrDb + 10 * Math.Log10(signalRatio));
        if (snrDb is > -40 and < 80)
        {
            string cause = Text.Of($"the SNR or the channel's scale. Try --snr-db {snrDb} --gain {gain * noiseScale:G3}");
            yield return new(cause, model.With(snrDb, model.DitherDbm), samples, noiseScale);
        }
    }

    private static IEnumerable<Suspect> Denser(LinkModel model, float[] samples)
    {
        if (Constellation.All.FirstOrDefault(constellation => constellation.Size > model.Constellation.Size) is { } next)
        {
            var denser = new LinkModel(model.Channel, model.Precoder, next, model.SnrDb, model.DitherDbm);
            yield return new($"the modulation. Try --modulation {next}", denser, samples, Excess(denser, samples));
        }
    }

    private static double Energy(LinkModel model, float[] samples) =>
        samples.Sum(x => (double)x * x) * 2 * model.Rx / samples.Length;

    /// <summary>By how much the samples' amplitude exceeds the model's.</summary>
    private static double Excess(LinkModel model, float[] samples) =>
        Math.Sqrt(Energy(model, samples) / MeanResponse.ReceivedEnergy(model));

    private sealed record Suspect(string Cause, LinkModel Model, float[] Samples, double Scale)
    {
        public ModelFit Measure()
        {
            ModelFit fit = ModelFit.Of(Model, Array.ConvertAll(Samples, sample => (float)(sample / Scale)));

            // Scaling the samples scales their density.
            return fit with { Cost = fit.Cost + 4 * Model.Rx * Math.Log(Scale) };
        }
    }
}
