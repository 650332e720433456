using System.Runtime.ExceptionServices;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Network;

/// <summary>
/// Carries packets both ways between two ports, over one coded link whose air time the directions share. Each direction's
/// packets arrive in order, once and unchanged, or not at all. The caller disposes the ports, after the bridge.
/// </summary>
/// <example>
/// <code>
/// using var listen = UdpPort.Listen("127.0.0.1:5000");
/// using var target = UdpPort.To("127.0.0.1:5001");
/// using var bridge = new PacketBridge(listen, target, new LinkOptions { CodeRate = 0.9 }, new RunOptions { Rate = 500e3 });
/// LinkSnapshot result = await bridge.Link.RunAsync(stop);
/// </code>
/// </example>
public sealed class PacketBridge : IDisposable
{
    /// <summary>The longest packet: 64 KiB, and room for the headers of an Ethernet frame.</summary>
    public const int LongestPacket = 65_536 + 64;

    private readonly Ends _ends;

    /// <summary>Makes the link. The ports are read from when it starts until it ends.</summary>
    public PacketBridge(IPacketPort a, IPacketPort b, LinkOptions link, RunOptions? run = null, BridgeOptions? options = null)
    {
        (run, options) = (run ?? new(), options ?? new());
        Check(link, options);
        bool hasSessions = SessionPort.Suits(a, b);
        IPacketPort[] ports = hasSessions ? [WithSessions(a), WithSessions(b)] : [a, b];
        var counters = new PacketCounters(run.Clock, hasSessions ? SessionPort.HeaderBytes : 0);
        var notices = new Notices(run.Warn);
        PacketQueue[] queues = [.. ports.Select(_ => new PacketQueue(options.Queue, run.Clock, counters, notices))];
        var line = new DelayLine([ports[1], ports[0]], counters, options.Delay, run.Clock, run.Warn);
        var sender = new ArqSender(new PacketPacker(queues, counters, BodyBytes(link)), link, options.Retries);
        _ends = new(ports, queues, new(new PacketUnpacker(line, counters)), line, counters);
        Link = Link.EmulateSegments(
            sender, link, run with { Sinks = [_ends, .. run.Sinks], Packets = () => counters.Figures(sender.Retransmissions) });

        // A session must outlast the wait for a reply, however long the path.
        SessionPort WithSessions(IPacketPort port) =>
            new((UdpPort)port, run.Clock, UdpPort.SessionLifetime + 2 * options.Delay);
    }

    /// <summary>The link, to watch, steer and run. Its snapshots have <see cref="LinkSnapshot.Packets"/>.</summary>
    public Link Link { get; }

    /// <summary>Stops reading the ports, if the link has not ended by itself.</summary>
    public void Dispose() => _ends.Dispose();

    /// <summary>Hears of a request to stop that comes once the link has ended, while its delay drains.</summary>
    internal void Hurry() => _ends.Line.Hurry();

    /// <summary>Refuses what the constructor would, before any port is opened.</summary>
    internal static void Check(LinkOptions link, BridgeOptions options)
    {
        options.Validate();
        link.Validate();
        Require.That(link.IsCoded, $"A bridge needs a code, to tell good blocks from bad. Give a --code-rate, or --adapt.");
        _ = BodyBytes(link);
    }

    private static int BodyBytes(LinkOptions link) => SegmentHeader.BodyBytes(link, PacketPacker.LeastBodyBytes);

    /// <summary>Reads each port on a thread of its own, and unpacks on the link's consumer.</summary>
    private sealed class Ends(
        IPacketPort[] ports, PacketQueue[] queues, ArqReceiver receiver, DelayLine line, PacketCounters counters)
        : ILateSink, IDisposable
    {
        private readonly CancellationTokenSource _stopping = new();
        private Task[] _threads = [];
        private CancellationToken _linkStopping;
        private volatile ExceptionDispatchInfo? _fault;

        public DelayLine Line => line;

        public void Open() => _threads = _threads is not [] ? _threads
            : [Start(line.Run), .. ports.Zip(queues, (port, queue) => Start(() => Read(port, queue)))];

        public void Write(Frame frame, CancellationToken stopping)
        {
            _linkStopping = stopping;
            _fault?.Throw();
            receiver.Take(frame);
        }

        public void Complete()
        {
            receiver.Complete();
            line.Complete();
            if (_linkStopping.IsCancellationRequested)
            {
                line.Hurry();
            }

            Stop();
            _fault?.Throw();
            Array.ForEach(queues, queue => queue.DropAll());
            counters.LoseAll();
        }

        public void Dispose()
        {
            line.Dispose();
            Stop();
        }

        private void Stop()
        {
            _stopping.Cancel();
            Task.WaitAll(_threads);
        }

        private Task Start(Action loop) => Task.Factory.StartNew(
            () =>
            {
                try
                {
                    loop();
                }
                catch (Exception fault)
                {
                    _fault = ExceptionDispatchInfo.Capture(fault);
                }
            },
            CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

        private void Read(IPacketPort port, PacketQueue queue)
        {
            byte[] packet = new byte[LongestPacket];
            try
            {
                while (!_stopping.IsCancellationRequested && port.Receive(packet, _stopping.Token) is { } length)
                {
                    queue.Add(packet.AsSpan(0, length));
                }
            }
            catch (Exception) when (_stopping.IsCancellationRequested)
            {
                // A port may end its wait by throwing.
            }
        }
    }
}
