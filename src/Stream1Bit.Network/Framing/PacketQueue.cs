using System.Buffers;

namespace Stream1Bit.Network;

/// <summary>A packet in a pooled buffer, which disposing gives back.</summary>
/// <param name="Buffer">Holds it.</param>
/// <param name="Length">Its bytes.</param>
/// <param name="Arrival">The timestamp at which the bridge took it in.</param>
internal readonly record struct Packet(byte[] Buffer, int Length, long Arrival) : IDisposable
{
    /// <summary>The memory that it takes, its place in a queue included.</summary>
    public int Footprint => Buffer.Length + 64;

    public static Packet Copy(ReadOnlySpan<byte> bytes, long arrival)
    {
        var packet = new Packet(ArrayPool<byte>.Shared.Rent(bytes.Length), bytes.Length, arrival);
        bytes.CopyTo(packet.Buffer);
        return packet;
    }

    public void Dispose() => ArrayPool<byte>.Shared.Return(Buffer);
}

/// <summary>
/// The packets that wait to be sent in one direction. The oldest are dropped, which tells a TCP sender of the congestion sooner
/// than dropping the newest would.
/// </summary>
internal sealed class PacketQueue(TimeSpan longestWait, TimeProvider clock, PacketCounters counters, Notices? notices = null)
{
    /// <summary>Keeps a flood from filling the memory when the wait is set very long.</summary>
    private const long MostBytes = 64 << 20;

    private readonly Queue<Packet> _waiting = [];
    private long _bytes;

    public void Add(ReadOnlySpan<byte> bytes)
    {
        var packet = Packet.Copy(bytes, clock.GetTimestamp());
        counters.NoteTaken();
        lock (_waiting)
        {
            _waiting.Enqueue(packet);
            _bytes += packet.Footprint;
            DropOverdue();
        }
    }

    /// <summary>The oldest packet that has not waited too long. The caller disposes it.</summary>
    public Packet? Take()
    {
        lock (_waiting)
        {
            DropOverdue();
            return _waiting.Count > 0 ? Dequeue() : null;
        }
    }

    public void DropAll()
    {
        lock (_waiting)
        {
            while (_waiting.Count > 0)
            {
                DropOldest();
            }
        }
    }

    private void DropOverdue()
    {
        while (_waiting.TryPeek(out Packet oldest) && (_bytes > MostBytes || clock.GetElapsedTime(oldest.Arrival) > longestWait))
        {
            notices?.Once(0, this, static queue => queue.WhyDropped());
            DropOldest();
        }
    }

    private string WhyDropped() => _bytes > MostBytes
        ? $"Packets are being dropped, because {MostBytes >> 20} MiB wait to be sent, which is the most for any --queue."
        : Text.Of($"Packets are being dropped, because they waited longer than --queue, {longestWait.TotalMilliseconds:0.#} ms, ")
            + "for the link to carry them. Raise --queue to hold a longer burst.";

    private void DropOldest()
    {
        Dequeue().Dispose();
        counters.NoteDropped();
    }

    private Packet Dequeue()
    {
        _bytes -= _waiting.Peek().Footprint;
        return _waiting.Dequeue();
    }
}
