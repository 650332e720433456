using Stream1Bit.Coding;

namespace Stream1Bit;

/// <summary>How a code block lies on a link: over all streams, and in a whole number of vectors.</summary>
/// <param name="Mcs">A mode that has a code rate.</param>
/// <param name="BlockBits">The information bits, the CRC included.</param>
/// <param name="Padding">Further vectors of parity, which fill what is left of a channel.</param>
internal readonly record struct BlockFormat(Mcs Mcs, int BlockBits, int Padding = 0)
{
    public const double LowestRate = 0.2, HighestRate = 0.95;

    /// <summary>The standard's smallest transport block, with its CRC.</summary>
    private const int LeastBlockBits = 40;

    private const int MostIterations = 100;

    /// <summary>Rounded up, so the true rate is at most the one asked for.</summary>
    public int Vectors => (int)Math.Ceiling(BlockBits / Mcs.CodeRate!.Value / Mcs.BitsPerVector - 1e-9) + Padding;

    public int DataBits => BlockBits - BlockCode.CrcBits;

    public bool CanBeMade => BlockCode.CanMake(BlockBits, Vectors * Mcs.BitsPerVector, Mcs.Modulation.BitsPerSymbol);

    /// <summary>Refuses what the standard cannot make, and names the nearest that it can.</summary>
    public static void Validate(Mcs mcs, int blockBits, int iterations)
    {
        Require.InRange("--iterations", iterations, 1, MostIterations);
        int bits = Math.Clamp(blockBits, LeastBlockBits, BlockCode.MostBlockBits);
        Require.That(
            bits == blockBits,
            $"--block-bits is {blockBits}, outside {LeastBlockBits} to {BlockCode.MostBlockBits}. The nearest is {bits}.");
        if (mcs.CodeRate is not { } rate)
        {
            return;
        }

        double nearest = NearestRate(mcs, bits, rate);

        Require.That(
            nearest == rate,
            $"--code-rate is {rate:G4}, which the code cannot make with blocks of {bits} bits. The nearest is {nearest}.");
    }

    public static double NearestRate(Mcs mcs, int blockBits, double rate)
    {
        double nearest = double.IsNaN(rate) ? HighestRate : Math.Clamp(rate, LowestRate, HighestRate);
        while (!new BlockFormat(mcs with { CodeRate = nearest }, blockBits).CanBeMade && nearest > LowestRate)
        {
            nearest = Math.Ceiling(100 * nearest - 1 - 1e-9) / 100;
        }

        return nearest;
    }

    public BlockCode NewCode() => new(BlockBits, Vectors * Mcs.BitsPerVector, Mcs.Modulation.BitsPerSymbol);
}
