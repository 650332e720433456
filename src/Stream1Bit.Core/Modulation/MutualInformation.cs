using System.Collections.Concurrent;

namespace Stream1Bit;

/// <summary>
/// The share of a bit that a max-log LLR holds in Gaussian noise, 1 − E log₂(1 + e^∓LLR), over a constellation's bits.
/// </summary>
internal static class MutualInformation
{
    private const int LowestDb = -30, HighestDb = 40;

    private static readonly ConcurrentDictionary<Constellation, double[]> Tables = [];

    /// <summary>At a ratio of signal to noise, which is not in dB.</summary>
    public static double PerBit(Constellation constellation, double snr)
    {
        double[] table = Tables.GetOrAdd(constellation, Tabulate);
        double at = 10 * Math.Log10(snr) - LowestDb;
        int below = (int)Math.Clamp(at, 0, table.Length - 2);
        return at > 0 ? double.Lerp(table[below], table[below + 1], Math.Min(at - below, 1)) : table[0] * Math.Pow(10, at / 10);
    }

    private static double[] Tabulate(Constellation constellation) =>
        [.. Enumerable.Range(LowestDb, HighestDb - LowestDb + 1).Select(db => Integrate(constellation, Math.Pow(10, db / 10.0)))];

    /// <summary>Both axes are alike, and so are both halves of one.</summary>
    private static double Integrate(Constellation constellation, double snr)
    {
        const double Reach = 5, Step = 0.4;
        (int levels, int bits) = (constellation.Levels, constellation.BitsPerSymbol);
        Span<double> least = stackalloc double[bits];
        double Amplitude(int level) => (level - (levels - 1) / 2.0) * constellation.Spacing;
        int Bit(int level, int i) => constellation.IndexAt(level, 0) >> (bits - 1 - 2 * i) & 1;
        (double loss, double weights) = (0, 0);
        for (int sent = 0; sent < levels / 2; sent++)
        {
            for (double noise = -Reach; noise < Reach + Step / 2; noise += Step)
            {
                double received = Amplitude(sent) + noise / Math.Sqrt(2 * snr), weight = Math.Exp(-noise * noise / 2);
                least.Fill(double.MaxValue);
                for (int level = 0; level < levels; level++)
                {
                    double distance = (received - Amplitude(level)) * (received - Amplitude(level)) * snr;
                    for (int i = 0; i < bits / 2; i++)
                    {
                        least[2 * i + Bit(level, i)] = Math.Min(least[2 * i + Bit(level, i)], distance);
                    }
                }

                for (int i = 0; i < bits / 2; i++, weights += weight)
                {
                    loss += weight * Math.Log2(1 + Math.Exp(least[2 * i + Bit(sent, i)] - least[2 * i + 1 - Bit(sent, i)]));
                }
            }
        }

        return Math.Max(1e-9, 1 - loss / weights);
    }
}
