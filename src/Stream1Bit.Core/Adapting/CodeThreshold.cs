namespace Stream1Bit;

/// <summary>What LLRs must hold for the decoder to lose well under one block in a hundred.</summary>
internal static class CodeThreshold
{
    private const int UsualIterations = 12;

    private static readonly double[] Rates = [0.2, 0.33, 0.5, 0.75, 0.88, 0.95];

    /// <summary>How far under the LLRs' share long blocks begin to decode, from the error rates in docs/ldpc.md.</summary>
    private static readonly double[] Gaps = [0.064, 0.073, 0.074, 0.047, 0.030, 0.020];

    public static double Information(double rate, int blockBits, int iterations)
    {
        const double Deviations = 3;
        int above = Math.Clamp(Array.FindIndex(Rates, each => each >= rate), 1, Rates.Length - 1);
        double gap = double.Lerp(Gaps[above - 1], Gaps[above], (rate - Rates[above - 1]) / (Rates[above] - Rates[above - 1]));

        // What one bit holds varies by about this much, and both a block and a trial average it over only so many bits.
        double deviation = Math.Sqrt((2.4 * rate * (1 - rate) + 0.1) * (rate / blockBits + 1.0 / LlrTrial.Bits));
        return rate + gap * Math.Pow(Math.Max(1, (double)UsualIterations / iterations), 0.9) + Deviations * deviation;
    }
}
