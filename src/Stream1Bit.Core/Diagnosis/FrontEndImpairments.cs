namespace Stream1Bit;

/// <summary>Faults of the radio that leave marks of their own in the samples.</summary>
internal static class FrontEndImpairments
{
    /// <summary>The antennas that have far less than their share of the power, and no more than noise would give.</summary>
    public static int[] DeadAntennas(LinkModel model, Excerpt samples)
    {
        Excerpt expected = MeanResponse.Imitate(model, tiles: 8);
        double[] powers = [.. Enumerable.Range(0, model.Rx).Select(samples.Power)];
        double[] shares = [.. powers.Select((power, antenna) => power / expected.Power(antenna))];
        double usual = shares.Order().ElementAt(shares.Length * 3 / 4);
        return [.. Enumerable.Range(0, model.Rx).Where(m => MatrixAlgebra.Energy(model.Channel.Row(m)) > 0
            && shares[m] < 0.3 * usual && powers[m] < 2 * usual * model.NoiseVariances[m])];
    }

    /// <summary>A quick sign of a dead antenna: one that should have a signal has not even noise.</summary>
    public static bool HasSilentAntenna(LinkModel model, Excerpt samples) =>
        Enumerable.Range(0, model.Rx)
            .Any(m => samples.Take(16).Power(m) < 0.05 && MatrixAlgebra.Energy(model.Channel.Row(m)) > 0);

    /// <summary>The share of the rails that stand at the samples' largest magnitude, or 0 if that is only chance.</summary>
    public static double ClippedShare(Excerpt samples)
    {
        // Integers reach one step further below zero than above.
        int AtPeak(float peak) => peak == 0 ? 0 : samples.Samples.Count(x => x / peak > 1 - 1e-5);
        int clipped = AtPeak(Math.Max(0, samples.Samples.Max())) + AtPeak(Math.Min(0, samples.Samples.Min()));
        return clipped < Math.Max(12, 0.005 * samples.Samples.Length) ? 0 : (double)clipped / samples.Samples.Length;
    }

    /// <summary>
    /// Clipping cannot be undone, so it is done to an imitation of the link instead. It explains the samples if the two then
    /// miss the model by as much.
    /// </summary>
    public static bool ClippingExplains(LinkModel model, Excerpt samples, double share)
    {
        Excerpt imitation = MeanResponse.Imitate(model, tiles: 4);
        float[] magnitudes = [.. imitation.Samples.Select(Math.Abs).Order()];
        float limit = magnitudes[Math.Min((int)((1 - share) * magnitudes.Length), magnitudes.Length - 1)];
        Excerpt clipped = imitation.Map(x => Math.Clamp(x, -limit, limit));
        double scale = Math.Sqrt(clipped.Energy / samples.Energy), full = Math.Sqrt(imitation.Energy / clipped.Energy);
        ModelFit expected = ModelFit.Of(model, clipped.Map(x => x * full)),
            found = ModelFit.Of(model, samples.Map(x => x * scale * full));
        static bool Agree(double a, double b) => Math.Abs(Math.Log(a / b)) < Math.Log(1.35);
        return Agree(expected.Median, found.Median) && Agree(expected.Floor ?? 1, found.Floor ?? 1);
    }
}
