using System.Buffers;

namespace Stream1Bit.IO;

internal static class StreamExtensions
{
    public static byte[] ReadBytes(this Stream stream, int count)
    {
        byte[] bytes = new byte[count];
        stream.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>Moves forward, by reading where the stream cannot seek.</summary>
    public static void Skip(this Stream stream, long count)
    {
        if (stream.CanSeek)
        {
            stream.Seek(count, SeekOrigin.Current);
            return;
        }

        byte[] discarded = ArrayPool<byte>.Shared.Rent(1 << 16);
        for (; count > 0; count -= discarded.Length)
        {
            stream.ReadExactly(discarded, 0, (int)Math.Min(count, discarded.Length));
        }

        ArrayPool<byte>.Shared.Return(discarded);
    }
}
