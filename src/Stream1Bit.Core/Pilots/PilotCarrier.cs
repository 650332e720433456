using System.Numerics;

namespace Stream1Bit;

/// <summary>
/// Finds the carrier offset from how the pilots' repeats have turned. The phase is 0, by definition, in the middle of the pilots.
/// </summary>
internal static class PilotCarrier
{
    private const int LongestLag = 1024;

    /// <summary>For an offset of at most <see cref="CarrierTracker.WidestOffset"/>, from the pilots at a position.</summary>
    public static CarrierEstimate Near(Preamble preamble, long start, ReadOnlySpan<float> received)
    {
        (double frequency, double deviation) = AtLag(preamble, preamble.Descramble(received), Longest(preamble));
        long middle = start + preamble.Pilots / 2;
        return deviation < CarrierTracker.WidestOffset / 2
            ? new(new(middle, 0, frequency), deviation)
            : new(new(middle, 0, 0), CarrierTracker.WidestOffset / 2);
    }

    /// <summary>
    /// From a whole preamble at position 0. The repeats give the offset modulo 1/P. Of the offsets that differ by such steps, it
    /// is the one at which the known symbols fit best. One beyond <paramref name="widest"/> must fit beyond doubt.
    /// </summary>
    public static CarrierEstimate Anywhere(Preamble preamble, ReadOnlySpan<float> received, double widest)
    {
        Complex[] pilots = preamble.Descramble(received);
        (double frequency, double deviation) = AtLag(preamble, pilots, preamble.Period);
        for (int lag = preamble.Period; lag < Longest(preamble);)
        {
            lag = Math.Min(4 * lag, Longest(preamble));
            (double finer, deviation) = AtLag(preamble, pilots, lag);
            frequency += Math.IEEERemainder(finer - frequency, 1.0 / lag);
        }

        Func<double, double> evidenceAt =
            preamble.Known.EvidenceIn(preamble.PrecodedPart(received).TakeRows(0, Preamble.KnownVectors));
        double BestWithin(int steps) => Enumerable.Range(-steps, 2 * steps + 1)
            .Select(step => frequency + (double)step / preamble.Period).MaxBy(evidenceAt);
        double near = BestWithin((int)(widest * preamble.Period + 0.5)), far = BestWithin(preamble.Period / 2);
        frequency = evidenceAt(far) > Math.Max(KnownSymbols.Convincing, evidenceAt(near) + KnownSymbols.Margin) ? far : near;
        return new(new(preamble.Pilots / 2, 0, frequency), double.IsFinite(deviation) ? deviation : CarrierTracker.WidestOffset);
    }

    private static int Longest(Preamble preamble) =>
        Math.Max(1, Math.Min(preamble.Pilots / 2, LongestLag) / preamble.Period) * preamble.Period;

    private static (double Frequency, double Deviation) AtLag(Preamble preamble, Complex[] samples, int lag)
    {
        (int apart, Complex rotation) = (lag * preamble.Sounding.Rx, 0);
        for (int i = apart; i < samples.Length; i++)
        {
            rotation += samples[i] * Complex.Conjugate(samples[i - apart]);
        }

        int products = samples.Length - apart;
        double coherence = rotation.Magnitude / products / (MatrixAlgebra.Energy(samples) / samples.Length);
        return (rotation.Phase / (Math.Tau * lag),
            Math.Sqrt(Math.Max(0, 1 / (coherence * coherence) - 1) / products) / (Math.Tau * lag));
    }
}
