using System.Buffers;
using NetMQ;

namespace Stream1Bit.IO;

/// <summary>Reuses message buffers. NetMQ's own pool allocates a new half-megabyte array for every frame.</summary>
internal sealed class MessagePool : IBufferPool
{
    private static readonly ArrayPool<byte> Arrays = ArrayPool<byte>.Create(maxArrayLength: 4 << 20, maxArraysPerBucket: 80);

    static MessagePool() => BufferPool.SetCustomBufferPool(new MessagePool());

    public static void Install()
    {
        // Calling this runs the static constructor, once.
    }

    public byte[] Take(int size) => Arrays.Rent(size);

    public void Return(byte[] buffer)
    {
        // Arrays from before the pool was installed come back too, and are not of its sizes.
        if (buffer.Length >= 16 && int.IsPow2(buffer.Length))
        {
            Arrays.Return(buffer);
        }
    }

    public void Dispose()
    {
        // The arrays are managed memory.
    }
}
