using System.Net;
using System.Net.Sockets;

namespace Stream1Bit.Network;

/// <summary>The server's end of a bridge. Each session has a socket, so the server tells clients apart by source port.</summary>
internal sealed class UdpTarget : UdpPort
{
    /// <summary>For datagrams of no session. Opening it checks the route.</summary>
    private readonly UdpSocket _plain;
    private readonly IdleTable<uint, UdpSocket> _bySession;
    private readonly Dictionary<UdpSocket, uint> _sessionOf = [];

    public UdpTarget(IPEndPoint target, Action<string>? warn)
        : base(warn)
    {
        Require.That(!target.Address.IsWildcard(), $"TARGET is {target}, which names no host. For this one, write 127.0.0.1.");
        Address = target;
        _bySession = new(MostSessions, socket =>
        {
            _sessionOf.Remove(socket);
            Sockets.Close(socket);
        });
        try
        {
            _plain = Connect();
        }
        catch (SocketException error)
        {
            throw new InvalidInputException($"The target {target} is unreachable: " + error.SocketErrorCode switch
            {
                SocketError.NetworkUnreachable or SocketError.HostUnreachable or SocketError.AddressNotAvailable =>
                    "there is no route to it.",
                SocketError.AccessDenied => "it is a broadcast address, or sending there is forbidden.",
                var other => Reason(other),
            }, error);
        }
    }

    public override IPEndPoint Address { get; }

    public override bool Send(ReadOnlySpan<byte> packet)
    {
        lock (Gate)
        {
            return _plain.TrySend(packet);
        }
    }

    /// <summary>Whether what it sends would come back in at <paramref name="listen"/>, and so go round for ever.</summary>
    public bool Reaches(IPEndPoint listen)
    {
        IPAddress host = Address.Address;
        bool isHeardHere = IPAddress.IsLoopback(host) || host.Equals(_plain.Local.Address) || host.IsMulticast();
        bool isOfItsFamily = listen.AddressFamily == host.AddressFamily || listen.Address.Equals(IPAddress.IPv6Any);
        return listen.Port == Address.Port
            && (listen.Address.Equals(host) || (listen.Address.IsWildcard() && isOfItsFamily && isHeardHere));
    }

    private protected override int? TryReceive(UdpSocket ready, Span<byte> packet, long now, out uint session)
    {
        session = _sessionOf.GetValueOrDefault(ready);
        int length = ready.Receive(packet, SocketFlags.None, out SocketError error);
        _bySession.Use(session, now);
        return ready.Check(error) ? length : null;
    }

    private protected override bool TrySend(ReadOnlySpan<byte> packet, uint session, long now)
    {
        try
        {
            UdpSocket socket = _bySession.Use(session, now) ?? _bySession.Add(session, Connect(), now);
            _sessionOf[socket] = session;
            return socket.TrySend(packet);
        }
        catch (SocketException error)
        {
            Report(error.SocketErrorCode);
            return false;
        }
    }

    private protected override string Describe(SocketError error) => error switch
    {
        SocketError.ConnectionRefused => $"The target {Address} is unreachable: nothing listens on that port. "
            + "The bridge goes on, and its datagrams are discarded there until something does.",
        SocketError.HostUnreachable or SocketError.NetworkUnreachable =>
            $"The target {Address} is unreachable: there is no route to it. The bridge goes on.",
        _ => base.Describe(error),
    };

    private protected override void CloseUnusedSince(long timestamp) => _bySession.CloseUnusedSince(timestamp);

    private protected override void Close()
    {
        CloseUnusedSince(long.MaxValue);
        Sockets.Close(_plain);
    }

    private UdpSocket Connect() => Sockets.Add(UdpSocket.Open(Address.AddressFamily, Report, socket => socket.Connect(Address)));
}
