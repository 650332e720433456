using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit.Coding;

/// <summary>Chooses the quantiser's gain for LLRs of any scale, from a sample of their magnitudes.</summary>
/// <remarks>
/// One gain suits the LLRs of one SNR. Where some are far weaker than others, magnitudes cannot tell whether the weak ones
/// are a fade to be ignored, or the signal beside bits that are certain. Such a block gets an attempt for each.
/// </remarks>
internal static class GainControl
{
    public const int MostAttempts = 3;

    private const int Samples = 512;

    // A magnitude's key is the upper half of its float, which sorts as the float does.
    private const int KeyShift = 16, InfinityBits = 0x7F800000;

    /// <summary>How far LLRs may be from their expected size and still be taken at their word.</summary>
    private const float Tolerance = 1.2f;

    /// <summary>Smaller LLRs are amplified no further, lest a detector's rounding errors on silence pass for a signal.</summary>
    private const float LeastMagnitude = 1e-3f;

    private const float TrueGain = MinSum.StepsPerNat;

    /// <summary>Under this many steps an LLR is too coarsely rounded to be relied on.</summary>
    private const float WeakSteps = 4;

    /// <summary>Fills in the attempts that a block is worth, the most promising first, and returns how many they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Plan(ReadOnlySpan<float> llrs, int blockBits, Span<Attempt> attempts)
    {
        Span<short> keys = stackalloc short[Samples];
        int samples = Sample(llrs, keys), received = CountAtLeast(keys, 1);
        if (received == 0)
        {
            attempts[0] = new(TrueGain, KeepsSigns: false);
            return 1;
        }

        float rate = Math.Min(0.95f, (float)blockBits * samples / ((float)llrs.Length * received));
        float bulk = GainForBulk(keys, received, rate);
        int weak = received - CountFrom(keys, WeakSteps / bulk);
        if (weak == 0 || CountFrom(keys, LeastMagnitude) < received / 16f)
        {
            // Where the sample has no weak LLR, those that it missed are too few to do harm, and may be needed.
            attempts[0] = new(bulk, KeepsSigns: weak == 0);
            return 1;
        }

        // Three minima do best on true LLRs as they are. A bulk that needs far more gain is taken to be scaled.
        Attempt quick = new(bulk, KeepsSigns: false);
        Attempt careful = new(bulk > 4 * TrueGain ? bulk : TrueGain, KeepsSigns: true, UsesThreeMinima: true);
        if (!HasWeakLevel(keys, received, bulk))
        {
            attempts[0] = quick;
            attempts[1] = careful with { Gain = Math.Min(careful.Gain, 2 * bulk) };
            return HasHugeLevel(keys, received, bulk) ? 2 : 1;
        }

        // The fine gain gives the weak level's upper quartile what true LLRs have near a code's limit, 2.5.
        float fine = Math.Min(2.5f * TrueGain / MagnitudeAt(keys, received - weak + 1 + (weak / 4)), float.MaxValue);
        bool clipsAll = CountFrom(keys, MinSum.MostChannel / TrueGain) == received;
        careful = clipsAll ? careful with { Gain = fine } : careful;
        (attempts[0], attempts[1]) = careful.Gain < 2 * bulk ? (quick, careful) : (careful, quick);
        attempts[2] = careful with { Gain = fine };

        // Bytes bear three octaves too little gain, but only one too much.
        return fine > 8 * careful.Gain || fine < careful.Gain / 2 ? 3 : 2;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Sample(ReadOnlySpan<float> llrs, Span<short> keys)
    {
        int samples = Math.Min(Samples, llrs.Length);
        for (int i = 0; i < samples; i++)
        {
            // Steps of the golden ratio favour no bit of a symbol and no stream.
            int at = samples == llrs.Length ? i : (int)(((ulong)((uint)i * 0x9E3779B9u) * (ulong)llrs.Length) >> 32);
            int bits = BitConverter.SingleToInt32Bits(llrs[at]) & int.MaxValue;
            keys[i] = (short)(bits > InfinityBits ? 0 : bits >> KeyShift);
        }

        return samples;
    }

    /// <summary>
    /// A code of rate R leans on the strongest share R of its bits and must mend the rest, so the magnitude a little below that
    /// share has to be resolved well. Near the code's limit that magnitude is about 0.9 + 2.4 R for true LLRs of any
    /// modulation. Unlike a mean, it moves with neither clipping nor a few huge values.
    /// </summary>
    private static float GainForBulk(ReadOnlySpan<short> keys, int received, float rate)
    {
        int strong = Math.Max(1, (int)(received * (0.25f + (0.75f * rate))));
        float found = Math.Clamp(MagnitudeAt(keys, strong), LeastMagnitude, float.MaxValue);
        float expected = 0.9f + (2.4f * rate);
        float least = expected / Tolerance;

        // If the strongest share R is large enough as it is, the rest are weak from a fade and not from their scale.
        bool isFaded = found < least && CountFrom(keys, least) >= received * rate;
        return TrueGain * (isFaded ? 1 : Math.Clamp(found, least, expected * Tolerance) / found);
    }

    /// <summary>
    /// Whether magnitudes crowd near zero. At one SNR their density is about even from 0 to 16 steps, so each quartering of
    /// that range leaves a quarter of them. The margin is for dense QAM, and four standard deviations of the sample.
    /// </summary>
    private static bool HasWeakLevel(ReadOnlySpan<short> keys, int received, float gain)
    {
        float even = 1.5f * (received - CountFrom(keys, 4 * WeakSteps / gain));
        for (float steps = WeakSteps; steps >= 0.25f; steps /= 4)
        {
            even /= 4;
            if (received - CountFrom(keys, steps / gain) > even + (4 * MathF.Sqrt(even)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether few magnitudes lie from 32 to 64 steps, between many that are less and many that are more.</summary>
    private static bool HasHugeLevel(ReadOnlySpan<short> keys, int received, float gain)
    {
        int huge = CountFrom(keys, 64 / gain), notSmall = CountFrom(keys, 32 / gain);
        return 4 * (notSmall - huge + 1) < Math.Min(received - notSmall, huge);
    }

    /// <summary>The magnitude of this rank, the strongest being 1.</summary>
    private static float MagnitudeAt(ReadOnlySpan<short> keys, int rank)
    {
        int key = 0;
        for (int bit = 1 << 14; bit > 0; bit >>= 1)
        {
            key |= CountAtLeast(keys, key | bit) >= rank ? bit : 0;
        }

        return BitConverter.Int32BitsToSingle(key << KeyShift);
    }

    private static int CountFrom(ReadOnlySpan<short> keys, float magnitude) =>
        CountAtLeast(keys, BitConverter.SingleToInt32Bits(magnitude) >> KeyShift);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int CountAtLeast(ReadOnlySpan<short> keys, int least)
    {
        Vector<short> counts = Vector<short>.Zero, below = new((short)(least - 1));
        for (; keys.Length >= Vector<short>.Count; keys = keys[Vector<short>.Count..])
        {
            counts -= Vector.GreaterThan(new Vector<short>(keys), below);
        }

        return Vector.Sum(counts);
    }
}
