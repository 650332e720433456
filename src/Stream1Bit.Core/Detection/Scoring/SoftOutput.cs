namespace Stream1Bit;

/// <summary>Decisions and LLRs for a decoder, from any detector.</summary>
internal static class SoftOutput
{
    /// <summary>Odds of 5e8 to 1.</summary>
    public const float FullClip = 20;

    /// <summary>
    /// A search keeps all within twice its clip, so a low one is far cheaper. This one decodes as well as the full.
    /// </summary>
    public const float SearchClip = 6;

    /// <summary>Min-sum decoding does not depend on the scale, so one magnitude serves every hard decision.</summary>
    private const float HardMagnitude = 4;

    public static void Detect(IDetector detector, Mode mode, SignalTile received, Span<byte> labels, Span<float> llrs)
    {
        if (detector is IJointDetector joint)
        {
            joint.Detect(received, labels, SearchClip, llrs);
            return;
        }

        detector.Detect(received, labels);
        if (detector is ISoftDetector soft)
        {
            soft.ComputeLlrs(received, FullClip, llrs);
        }
        else
        {
            FromLabels(labels, mode.Modulation.BitsPerSymbol, llrs);
        }
    }

    public static void FromLabels(ReadOnlySpan<byte> labels, int bitsPerSymbol, Span<float> llrs)
    {
        for (int i = 0, at = 0; i < labels.Length; i++)
        {
            for (int bit = bitsPerSymbol - 1; bit >= 0; bit--)
            {
                llrs[at++] = HardMagnitude * (1 - 2 * (labels[i] >> bit & 1));
            }
        }
    }
}
