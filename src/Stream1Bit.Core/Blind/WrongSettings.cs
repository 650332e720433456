using System.Numerics;

namespace Stream1Bit;

/// <summary>Finds what the transmitter's settings are when its pilots are not followed by the known symbols expected.</summary>
internal static class WrongSettings
{
    /// <summary>The end of the pilots is found to within so many vectors, and the known symbols settle the rest.</summary>
    private const int EndSlack = 24;

    /// <summary>Trial offsets. The known symbols lose 5% of their energy half way between two of these.</summary>
    private const int Offsets = 4 * Preamble.KnownVectors;

    /// <summary>The mode whose known symbols explain a whole preamble's far better than those of its own mode, if any.</summary>
    public static Mcs? OtherMcs(Preamble preamble, ReadOnlySpan<float> samples)
    {
        ComplexMatrix received = preamble.PrecodedPart(samples).TakeRows(0, Preamble.KnownVectors);
        int mostStreams = Math.Min(LinkLimits.MostStreams, Math.Min(preamble.Sounding.Tx, preamble.Sounding.Rx));
        (Mcs best, double evidence) = Enumerable.Range(1, mostStreams)
            .SelectMany(streams => Constellation.All.Select(modulation => new Mcs(streams, modulation)))
            .Select(mcs => (mcs, Evidence: BestEvidence(new(mcs), received)))
            .MaxBy(trial => trial.Evidence);
        return evidence > Math.Max(KnownSymbols.Convincing, BestEvidence(preamble.Known, received)) + KnownSymbols.Margin
            ? best
            : null;
    }

    /// <summary>The number of pilots that begin some vectors, if the known symbols confirm one that is not expected.</summary>
    public static int? OtherPilots(Preamble preamble, ReadOnlySpan<float> vectors)
    {
        int rx = preamble.Sounding.Rx, longest = vectors.Length / (2 * rx) - Preamble.KnownVectors;
        var all = new Excerpt(vectors.ToArray(), rx);
        int end = EndOfPilots(new(preamble.Sounding with { Pilots = longest }, preamble.Mcs), vectors);
        ComplexMatrix KnownAfter(int count) => new(Preamble.KnownVectors, rx, (t, m) => all[count + t, m]);
        (int pilots, double evidence) = Enumerable.Range(end - EndSlack, 2 * EndSlack + 1)
            .Select(count => Math.Min(count, longest))
            .Select(count => (count, Evidence: BestEvidence(preamble.Known, KnownAfter(count))))
            .MaxBy(trial => trial.Evidence);
        return evidence > KnownSymbols.Convincing + KnownSymbols.Margin && pilots != preamble.Pilots ? pilots : null;
    }

    private static double BestEvidence(KnownSymbols known, ComplexMatrix received) =>
        Enumerable.Range(0, Offsets).Select(step => (double)step / Offsets).Max(known.EvidenceIn(received));

    /// <summary>Where vectors one period apart cease to be alike.</summary>
    private static int EndOfPilots(Preamble longest, ReadOnlySpan<float> vectors)
    {
        Complex[] correlations = longest.Correlations(vectors);
        Complex usual = correlations.Take(Sounding.FewestRepeated).Aggregate(Complex.Add) / Sounding.FewestRepeated;
        (double sum, double highest, int end) = (0, 0, longest.Period);
        for (int t = 0; t < correlations.Length; t++)
        {
            sum += (correlations[t] / usual).Real - 0.5;
            if (sum > highest)
            {
                (highest, end) = (sum, t + longest.Period + 1);
            }
        }

        return Math.Max(end, EndSlack);
    }
}
