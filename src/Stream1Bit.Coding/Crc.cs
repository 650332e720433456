using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Stream1Bit.Coding;

/// <summary>The CRCs of TS 38.212 §5.1. The register starts at zero, nothing is reflected, and there is no final XOR.</summary>
public sealed class Crc
{
    // Entry 256 n + b is the remainder of byte b followed by n zero bytes, at the top of 32 bits.
    private readonly uint[] _remainders = new uint[8 * 256];
    private readonly uint _polynomial;

    private Crc(int bits, uint polynomial)
    {
        Bits = bits;
        _polynomial = polynomial << (32 - bits);
        for (int i = 0; i < _remainders.Length; i++)
        {
            _remainders[i] = Shift(i < 256 ? (uint)i << 24 : _remainders[i - 256], 8);
        }
    }

    /// <summary>0x864CFB, for transport blocks of more than 3824 bits.</summary>
    public static Crc Crc24A { get; } = new(24, 0x864CFB);

    /// <summary>0x800063, for code blocks.</summary>
    public static Crc Crc24B { get; } = new(24, 0x800063);

    /// <summary>0xB2B117, for broadcast and downlink control.</summary>
    public static Crc Crc24C { get; } = new(24, 0xB2B117);

    /// <summary>0x1021, for transport blocks of up to 3824 bits.</summary>
    public static Crc Crc16 { get; } = new(16, 0x1021);

    /// <summary>0x621, for uplink control.</summary>
    public static Crc Crc11 { get; } = new(11, 0x621);

    /// <summary>0x21, for short uplink control.</summary>
    public static Crc Crc6 { get; } = new(6, 0x21);

    /// <summary>The number of parity bits.</summary>
    public int Bits { get; }

    /// <summary>The parity of whole bytes. The first bit is the most significant, in each byte and in the result.</summary>
    public uint Compute(ReadOnlySpan<byte> data) => Divide(data) >> (32 - Bits);

    /// <summary>The parity of the first <paramref name="bitCount"/> bits of <paramref name="data"/>.</summary>
    public uint Compute(ReadOnlySpan<byte> data, int bitCount)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(bitCount);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(bitCount, 8L * data.Length);
        (int bytes, int rest) = Math.DivRem(bitCount, 8);
        uint register = Divide(data[..bytes]);
        if (rest > 0)
        {
            register = Shift(register ^ ((uint)data[bytes] >> (8 - rest) << (32 - rest)), rest);
        }

        return register >> (32 - Bits);
    }

    /// <summary>Writes the parity of the first <paramref name="dataBits"/> bits after them.</summary>
    internal void Append(Span<byte> block, int dataBits)
    {
        Span<byte> parity = stackalloc byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(parity, Compute(block, dataBits) << (32 - Bits));
        PackedBits.Copy(parity, 0, block, dataBits, Bits);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private uint Divide(ReadOnlySpan<byte> data)
    {
        uint[] table = _remainders;
        uint register = 0;
        for (; data.Length >= 8; data = data[8..])
        {
            uint head = register ^ BinaryPrimitives.ReadUInt32BigEndian(data);
            register = table[(3 * 256) + data[4]] ^ table[(2 * 256) + data[5]] ^ table[256 + data[6]] ^ table[data[7]]
                ^ table[(7 * 256) + (head >> 24)] ^ table[(6 * 256) + (byte)(head >> 16)]
                ^ table[(5 * 256) + (byte)(head >> 8)] ^ table[(4 * 256) + (byte)head];
        }

        foreach (byte next in data)
        {
            register = (register << 8) ^ table[(register >> 24) ^ next];
        }

        return register;
    }

    private uint Shift(uint register, int bits)
    {
        for (int i = 0; i < bits; i++)
        {
            register = (register << 1) ^ ((register >> 31) * _polynomial);
        }

        return register;
    }
}
