using System.Buffers.Binary;
using System.IO.Hashing;

namespace Stream1Bit.IO;

/// <summary>
/// How a file crosses the link: up to 256 of its bytes, then their CRC-32, all scrambled so that a file of zeros
/// uses the whole constellation. Packets follow each other with no gap, and the last may be short.
/// </summary>
internal static class Packets
{
    public const int DataBytes = 256, CheckBytes = 4, Bytes = DataBytes + CheckBytes;

    public static long Count(long fileLength) => (fileLength + DataBytes - 1) / DataBytes;

    /// <summary>The bytes that one packet takes on the link.</summary>
    public static int Length(long fileLength, long packet) =>
        (int)Math.Min(DataBytes, fileLength - packet * DataBytes) + CheckBytes;

    /// <summary>Adds the check to a packet that holds its data, and scrambles it.</summary>
    public static void Seal(long number, Span<byte> packet)
    {
        BinaryPrimitives.WriteUInt32BigEndian(packet[^CheckBytes..], Crc32.HashToUInt32(packet[..^CheckBytes]));
        Scramble(number, packet);
    }

    /// <summary>Unscrambles a packet and says whether it is whole.</summary>
    public static bool Open(long number, Span<byte> packet)
    {
        Scramble(number, packet);
        return BinaryPrimitives.ReadUInt32BigEndian(packet[^CheckBytes..]) == Crc32.HashToUInt32(packet[..^CheckBytes]);
    }

    private static void Scramble(long number, Span<byte> packet)
    {
        var random = new RandomStream(0, RandomPurpose.Scrambler, number);
        uint word = 0;
        for (int i = 0; i < packet.Length; i++, word >>= 8)
        {
            word = i % sizeof(uint) == 0 ? random.NextWord() : word;
            packet[i] ^= (byte)word;
        }
    }
}
