namespace Stream1Bit.IO;

/// <summary>Packs labels into bytes, most significant bit first, carrying a part byte from one call to the next.</summary>
internal sealed class BitPacker(int bitsPerSymbol)
{
    private byte[] _bytes = [];
    private int _pending, _pendingBits;

    /// <summary>Splits bytes into labels, starting <paramref name="firstBit"/> bits in. Bits past the end are 0.</summary>
    public static void Unpack(ReadOnlySpan<byte> bytes, int firstBit, int bitsPerSymbol, Span<byte> indices)
    {
        for (int i = 0, bit = firstBit; i < indices.Length; i++, bit += bitsPerSymbol)
        {
            int at = bit >> 3, pair = (at < bytes.Length ? bytes[at] << 8 : 0) | (at + 1 < bytes.Length ? bytes[at + 1] : 0);
            indices[i] = (byte)(pair >> (16 - bitsPerSymbol - (bit & 7)) & ((1 << bitsPerSymbol) - 1));
        }
    }

    /// <summary>The whole bytes that these labels complete. They are valid until the next call.</summary>
    public ReadOnlySpan<byte> Pack(ReadOnlySpan<byte> indices)
    {
        _bytes = _bytes.Length < indices.Length ? new byte[indices.Length] : _bytes;
        int count = 0;
        foreach (byte index in indices)
        {
            (_pending, _pendingBits) = (_pending << bitsPerSymbol | index, _pendingBits + bitsPerSymbol);
            if (_pendingBits >= 8)
            {
                _pendingBits -= 8;
                _bytes[count++] = (byte)(_pending >> _pendingBits);
            }
        }

        return _bytes.AsSpan(0, count);
    }

    /// <summary>The last part byte, filled up with zeros, if there is one.</summary>
    public byte[] Remainder() => _pendingBits == 0 ? [] : [(byte)(_pending << (8 - _pendingBits))];
}
