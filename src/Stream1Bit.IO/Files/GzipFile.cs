using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace Stream1Bit.IO;

/// <summary>Reads a gzipped file where it lies.</summary>
internal static class GzipFile
{
    private const int TrailerBytes = 8;

    public static Stream Open(InputFile file) => new GZipStream(file.Open(), CompressionMode.Decompress);

    /// <summary>The first unpacked bytes, or all if there are fewer.</summary>
    public static byte[] Head(InputFile file, int count)
    {
        using var reader = new BinaryReader(Open(file));
        return reader.ReadBytes(count);
    }

    /// <summary>The content, as a file that cannot seek. Finding its length takes a pass over it.</summary>
    public static InputFile Unpacked(InputFile file, Warnings warnings, CancellationToken cancellation)
    {
        long length = 0;
        Scan(file, (offset, block) => BadInput.RefuseBomb(file.Name, file.Length, length = offset + block.Length), cancellation);
        if (!IsWhole(file, length, cancellation))
        {
            warnings.Add(file.Name, $"the gzip data does not end as it should, and may be cut short. Reading the {length} bytes "
                + "that unpack.");
        }

        return new(file.Name, length, () => Open(file));
    }

    // GZipStream ends quietly where a file was cut. A whole one ends in the checksum and the length of its last member.
    private static bool IsWhole(InputFile file, long length, CancellationToken cancellation)
    {
        using Stream stream = file.Open();
        stream.Skip(Math.Max(0, file.Length - TrailerBytes));
        byte[] trailer = stream.ReadBytes(TrailerBytes);
        long lastMember = BinaryPrimitives.ReadUInt32LittleEndian(trailer.AsSpan(4));
        if (lastMember >= length || lastMember == (length & uint.MaxValue))
        {
            return lastMember == (length & uint.MaxValue);
        }

        var checksum = new Crc32();
        long start = length - lastMember;
        Scan(file, (offset, block) => checksum.Append(block[(int)Math.Clamp(start - offset, 0, block.Length)..]), cancellation);
        return checksum.GetCurrentHashAsUInt32() == BinaryPrimitives.ReadUInt32LittleEndian(trailer);
    }

    private static void Scan(InputFile file, Action<long, ReadOnlySpan<byte>> visit, CancellationToken cancellation)
    {
        using Stream stream = Open(file);
        byte[] block = new byte[1 << 16];
        for (long offset = 0; stream.Read(block) is int count and > 0; offset += count)
        {
            cancellation.ThrowIfCancellationRequested();
            visit(offset, block.AsSpan(0, count));
        }
    }
}
