using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Stream1Bit;

/// <summary>
/// Scrambles coded labels by their position in the stream, whatever the seed. A block of zeros then uses the whole alphabet,
/// and neither silence nor a block from elsewhere in the stream can pass for one.
/// </summary>
internal sealed class BlockScrambler(Mcs mcs)
{
    /// <summary>For each byte, the sign bits of eight floats, the first from its highest bit.</summary>
    private static readonly Vector256<float>[] Signs =
    [
        .. Enumerable.Range(0, 256).Select(bits => Vector256.Create<float>(
            [.. Enumerable.Range(0, 8).Select(i => (bits << i & 0x80) == 0 ? 0f : -0f)])),
    ];

    private readonly BitSource _masks = new(0, RandomPurpose.BlockScrambler, mcs.Streams, mcs.Modulation.BitsPerSymbol);

    /// <summary>What the labels from <paramref name="position"/> on are XORed with.</summary>
    public void FillMasks(long position, Span<byte> masks) => _masks.Fill(position, masks);

    /// <summary>Copies LLRs, with their signs flipped where the masks have a 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Unscramble(ReadOnlySpan<float> llrs, ReadOnlySpan<byte> masks, Span<float> destination)
    {
        (int bits, int symbol, Vector256<float>[] signs) = (mcs.Modulation.BitsPerSymbol, 0, Signs);
        int end = masks.Length * bits;

        // Eight are written at a time, and the next symbol's replace those that were too many.
        for (int at = 0; at + 8 <= end; at += bits, symbol++)
        {
            (Vector256.Create(llrs.Slice(at, 8)) ^ signs[(byte)(masks[symbol] << (8 - bits))]).CopyTo(destination.Slice(at, 8));
        }

        for (int at = symbol * bits; at < end; at++)
        {
            destination[at] = (masks[at / bits] >> (bits - 1 - at % bits) & 1) == 0 ? llrs[at] : -llrs[at];
        }
    }
}
