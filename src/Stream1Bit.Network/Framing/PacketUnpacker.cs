using Stream1Bit.Pipeline;

namespace Stream1Bit.Network;

/// <summary>Puts packets together again from the segments that were decoded, and hands on those that are whole.</summary>
/// <param name="line">Takes those packets.</param>
/// <param name="counters">Hears of the others.</param>
internal sealed class PacketUnpacker(DelayLine line, PacketCounters counters) : ISegmentSink
{
    private readonly byte[][] _packets = [new byte[PacketBridge.LongestPacket], new byte[PacketBridge.LongestPacket]];

    /// <summary>The bytes so far of each direction's packet, or null if some of it is missing.</summary>
    private readonly int?[] _lengths = new int?[2];
    private long _expected;

    public void Take(long number, SegmentKind kind, ReadOnlySpan<byte> body)
    {
        if (number != _expected)
        {
            Array.Clear(_lengths);
        }

        for (_expected = number + 1; ChunkHeader.Read(body) is { } chunk; body = body[(ChunkHeader.Bytes + chunk.Length)..])
        {
            Append(chunk, body.Slice(ChunkHeader.Bytes, chunk.Length));
            if (chunk.IsLast)
            {
                Finish(number, chunk.Direction);
            }
        }
    }

    private void Append(ChunkHeader chunk, ReadOnlySpan<byte> bytes)
    {
        int? before = chunk.IsFirst ? 0 : _lengths[chunk.Direction];
        bool fits = before is { } offset && bytes.TryCopyTo(_packets[chunk.Direction].AsSpan(offset));
        _lengths[chunk.Direction] = fits ? before + bytes.Length : null;
    }

    private void Finish(long number, int direction)
    {
        // A block that passed its check by chance may end packets that nobody sent.
        if (counters.TakeArrival(number) is { } arrival)
        {
            if (_lengths[direction] is { } length)
            {
                line.Add(direction, _packets[direction].AsSpan(0, length), arrival);
            }
            else
            {
                counters.Settle(PacketFate.Lost, arrival);
            }
        }

        _lengths[direction] = null;
    }
}
