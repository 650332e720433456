using System.Buffers.Binary;

namespace Stream1Bit.IO;

/// <summary>
/// What GNU Radio puts before the samples when "pass tags" is on: a magic number, a version, the first item's offset,
/// and tags. The tags have no length prefix, so their PMT values must be walked to find where the samples start.
/// </summary>
internal static class TagHeader
{
    public const int FixedBytes = 19;

    private const int OffsetAt = 3, TagCountAt = 11;

    private static ReadOnlySpan<byte> MagicAndVersion => [0xF0, 0x5F, 0x01];

    /// <summary>The bytes in an element of each kind of uniform vector, from u8 to c64.</summary>
    private static ReadOnlySpan<byte> ElementBytes => [1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16];

    public static bool IsPresent(ReadOnlySpan<byte> message) =>
        message.Length >= FixedBytes && message.StartsWith(MagicAndVersion);

    public static void Write(long offset, Span<byte> message)
    {
        MagicAndVersion.CopyTo(message);
        BinaryPrimitives.WriteInt64LittleEndian(message[OffsetAt..], offset);
        BinaryPrimitives.WriteInt64LittleEndian(message[TagCountAt..], 0);
    }

    /// <summary>The first item's offset, and the header's length.</summary>
    public static (long Offset, int Length) Read(string address, ReadOnlySpan<byte> message)
    {
        long offset = IsPresent(message) ? BinaryPrimitives.ReadInt64LittleEndian(message[OffsetAt..]) : -1;
        if (offset is < 0 or > long.MaxValue / 2)
        {
            throw BadInput.In(address, "a message lacks the tag header that the first one had.");
        }

        ReadOnlySpan<byte> rest = message[FixedBytes..];
        try
        {
            for (ulong tags = BinaryPrimitives.ReadUInt64LittleEndian(message[TagCountAt..]); tags > 0; tags--)
            {
                // A tag is its own offset, then its key, value and source.
                rest = SkipValues(rest[sizeof(ulong)..], 3);
            }
        }
        catch (Exception error)
            when (error is ArgumentOutOfRangeException or IndexOutOfRangeException or OverflowException or InvalidDataException)
        {
            throw BadInput.In(
                address, "a message's tags are damaged. Turn off \"pass tags\" in the sender, or remove its tags.", error);
        }

        return (offset, message.Length - rest.Length);
    }

    /// <summary>Containers add to a count of values still owed, so no nesting can exhaust the stack.</summary>
    private static ReadOnlySpan<byte> SkipValues(ReadOnlySpan<byte> bytes, long owed)
    {
        for (; owed > 0; owed--)
        {
            ReadOnlySpan<byte> body = bytes[1..];
            (long length, long children) = (PmtType)bytes[0] switch
            {
                PmtType.True or PmtType.False or PmtType.Null => (0L, 0L),
                PmtType.Symbol => (2 + BinaryPrimitives.ReadUInt16BigEndian(body), 0),
                PmtType.Int32 => (4, 0),
                PmtType.Double or PmtType.UInt64 or PmtType.Int64 => (8, 0),
                PmtType.Complex => (16, 0),
                PmtType.Pair or PmtType.Dictionary => (0, 2),
                PmtType.Vector or PmtType.Tuple => (4, BinaryPrimitives.ReadUInt32BigEndian(body)),
                PmtType.UniformVector =>
                    (6 + body[5] + (long)ElementBytes[body[0] & 0x7F] * BinaryPrimitives.ReadUInt32BigEndian(body[1..]), 0),
                _ => throw new InvalidDataException(),
            };
            bytes = body[checked((int)length)..];
            owed += children;
        }

        return bytes;
    }

    private enum PmtType : byte
    {
        True,
        False,
        Symbol,
        Int32,
        Double,
        Complex,
        Null,
        Pair,
        Vector,
        Dictionary,
        UniformVector,
        UInt64,
        Tuple,
        Int64,
    }
}
