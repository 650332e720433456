using System.Buffers.Binary;

namespace Stream1Bit.IO;

/// <summary>Where a chunk's content lies. <c>Repaired</c> says that the size stored for it was wrong.</summary>
internal readonly record struct RiffChunk(uint Id, long Offset, long Length, bool Repaired)
{
    public bool Is(ReadOnlySpan<byte> id) => Id == BinaryPrimitives.ReadUInt32LittleEndian(id);
}

/// <summary>Walks the chunks of a RIFF, RIFX or RF64 file, trusting the file's length over the sizes in it.</summary>
internal static class RiffChunks
{
    private const int HeaderBytes = 8;
    private const long FourGiB = 1L << 32;

    public static IEnumerable<RiffChunk> Walk(InputFile file, bool bigEndian)
    {
        using Stream stream = file.Open();
        long longDataSize = 0;
        long offset = 12;
        while (HeaderAt(stream, offset, bigEndian) is { } chunk)
        {
            if (chunk.Is("data"u8))
            {
                long claimed = chunk.Length == uint.MaxValue ? longDataSize : chunk.Length;
                chunk = Measure(stream, file.Length, chunk with { Length = claimed }, bigEndian);
            }
            else if (chunk.Length > file.Length - chunk.Offset)
            {
                yield break;
            }
            else if (chunk.Is("ds64"u8) && chunk.Length >= 16)
            {
                longDataSize = Math.Max(0, BinaryPrimitives.ReadInt64LittleEndian(stream.ReadBytes(16).AsSpan(8)));
            }

            yield return chunk;
            offset = After(stream, chunk);
        }
    }

    private static RiffChunk Measure(Stream stream, long fileLength, RiffChunk data, bool bigEndian)
    {
        long available = fileLength - data.Offset;
        if (data.Length > available)
        {
            return data with { Length = available, Repaired = true };
        }

        // A size is believed if the file ends there or another chunk follows. Past 4 GiB it may have wrapped.
        for (long length = data.Length; length <= available; length += FourGiB)
        {
            if (IsBoundary(stream, fileLength, data with { Length = length }, bigEndian))
            {
                return data with { Length = length, Repaired = length != data.Length };
            }
        }

        // Samples follow: the recorder died before its first or its next update of the size.
        return data with { Length = available, Repaired = true };
    }

    // Samples look like a chunk header every hundred bytes or so. It takes a known name or a chain of headers to convince.
    private static bool IsBoundary(Stream stream, long fileLength, RiffChunk chunk, bool bigEndian)
    {
        for (int links = 0; links < 4; links++)
        {
            long offset = After(stream, chunk);
            if (offset >= fileLength || HasTagAfter(stream, chunk))
            {
                return true;
            }

            if (HeaderAt(stream, offset, bigEndian) is not { } next)
            {
                return false;
            }

            if (next.Is("data"u8) || next.Is("kiwi"u8) || next.Is("LIST"u8) || next.Is("fmt "u8) || next.Is("auxi"u8))
            {
                return true;
            }

            if (next.Length > fileLength - next.Offset)
            {
                return false;
            }

            chunk = next;
        }

        return true;
    }

    // Taggers append ID3 data outside the RIFF structure.
    private static bool HasTagAfter(Stream stream, RiffChunk data)
    {
        Span<byte> tag = stackalloc byte[3];
        stream.Position = data.Offset + data.Length;
        stream.ReadAtLeast(tag, tag.Length, throwOnEndOfStream: false);
        return data.Length > 0 && (tag.SequenceEqual("ID3"u8) || tag.SequenceEqual("TAG"u8));
    }

    // An odd-sized chunk is followed by a zero byte, which some writers forget.
    private static long After(Stream stream, RiffChunk chunk)
    {
        long end = chunk.Offset + chunk.Length;
        stream.Position = end;
        return chunk.Length % 2 == 1 && stream.ReadByte() is <= ' ' or > '~' ? end + 1 : end;
    }

    private static RiffChunk? HeaderAt(Stream stream, long offset, bool bigEndian)
    {
        Span<byte> header = stackalloc byte[HeaderBytes];
        stream.Position = offset;
        if (stream.ReadAtLeast(header, HeaderBytes, throwOnEndOfStream: false) < HeaderBytes
            || header[..4].ContainsAnyExceptInRange((byte)' ', (byte)'~'))
        {
            return null;
        }

        uint size = bigEndian
            ? BinaryPrimitives.ReadUInt32BigEndian(header[4..])
            : BinaryPrimitives.ReadUInt32LittleEndian(header[4..]);
        return new(BinaryPrimitives.ReadUInt32LittleEndian(header), offset + HeaderBytes, size, Repaired: false);
    }
}
