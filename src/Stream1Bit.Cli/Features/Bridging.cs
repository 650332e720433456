using Stream1Bit.Network;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>Opens two ports, and has the link carry their packets.</summary>
internal sealed class Bridging : IFeature
{
    private const double DefaultCodeRate = 0.9, DefaultRate = 500e3;

    private static readonly Flag Udp = new(
        "udp", "LISTEN,TARGET", "Datagrams sent to LISTEN come out at TARGET, and replies go back. Each is HOST:PORT");

    private static readonly Flag Tun = new("tun", "A,B", "Make two IP devices, or attach to persistent ones (Linux)");
    private static readonly Flag Tap = new("tap", "A,B", "Make two Ethernet devices, or attach to persistent ones (Linux)");
    private static readonly Flag Queue = new("queue", "TIME", "The longest that a packet waits to be sent [default: 50ms]");
    private static readonly Flag Delay = new("delay", "TIME", "A fixed one-way delay, added in each direction [default: 0]");

    public IReadOnlyList<Flag> Flags => [Udp, Tun, Tap, Queue, Delay, RetryFlag.Flag];

    public static Flag WithOwnDefault(Flag flag) => flag.Name switch
    {
        "rate" => flag with { Help = "Vectors per second, such as 250k or 1.5M [default: 500k]" },
        "code-rate" => flag with { Help = "5G LDPC code rate from 0.2 to 0.95, such as 0.75 or 8/9 [default: 0.9]" },
        _ => flag,
    };

    public void Open(LiveSession session) =>
        (session.Link, session.DefaultRate) = (session.Link with { CodeRate = DefaultCodeRate }, DefaultRate);

    public void Wire(LiveSession session)
    {
        Arguments arguments = session.Arguments;
        var options = new BridgeOptions { Retries = RetryFlag.Read(arguments), Delay = arguments.Duration(Delay) ?? default };
        options = options with { Queue = arguments.Duration(Queue) ?? options.Queue };
        PacketBridge.Check(session.Link, options);
        (Flag kind, string first, string second) = Ends(arguments);
        WarnOfLongBlocks(session, options.Queue);
        (IPacketPort a, IPacketPort b, string ready) =
            kind == Udp ? OpenUdp(session, first, second) : OpenDevices(session, kind, first, second);
        session.Build = (link, run) =>
        {
            PacketBridge bridge = session.Own(new PacketBridge(a, b, link, run, options));
            session.Own(session.Stop.Register(bridge.Hurry));
            return bridge.Link;
        };
        session.AddWatcher([], (_, run, stop) =>
        {
            session.Terminal.Progress(ready);
            return run(stop);
        });
    }

    public void Report(Report report)
    {
        if (report.Final.Packets is { Lost: > 0, RetransmittedBlocks: > 0 } && report.Final.Mode is { CodeRate: > 0.2 }
            && report.Final is { ModeChanges: 0, Detectors: [{ Coded.Total.Bler: > 0.1 }, ..] })
        {
            report.Warnings.Add("Over a tenth of the blocks failed, and packets were lost. Lower --code-rate, or try --adapt.");
        }
    }

    private static (Flag Kind, string First, string Second) Ends(Arguments arguments)
    {
        Flag[] given = Array.FindAll([Udp, Tun, Tap], arguments.Has);
        Require.That(
            given.Length > 0, $"A bridge needs its two ends: {Udp} LISTEN,TARGET, or {Tun} A,B, or {Tap} A,B.");
        Require.That(given.Length == 1, $"{string.Join(" and ", given.AsEnumerable())} cannot go together. Give one of them.");
        string example = given[0] == Udp ? "127.0.0.1:5000,127.0.0.1:5001" : "radio0,radio1";
        return arguments[given[0]]!.Split(',', StringSplitOptions.TrimEntries) is [{ Length: > 0 } first, { Length: > 0 } second]
            ? (given[0], first, second)
            : throw new InvalidInputException(
                $"{given[0]} is '{arguments[given[0]]}', but must be {given[0].Placeholder}, such as {example}.");
    }

    private static (IPacketPort, IPacketPort, string Ready) OpenUdp(LiveSession session, string listen, string target)
    {
        UdpPort near = session.Own(UdpPort.Listen(listen, session.Terminal.Warn));
        var far = (UdpTarget)session.Own(UdpPort.To(target, session.Terminal.Warn));
        Require.That(
            !far.Reaches(near.Address), $"TARGET {far.Address} is LISTEN itself, so each datagram would go round for ever.");
        return (near, far, $"Bridge: datagrams to {near.Address} come out at {far.Address}");
    }

    private static (IPacketPort, IPacketPort, string Ready) OpenDevices(LiveSession session, Flag kind, string a, string b)
    {
        Array.ForEach([a, b], NetworkDevice.CheckName);
        Require.That(a != b, $"{kind} names {a} twice. The two devices need different names.");
        Func<string, Action<string>, NetworkDevice> make = kind == Tun ? NetworkDevice.Tun : NetworkDevice.Tap;
        NetworkDevice first = session.Own(make(a, session.Terminal.Warn)), second = session.Own(make(b, session.Terminal.Warn));
        string State(NetworkDevice device) => device.WasThere ? "attached" : "made";
        string states = first.WasThere == second.WasThere ? $"{a} and {b} are {State(first)}"
            : $"{a} is {State(first)} and {b} is {State(second)}";
        return (first, second, $"Bridge: {states}. Move them into namespaces, give them addresses and bring them up");
    }

    /// <summary>A packet joins a block only as that begins, so it may wait for a whole block even on an idle link.</summary>
    private static void WarnOfLongBlocks(LiveSession session, TimeSpan queue)
    {
        (LinkOptions link, RunOptions run) = (session.Link, session.Run);
        double seconds = (new BlockFormat(link.Mcs, link.BlockBits).Vectors + link.Sounding.Length) / run.Rate!.Value;
        if (!link.Adapts && seconds > queue.TotalSeconds)
        {
            session.Terminal.Warn(
                $"A block takes up to {seconds * 1e3:F1} ms at this --rate, longer than {Queue}, so even an idle link will drop "
                + $"packets. Raise {Queue}, or lower --block-bits.");
        }
    }
}
