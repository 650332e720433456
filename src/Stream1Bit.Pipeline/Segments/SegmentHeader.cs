using System.Buffers.Binary;

namespace Stream1Bit.Pipeline;

/// <summary>What a code block carries. Recordings depend on these numbers.</summary>
internal enum SegmentKind : ushort
{
    Idle = 0xB100,
    FileData = 0xB101,
    FileDescription = 0xB102,
    Packets = 0xB103,
}

/// <summary>The first bytes of a code block that carries a segment of a longer stream. All are big-endian.</summary>
/// <param name="Kind">What the rest of the block is.</param>
/// <param name="Number">The segment's place in the stream, modulo 2³².</param>
/// <param name="Outstanding">How many segments before it may still be sent again. Older ones are not worth waiting for.</param>
internal readonly record struct SegmentHeader(SegmentKind Kind, uint Number, ushort Outstanding)
{
    public const int Bytes = 8;

    /// <summary>The most segments that are outstanding, and so the most that either end keeps.</summary>
    public const int Window = 4096;

    /// <summary>Null for a block of other data.</summary>
    public static SegmentHeader? Read(ReadOnlySpan<byte> block)
    {
        var header = new SegmentHeader(
            (SegmentKind)BinaryPrimitives.ReadUInt16BigEndian(block),
            BinaryPrimitives.ReadUInt32BigEndian(block[2..]),
            BinaryPrimitives.ReadUInt16BigEndian(block[6..]));
        return Enum.IsDefined(header.Kind) && header.Outstanding <= Window ? header : null;
    }

    /// <summary>The bytes of a link's blocks that are left for a segment. Refuses blocks that leave fewer than needed.</summary>
    public static int BodyBytes(LinkOptions link, int needed)
    {
        int overhead = link.BlockBits - new BlockFormat(link.Mcs, link.BlockBits).DataBits + 8 * Bytes;
        Require.That(
            link.BlockBits >= overhead + 8 * needed,
            $"--block-bits is {link.BlockBits}, too few to hold a header and data. The nearest is {overhead + 8 * needed}.");
        return (link.BlockBits - overhead) / 8;
    }

    public void Write(Span<byte> block)
    {
        BinaryPrimitives.WriteUInt16BigEndian(block, (ushort)Kind);
        BinaryPrimitives.WriteUInt32BigEndian(block[2..], Number);
        BinaryPrimitives.WriteUInt16BigEndian(block[6..], Outstanding);
    }
}
