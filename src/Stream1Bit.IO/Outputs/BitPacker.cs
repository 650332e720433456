namespace Stream1Bit.IO;

/// <summary>Packs labels into bytes, most significant bit first, carrying a part byte from one call to the next.</summary>
internal sealed class BitPacker(int bitsPerLabel)
{
    private byte[] _bytes = [];
    private int _pending, _pendingBits;

    /// <summary>Splits bytes into labels, starting <paramref name="firstBit"/> bits in. Bits past the end are 0.</summary>
    public static void Unpack(ReadOnlySpan<byte> bytes, int firstBit, int bitsPerLabel, Span<byte> labels)
    {
        for (int i = 0, bit = firstBit; i < labels.Length; i++, bit += bitsPerLabel)
        {
            int at = bit >> 3, pair = (at < bytes.Length ? bytes[at] << 8 : 0) | (at + 1 < bytes.Length ? bytes[at + 1] : 0);
            labels[i] = (byte)(pair >> (16 - bitsPerLabel - (bit & 7)) & ((1 << bitsPerLabel) - 1));
        }
    }

    /// <summary>The whole bytes that these labels complete. They are valid until the next call.</summary>
    public ReadOnlySpan<byte> Pack(ReadOnlySpan<byte> labels)
    {
        _bytes = _bytes.Length < labels.Length ? new byte[labels.Length] : _bytes;
        int count = 0;
        foreach (byte label in labels)
        {
            (_pending, _pendingBits) = (_pending << bitsPerLabel | label, _pendingBits + bitsPerLabel);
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
