using Stream1Bit.Pipeline;

namespace Stream1Bit.Network;

/// <summary>
/// Holds each packet that has crossed the link for a fixed time, as a long path would, and then hands it to its port. Any number
/// may be on their way at once, so the delay costs no throughput.
/// </summary>
/// <param name="destinations">Where each direction's packets go.</param>
/// <param name="counters">Hears what became of each.</param>
/// <param name="delay">With none, a packet is handed on at once, and <see cref="Run"/> has nothing to do.</param>
/// <param name="clock">Measures the delay.</param>
/// <param name="warn">Hears, once, that the line is full.</param>
internal sealed class DelayLine(
    IPacketPort[] destinations, PacketCounters counters, TimeSpan delay, TimeProvider clock, Action<string>? warn = null)
    : IDisposable
{
    /// <summary>About ten seconds of 100 Mbit/s, since a pooled buffer may be twice its packet's size.</summary>
    internal const int MostBytes = 256 << 20;

    /// <summary>How long a run that is asked to stop still keeps the delay. It covers a path to the Moon.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    /// <summary>Waking this often follows a test's clock, which jumps.</summary>
    private static readonly TimeSpan LongestNap = TimeSpan.FromMilliseconds(20);

    private readonly Queue<(Packet Packet, int Direction, long Entered)> _held = [];
    private readonly CancellationTokenSource _hurry = new();
    private readonly Notices _notices = new(warn);
    private long _bytes;
    private bool _isComplete;

    public void Add(int direction, ReadOnlySpan<byte> bytes, long arrival)
    {
        if (delay == TimeSpan.Zero)
        {
            Deliver(direction, bytes, arrival);
            return;
        }

        var packet = Packet.Copy(bytes, arrival);
        lock (_held)
        {
            if (_bytes + packet.Footprint <= MostBytes)
            {
                _bytes += packet.Footprint;
                _held.Enqueue((packet, direction, clock.GetTimestamp()));
                Monitor.Pulse(_held);
                return;
            }
        }

        packet.Dispose();
        counters.Settle(PacketFate.Dropped, arrival);
        _notices.Once(0, _ => $"Packets are being dropped, because {MostBytes >> 20} MiB are on their way already. "
            + "Lower --delay, or send less.");
    }

    /// <summary>Hands on each packet at its time, until the line is complete and empty.</summary>
    public void Run()
    {
        while (Oldest() is var (packet, direction, entered))
        {
            while (!_hurry.IsCancellationRequested && delay - clock.GetElapsedTime(entered) is { Ticks: > 0 } wait)
            {
                Nap.For(wait < LongestNap ? wait : LongestNap, _hurry.Token);
            }

            Deliver(direction, packet.Buffer.AsSpan(0, packet.Length), packet.Arrival);
            lock (_held)
            {
                _bytes -= _held.Dequeue().Packet.Footprint;
            }

            packet.Dispose();
        }
    }

    /// <summary>No more packets will come.</summary>
    public void Complete()
    {
        lock (_held)
        {
            _isComplete = true;
            Monitor.Pulse(_held);
        }
    }

    /// <summary>Packets that are not due soon are handed on early, so that a long delay does not hold up a stop.</summary>
    public void Hurry() => _hurry.CancelAfter(Grace);

    /// <summary>Has <see cref="Run"/> hand on the rest at once.</summary>
    public void Dispose()
    {
        Complete();
        _hurry.Cancel();
    }

    private (Packet Packet, int Direction, long Entered)? Oldest()
    {
        lock (_held)
        {
            while (_held.Count == 0 && !_isComplete)
            {
                Monitor.Wait(_held);
            }

            return _held.Count > 0 ? _held.Peek() : null;
        }
    }

    private void Deliver(int direction, ReadOnlySpan<byte> bytes, long arrival) =>
        counters.Settle(destinations[direction].Send(bytes) ? PacketFate.Delivered : PacketFate.Dropped, arrival, bytes.Length);
}
