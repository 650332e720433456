using System.Numerics;

namespace Stream1Bit.IO;

/// <summary>How the entries of an array are stored. Unlike samples, they are never scaled.</summary>
/// <param name="Kind">The kind of number.</param>
/// <param name="PartBytes">The size of a real entry, or of half a complex one.</param>
/// <param name="BigEndian">The byte order.</param>
/// <param name="IsComplex">Whether an imaginary part follows each real part.</param>
internal readonly record struct ElementType(NumberKind Kind, int PartBytes, bool BigEndian = false, bool IsComplex = false)
{
    public int Bytes => IsComplex ? 2 * PartBytes : PartBytes;

    public bool IsSupported => PartBytes is 2 or 4 or 8 || (PartBytes == 1 && Kind != NumberKind.Float);

    public Complex Read(ReadOnlySpan<byte> entry) => new(ReadPart(entry), IsComplex ? ReadPart(entry[PartBytes..]) : 0);

    /// <summary>Reads entries one after another, and hands each to <paramref name="take"/> with its index.</summary>
    public void ReadEach(Stream stream, int count, Action<int, Complex> take)
    {
        const int BlockEntries = 4096;
        byte[] block = new byte[Math.Min(count, BlockEntries) * Bytes];
        for (int index = 0; index < count; index++)
        {
            if (index % BlockEntries == 0)
            {
                stream.ReadExactly(block, 0, Math.Min(count - index, BlockEntries) * Bytes);
            }

            take(index, Read(block.AsSpan(index % BlockEntries * Bytes)));
        }
    }

    private double ReadPart(ReadOnlySpan<byte> part)
    {
        ulong bits = 0;
        for (int index = 0; index < PartBytes; index++)
        {
            bits = bits << 8 | part[BigEndian ? index : PartBytes - 1 - index];
        }

        int unused = 64 - 8 * PartBytes;
        return (Kind, PartBytes) switch
        {
            (NumberKind.Unsigned, _) => bits,
            (NumberKind.Signed, _) => (long)(bits << unused) >> unused,
            (_, 2) => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
            (_, 4) => BitConverter.UInt32BitsToSingle((uint)bits),
            _ => BitConverter.UInt64BitsToDouble(bits),
        };
    }
}
