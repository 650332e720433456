using Stream1Bit.Pipeline;

namespace Stream1Bit.Network;

/// <summary>
/// Packs both directions' packets into segments, and cuts them across those. The direction that had less of the last segment
/// goes first, so neither a flood nor a long packet holds up the other.
/// </summary>
internal sealed class PacketPacker(PacketQueue[] queues, PacketCounters counters, int bodyBytes) : ISegmentSource
{
    public const int LeastBodyBytes = 13;

    private readonly (Packet? Packet, int Sent)[] _underWay = new (Packet?, int)[2];
    private long _number;
    private int _first;

    public int BodyBytes => bodyBytes;

    public bool IsFinite => false;

    public SegmentKind? Next(Span<byte> body)
    {
        int first = Pack(_first, body), second = Pack(1 - _first, body[first..]);
        if (first + second == 0)
        {
            return null;
        }

        body[(first + second)..].Clear();
        (_first, _number) = (first > second ? 1 - _first : _first, _number + 1);
        return SegmentKind.Packets;
    }

    public void GiveUp(long number) => counters.Lose(number);

    /// <summary>Writes as much as one direction has and the room holds, and returns the bytes used.</summary>
    private int Pack(int direction, Span<byte> room)
    {
        int used = 0;
        ref (Packet? Packet, int Sent) current = ref _underWay[direction];
        while (room.Length - used > ChunkHeader.Bytes && (current.Packet ??= Begin(direction)) is { } packet)
        {
            int length = Math.Min(packet.Length - current.Sent, room.Length - used - ChunkHeader.Bytes);
            var chunk = new ChunkHeader(direction, IsFirst: current.Sent == 0, current.Sent + length == packet.Length, length);
            chunk.Write(room[used..]);
            packet.Buffer.AsSpan(current.Sent, length).CopyTo(room[(used + ChunkHeader.Bytes)..]);
            (used, current.Sent) = (used + ChunkHeader.Bytes + length, current.Sent + length);
            if (chunk.IsLast)
            {
                counters.NoteEnd(_number, packet.Arrival);
                packet.Dispose();
                current = default;
            }
        }

        return used;
    }

    private Packet? Begin(int direction)
    {
        Packet? packet = queues[direction].Take();
        if (packet is not null)
        {
            counters.NoteBegun();
        }

        return packet;
    }
}
