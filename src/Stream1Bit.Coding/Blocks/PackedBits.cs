using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Stream1Bit.Coding;

/// <summary>Bits eight to a byte, the first at the top.</summary>
internal static class PackedBits
{
    public static int BytesFor(int bits) => (bits + 7) / 8;

    /// <summary>Copies bits, keeping those before them in the destination and clearing the rest of their last byte.</summary>
    public static void Copy(ReadOnlySpan<byte> source, int from, Span<byte> destination, int to, int count)
    {
        if ((from | to) % 8 == 0)
        {
            int bytes = count / 8;
            source.Slice(from / 8, bytes).CopyTo(destination[(to / 8)..]);
            (from, to, count) = (from + (8 * bytes), to + (8 * bytes), count % 8);
        }

        while (count > 0)
        {
            int step = Math.Min(count, 8 - Math.Max(from % 8, to % 8));
            int bits = (source[from / 8] << (from % 8)) & (0xFF00 >> step) & 0xFF;
            destination[to / 8] = (byte)((destination[to / 8] & (0xFF00 >> (to % 8))) | (bits >> (to % 8)));
            (from, to, count) = (from + step, to + step, count - step);
        }
    }

    /// <summary>Gives every bit a byte of its own, 0 or 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Unpack(ReadOnlySpan<byte> packed, Span<byte> bits)
    {
        for (int i = 0; i < packed.Length; i++)
        {
            // Copies of the byte nine bits apart put each of its bits at the top of a different byte.
            ulong spread = ((packed[i] * 0x8040201008040201UL) >> 7) & 0x0101010101010101UL;
            BinaryPrimitives.WriteUInt64LittleEndian(bits.Slice(8 * i, 8), spread);
        }
    }

    /// <summary>Packs a 1 for each negative LLR. Both spans are a whole number of 16 bits long.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void PackSigns(ReadOnlySpan<sbyte> llrs, Span<byte> packed)
    {
        for (int i = 0; i < llrs.Length / 16; i++)
        {
            Vector128<sbyte> reversed = Vector128.Shuffle(
                Vector128.Create(llrs.Slice(16 * i, 16)), Vector128.Create(7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8));
            BinaryPrimitives.WriteUInt16LittleEndian(packed.Slice(2 * i, 2), (ushort)reversed.ExtractMostSignificantBits());
        }
    }
}
