using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit.Coding;

/// <summary>Turns LLRs of any scale into the decoder's bytes.</summary>
internal static class Quantiser
{
    private const int Samples = 512;

    // A magnitude's key is the upper half of its float, which sorts as the float does.
    private const int KeyShift = 16, InfinityBits = 0x7F800000;

    /// <summary>How far LLRs may be from their expected size and still be taken at their word.</summary>
    private const float Tolerance = 1.2f;

    /// <summary>Smaller LLRs are amplified no further, lest a detector's rounding errors on silence pass for a signal.</summary>
    private const float LeastMagnitude = 1e-3f;

    /// <summary>
    /// Steps for one unit of these LLRs. A code of rate R leans on the strongest share R of its bits and must mend the rest,
    /// so the magnitude a little below that share has to be resolved well. Near the code's limit that magnitude is about
    /// 0.9 + 2.4 R for true LLRs of any modulation. Unlike a mean, it moves with neither clipping nor a few huge values.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float ScaleFor(ReadOnlySpan<float> llrs, int blockBits)
    {
        Span<short> keys = stackalloc short[Samples];
        int samples = Math.Min(Samples, llrs.Length);
        for (int i = 0; i < samples; i++)
        {
            // Steps of the golden ratio favour no bit of a symbol and no stream.
            int at = samples == llrs.Length ? i : (int)(((ulong)((uint)i * 0x9E3779B9u) * (ulong)llrs.Length) >> 32);
            int bits = BitConverter.SingleToInt32Bits(llrs[at]) & int.MaxValue;
            keys[i] = (short)(bits > InfinityBits ? 0 : bits >> KeyShift);
        }

        int received = CountAtLeast(keys, 1);
        if (received == 0)
        {
            return MinSum.StepsPerNat;
        }

        float rate = Math.Min(0.95f, (float)blockBits * samples / ((float)llrs.Length * received));
        int strong = Math.Max(1, (int)(received * (0.25f + (0.75f * rate))));
        int key = 0;
        for (int bit = 1 << 14; bit > 0; bit >>= 1)
        {
            key |= CountAtLeast(keys, key | bit) >= strong ? bit : 0;
        }

        float found = Math.Clamp(BitConverter.Int32BitsToSingle(key << KeyShift), LeastMagnitude, float.MaxValue);
        float expected = 0.9f + (2.4f * rate);
        float least = expected / Tolerance;

        // If the strongest share R is large enough as it is, the rest are weak from a fade and not from their scale.
        int leastKey = BitConverter.SingleToInt32Bits(least) >> KeyShift;
        bool isFaded = found < least && CountAtLeast(keys, leastKey) >= received * rate;
        return MinSum.StepsPerNat * (isFaded ? 1 : Math.Clamp(found, least, expected * Tolerance) / found);
    }

    /// <summary>Scales, clips and rounds. NaN becomes 0. The destination needs <see cref="Workspace.Slack"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Quantise(ReadOnlySpan<float> llrs, float scale, Span<sbyte> steps)
    {
        int lanes = Vector<sbyte>.Count, whole = llrs.Length / lanes * lanes;
        var scales = new Vector<float>(scale);
        for (int i = 0; i < whole; i += lanes)
        {
            ToBytes(llrs.Slice(i, lanes), scales).CopyTo(steps[i..]);
        }

        Span<float> last = stackalloc float[lanes];
        llrs[whole..].CopyTo(last);
        ToBytes(last, scales).CopyTo(steps[whole..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<sbyte> ToBytes(ReadOnlySpan<float> llrs, Vector<float> scale)
    {
        int lanes = Vector<float>.Count;
        return Vector.Narrow(
            Vector.Narrow(ToSteps(llrs, scale), ToSteps(llrs[lanes..], scale)),
            Vector.Narrow(ToSteps(llrs[(2 * lanes)..], scale), ToSteps(llrs[(3 * lanes)..], scale)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> ToSteps(ReadOnlySpan<float> llrs, Vector<float> scale)
    {
        Vector<float> scaled = new Vector<float>(llrs) * scale, most = new(MinSum.MostChannel);
        scaled = Vector.AndNot(scaled, Vector.IsNaN(scaled));
        return Vector.ConvertToInt32Native(Vector.Round(Vector.MinNative(Vector.MaxNative(scaled, -most), most)));
    }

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
