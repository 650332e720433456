using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Stream1Bit;

/// <summary>
/// Scrambles coded labels by their position in the stream, whatever the seed. A block of zeros then uses the whole alphabet,
/// and neither silence nor a block from elsewhere in the stream can pass for one.
/// </summary>
internal sealed class BlockScrambler(Mode mode)
{
    /// <summary>For each four bits, the first one highest, the sign bits of four floats.</summary>
    private static readonly Vector128<float>[] Signs =
        [.. Enumerable.Range(0, 16).Select(bits => (Vector128.Create(bits << 28, bits << 29, bits << 30, bits << 31)
            & Vector128.Create(int.MinValue)).AsSingle())];

    private readonly BitSource _masks = new(0, RandomPurpose.BlockScrambler, mode.Streams, mode.Modulation.BitsPerSymbol);

    /// <summary>What the labels from <paramref name="position"/> on are XORed with.</summary>
    public void FillMasks(long position, Span<byte> masks) => _masks.Fill(position, masks);

    /// <summary>Copies LLRs, with their signs flipped where the masks have a 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Unscramble(ReadOnlySpan<float> llrs, ReadOnlySpan<byte> masks, Span<float> destination)
    {
        (int at, int pending, int pendingBits, int bits) = (0, 0, 0, mode.Modulation.BitsPerSymbol);
        foreach (byte mask in masks)
        {
            for ((pending, pendingBits) = (pending << bits | mask, pendingBits + bits); pendingBits >= 4; at += 4)
            {
                pendingBits -= 4;
                (Vector128.Create(llrs.Slice(at, 4)) ^ Signs[pending >> pendingBits & 15]).CopyTo(destination.Slice(at, 4));
            }
        }

        for (; pendingBits > 0; at++)
        {
            destination[at] = (pending >> --pendingBits & 1) == 0 ? llrs[at] : -llrs[at];
        }
    }
}
