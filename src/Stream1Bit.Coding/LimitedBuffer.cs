using System.Numerics;

namespace Stream1Bit.Coding;

/// <summary>The size from which TS 38.212 §5.4.2.1 limits the circular buffer.</summary>
public static class LimitedBuffer
{
    /// <summary>The values of n_PRB,LBRM in Table 5.4.2.1-1.</summary>
    private static readonly int[] ResourceBlocks = [32, 66, 107, 135, 162, 217, 273];

    /// <summary>TBS_LBRM, for <see cref="TransportBlockCode.WithLimitedBuffer"/>.</summary>
    /// <param name="mostResourceBlocks">Those of the widest bandwidth part that is configured: 1 to 275.</param>
    /// <param name="mostBitsPerSymbol">6, or 8 or 10 where the MCS table of 256-QAM or 1024-QAM is configured.</param>
    /// <param name="mostLayers">The most that one transport block may have: 1 to 4.</param>
    /// <exception cref="ArgumentOutOfRangeException">An argument is outside its range.</exception>
    public static int TransportBlockBits(int mostResourceBlocks, int mostBitsPerSymbol, int mostLayers)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(mostResourceBlocks);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(mostResourceBlocks, 275);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(mostLayers);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(mostLayers, 4);
        if (mostBitsPerSymbol is not (6 or 8 or 10))
        {
            throw new ArgumentOutOfRangeException(
                nameof(mostBitsPerSymbol), $"An MCS table goes up to 6, 8 or 10 bits per symbol, not {mostBitsPerSymbol}.");
        }

        // TS 38.214 §5.1.3.2 with 156 resource elements per block and R = 948/1024, which always makes several code blocks.
        int resourceBlocks = ResourceBlocks.FirstOrDefault(count => count >= mostResourceBlocks, ResourceBlocks[^1]);
        double information = (156 * resourceBlocks * mostBitsPerSymbol * mostLayers * (948 / 1024.0)) - 24;
        int step = 1 << (BitOperations.Log2((uint)information) - 5);
        int withCrc = (step * (int)Math.Round(information / step, MidpointRounding.AwayFromZero)) + 24;
        int unit = 8 * Segmentation.CountBlocks(BaseGraph.One, withCrc);
        return ((withCrc + unit - 1) / unit * unit) - 24;
    }
}
