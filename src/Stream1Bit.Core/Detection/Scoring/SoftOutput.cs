using System.Numerics;

namespace Stream1Bit;

/// <summary>Decisions and LLRs for a decoder, from any detector.</summary>
internal static class SoftOutput
{
    /// <summary>Odds of 5e8 to 1.</summary>
    public const float FullClip = 20;

    /// <summary>
    /// A search keeps all within twice its clip, so a low one is far cheaper. docs/coding.md has what it costs.
    /// </summary>
    public const float SearchClip = 4.5f;

    /// <summary>A bit that was clipped is as a rule far surer than the clip, and the decoder is told so.</summary>
    private const float BeyondClip = 7;

    /// <summary>Min-sum decoding does not depend on the scale, so one magnitude serves every hard decision.</summary>
    private const float HardMagnitude = 4;

    public static void Detect(IDetector detector, Mcs mcs, SignalTile received, Span<byte> indices, Span<float> llrs)
    {
        if (detector is IJointDetector joint)
        {
            joint.Detect(received, indices, SearchClip, llrs);
            RaiseClipped(llrs);
            return;
        }

        detector.Detect(received, indices);
        if (detector is ISoftDetector soft)
        {
            soft.ComputeLlrs(received, FullClip, llrs);
        }
        else
        {
            FromIndices(indices, mcs.Modulation.BitsPerSymbol, llrs);
        }
    }

    public static void FromIndices(ReadOnlySpan<byte> indices, int bitsPerSymbol, Span<float> llrs)
    {
        for (int i = 0, at = 0; i < indices.Length; i++)
        {
            for (int bit = bitsPerSymbol - 1; bit >= 0; bit--)
            {
                llrs[at++] = HardMagnitude * (1 - 2 * (indices[i] >> bit & 1));
            }
        }
    }

    private static void RaiseClipped(Span<float> llrs)
    {
        for (; llrs.Length >= Vector<float>.Count; llrs = llrs[Vector<float>.Count..])
        {
            var some = new Vector<float>(llrs);
            Vector<int> isClipped = Vector.Equals(Vector.Abs(some), new(SearchClip));
            Vector.ConditionalSelect(isClipped, Vector.CopySign(new(BeyondClip), some), some).CopyTo(llrs);
        }

        foreach (ref float llr in llrs)
        {
            llr = Math.Abs(llr) == SearchClip ? float.CopySign(BeyondClip, llr) : llr;
        }
    }
}
