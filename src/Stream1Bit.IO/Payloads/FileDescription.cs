using System.Buffers.Binary;

namespace Stream1Bit.IO;

/// <summary>
/// A file's length and XXH3 hash. A coded link sends this, then the file's bytes, then this again, so that a capture which
/// lacks either end still has it.
/// </summary>
internal readonly record struct FileDescription(long Length, ulong Hash)
{
    public const int Bytes = LengthBytes + sizeof(ulong);
    public const long LongestFile = (1L << (8 * LengthBytes)) - 1;

    private const int LengthBytes = 5;

    public static FileDescription Read(ReadOnlySpan<byte> body) => new(
        (long)(BinaryPrimitives.ReadUInt64BigEndian(body) >> (64 - 8 * LengthBytes)),
        BinaryPrimitives.ReadUInt64BigEndian(body[LengthBytes..]));

    public void Write(Span<byte> body)
    {
        BinaryPrimitives.WriteUInt64BigEndian(body, (ulong)Length << (64 - 8 * LengthBytes));
        BinaryPrimitives.WriteUInt64BigEndian(body[LengthBytes..], Hash);
    }
}
