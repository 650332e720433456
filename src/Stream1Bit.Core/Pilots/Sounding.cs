using System.Numerics;

namespace Stream1Bit;

/// <summary>How a link measures its channel: by so many pilots, or with 0 not at all.</summary>
internal readonly record struct Sounding(int Tx, int Rx, int Pilots)
{
    /// <summary>To be found, or to show the noise, so many pilots must be repeats of earlier ones.</summary>
    public const int FewestRepeated = 64;

    private const int MostPilots = 1 << 16;

    /// <summary>P, the order of the Hadamard matrix.</summary>
    public int Period => (int)BitOperations.RoundUpToPowerOf2((uint)Tx);

    /// <summary>The fewest pilots that a receiver can find without knowing where they are.</summary>
    public int FewestToFind => Period + Math.Max(Period, FewestRepeated);

    /// <summary>The vectors that open each channel block.</summary>
    public int Length => Pilots == 0 ? 0 : Pilots + Preamble.PrecodedVectors;

    /// <summary>What the estimate's error adds to each antenna's noise variance: about N/T.</summary>
    public double AddedNoise
    {
        get
        {
            (int repeats, int extra) = Math.DivRem(Pilots, Period);
            double inverseRepeats = (double)extra / (repeats + 1) + (double)(Period - extra) / repeats;
            return Pilots == 0 ? 0 : Tx * inverseRepeats / Period / Period;
        }
    }

    /// <summary>The pilots as they were received and in double precision, and the means of their repeats.</summary>
    public double MemoryBytes => Pilots == 0 ? 0 : Rx * (32.0 * Pilots + 32.0 * Period);

    public void Validate(long coherence)
    {
        FormattableString advice =
            $"--pilots is {Pilots}, but {Tx} antennas need between {Period} and {MostPilots}, or 0 for a known channel.";
        Require.That(Pilots is >= 0 and <= MostPilots, advice);
        Require.Together(Pilots == 0 || Pilots >= Period, advice);
        Require.That(
            coherence > Length,
            $"--coherence is {coherence}, which leaves no room for data after the {Length} vectors that open each channel.");
    }
}
