namespace Stream1Bit;

/// <summary>
/// Finds why samples do not fit their model, by trying the mistakes that people make. One is named only if correcting it
/// makes the fit good, and of several such the likeliest.
/// </summary>
internal static class MisfitDiagnosis
{
    /// <summary>Whether a fit is as good as the receiver's knowledge allows.</summary>
    /// <remarks>With few antennas some hypothesis is always near, so the samples themselves are looked at too.</remarks>
    public static bool IsSound(Assumptions assumed, Probe probe, ModelFit fit) =>
        (assumed.Options.AdcBits is not null || FrontEndImpairments.ClippedShare(probe.Samples) < 0.05)
        && (probe.Gain is null
            ? fit.IsGood || IsEstimationError(probe, fit)
            : fit.IsGood && FrontEndImpairments.DeadAntennas(probe.Model, probe.Samples).Length == 0
                && (assumed.Options.Pilots > 0 || SpatialShape.Matches(probe.Model, probe.Samples, leniency: 1.5)));

    /// <summary>The cause and its remedy, or null if nothing that was tried makes the fit good.</summary>
    public static string? Cause(Assumptions assumed, Probe probe, Probe? lastGood)
    {
        (LinkModel model, Excerpt samples) = (probe.Model, probe.Samples);
        if (FrontEndImpairments.ClippedShare(samples) is var share and > 0 && FrontEndImpairments.ClippingExplains(model, samples, share))
        {
            return Text.Of($"clipping: {100 * share:G2}% of the samples are at full scale. Record with less gain");
        }

        return DeadAntennas(assumed, probe, lastGood) ?? Likeliest(assumed, probe, lastGood);
    }

    /// <summary>What can still be said when no cause is found.</summary>
    public static string Unexplained(Probe probe)
    {
        double clipped = FrontEndImpairments.ClippedShare(probe.Samples);
        string tried = probe.Gain is null
            ? "No one change of dither, modulation or stream count makes them fit. "
                + "Check --pilots and --precoder, and for interference."
            : "No one change of gain, dither, SNR, modulation, stream count or phases makes them fit. "
                + "Check for the wrong channel, precoder or antenna order, and for interference.";
        return clipped > 0 ? Text.Of($"{tried} {100 * clipped:G2}% of them are clipped.") : tried;
    }

    /// <summary>
    /// A precoder from pilots is slightly off the transmitter's, which acts as a little more dither: beside a weak dither,
    /// enough to scatter a sound capture. A stream that the estimate has lost in noise gets a warning of its own.
    /// </summary>
    private static bool IsEstimationError(Probe probe, ModelFit fit)
    {
        LinkModel model = probe.Model;
        return model.Modes.Rank < model.Streams
            || (fit.IsScattered && (Allows(shareOfSignal: 0.03) || Allows(shareOfSignal: 0.004)));

        bool Allows(double shareOfSignal)
        {
            double variance = model.DitherVariance + shareOfSignal * model.Streams / model.Tx;
            return !ModelFit.Of(model.With(model.SnrDb, Math.Min(10 * Math.Log10(variance) + 30, 100)), probe.Samples)
                .IsScattered;
        }
    }

    /// <summary>The other antennas must fit without these, if need be after one more correction.</summary>
    private static string? DeadAntennas(Assumptions assumed, Probe probe, Probe? lastGood)
    {
        int[] dead = FrontEndImpairments.DeadAntennas(probe.Model, probe.Samples);
        int[] alive = [.. Enumerable.Range(0, probe.Model.Rx).Except(dead)];
        if (dead.Length == 0 || alive.Length < probe.Model.Streams)
        {
            return null;
        }

        string cause = (dead.Length == 1 ? $"antenna {dead[0]}" : $"antennas {string.Join(", ", dead)}")
            + $", counting from 0, {(dead.Length == 1 ? "is" : "are")} dead. Zero the channel's "
            + $"{(dead.Length == 1 ? "row for it" : "rows for them")}, and give the sender's W with --precoder";
        Probe rest = probe with { Model = probe.Model.From(alive), Samples = probe.Samples.From(alive) };
        return new Suspect(cause, rest.Model, rest.Samples).Cost() is not null ? cause
            : Likeliest(assumed with { DrawsChannels = false }, rest, lastGood) is { } second ? $"{cause}. Also {second}"
            : null;
    }

    private static string? Likeliest(Assumptions assumed, Probe probe, Probe? lastGood)
    {
        Suspect? found = new Suspects(assumed, probe, lastGood).Groups()
            .Select(group => group
                .Select(suspect => (Suspect: suspect, Cost: suspect.Cost()))
                .Where(trial => trial.Cost is not null)
                .OrderBy(trial => trial.Cost)
                .Select(trial => trial.Suspect)
                .FirstOrDefault())
            .FirstOrDefault(suspect => suspect is not null);
        return found is { NamesGain: false, HasWrongGain: true } && !assumed.EstimatesGain && probe.Gain is { } gain
            ? Text.Of($"{found.Cause}, with --gain {gain * found.Excess:G3}")
            : found?.Cause;
    }
}
