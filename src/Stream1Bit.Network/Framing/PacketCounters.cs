using Stream1Bit.Pipeline;

namespace Stream1Bit.Network;

internal enum PacketFate
{
    Delivered,
    Dropped,
    Lost,
}

/// <summary>
/// Follows every packet from the port that gave it to its fate. It sees both ends, as no radio could, and so serves the counters
/// alone: what is delivered depends only on the decoded blocks.
/// </summary>
/// <param name="clock">Measures the delays.</param>
/// <param name="headerBytes">What the bridge itself puts before each packet, which is not traffic.</param>
internal sealed class PacketCounters(TimeProvider clock, int headerBytes = 0)
{
    private readonly Lock _gate = new();
    private readonly DelayHistogram _delays = new();

    /// <summary>For each segment under way, when the packets that end in it were taken in.</summary>
    private readonly Dictionary<long, Queue<long>> _arrivals = [];
    private readonly Stack<Queue<long>> _free = [];
    private long _taken, _queued, _onAir, _delivered, _dropped, _lost, _bytes;
    private double _delaySeconds;

    public PacketFigures Figures(long retransmissions)
    {
        lock (_gate)
        {
            return new()
            {
                Offered = _taken - _queued - _onAir,
                Delivered = _delivered,
                Dropped = _dropped,
                Lost = _lost,
                Pending = _queued + _onAir,
                RetransmittedBlocks = retransmissions,
                DeliveredBytes = _bytes,
                Delay = _delays.Figures,
                DelaySeconds = _delaySeconds,
            };
        }
    }

    public void NoteTaken()
    {
        lock (_gate)
        {
            (_taken, _queued) = (_taken + 1, _queued + 1);
        }
    }

    /// <summary>A packet has waited too long.</summary>
    public void NoteDropped()
    {
        lock (_gate)
        {
            (_queued, _dropped) = (_queued - 1, _dropped + 1);
        }
    }

    /// <summary>A packet has left its queue for the air.</summary>
    public void NoteBegun()
    {
        lock (_gate)
        {
            (_queued, _onAir) = (_queued - 1, _onAir + 1);
        }
    }

    /// <summary>A packet's last bytes have gone into a segment.</summary>
    public void NoteEnd(long segment, long arrival)
    {
        lock (_gate)
        {
            if (!_arrivals.TryGetValue(segment, out Queue<long>? arrivals))
            {
                _arrivals[segment] = arrivals = _free.TryPop(out Queue<long>? free) ? free : [];
            }

            arrivals.Enqueue(arrival);
        }
    }

    /// <summary>When the next packet that ends in a segment was taken in, or null if there is none.</summary>
    public long? TakeArrival(long segment)
    {
        lock (_gate)
        {
            if (!_arrivals.TryGetValue(segment, out Queue<long>? arrivals))
            {
                return null;
            }

            long arrival = arrivals.Dequeue();
            if (arrivals.Count == 0 && _arrivals.Remove(segment))
            {
                _free.Push(arrivals);
            }

            return arrival;
        }
    }

    /// <summary>Records the fate of a packet that was on the air.</summary>
    public void Settle(PacketFate fate, long arrival, int bytes = 0)
    {
        lock (_gate)
        {
            _onAir--;
            (fate == PacketFate.Delivered ? ref _delivered : ref fate == PacketFate.Dropped ? ref _dropped : ref _lost)++;
            if (fate == PacketFate.Delivered)
            {
                TimeSpan delay = clock.GetElapsedTime(arrival);
                _bytes += bytes - headerBytes;
                _delaySeconds += delay.TotalSeconds;
                _delays.Add(delay);
            }
        }
    }

    /// <summary>A segment will never arrive.</summary>
    public void Lose(long segment)
    {
        while (TakeArrival(segment) is { } arrival)
        {
            Settle(PacketFate.Lost, arrival);
        }
    }

    /// <summary>The link has ended.</summary>
    public void LoseAll()
    {
        lock (_gate)
        {
            (_lost, _onAir) = (_lost + _onAir, 0);
            _arrivals.Clear();
        }
    }
}
