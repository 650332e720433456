using System.Net;
using System.Net.Sockets;

namespace Stream1Bit.Network;

/// <summary>
/// The clients' end of a bridge, which numbers their sessions. .NET cannot choose a datagram's source address, so a wildcard
/// replies from a further socket on its port for each address that was written to. That socket then hears that address.
/// </summary>
internal sealed class UdpListener : UdpPort
{
    /// <summary>More than a host has, short of all 127.0.0.0/8. A socket that was closed is opened again when needed.</summary>
    private const int MostLocalAddresses = 64;

    /// <summary>Numbers for notices, apart from those of socket errors.</summary>
    private const int Crowded = 1, Ended = 2, TakenOver = 3;

    /// <summary>One for each family that it hears. A dual-mode socket would do, but Wine garbles what that receives.</summary>
    private readonly UdpSocket[] _bound;
    private readonly IdleTable<IPAddress, UdpSocket> _byAddress;
    private readonly IdleTable<uint, Client> _clients;
    private readonly Dictionary<Client, uint> _sessionOf = [];
    private readonly SocketAddress _peer;
    private readonly bool _isGroup;
    private uint _sessions;
    private Client? _lastSender;

    public UdpListener(IPEndPoint local, Action<string>? warn)
        : base(warn)
    {
        _isGroup = local.Address.IsMulticast();
        _peer = new(local.AddressFamily);
        try
        {
            _bound = Bind(local);
        }
        catch (SocketException error)
        {
            throw new InvalidInputException($"Cannot listen at {local}: " + error.SocketErrorCode switch
            {
                SocketError.AddressAlreadyInUse => "the port is in use. Choose another, or 0 for a free one.",
                SocketError.AccessDenied => "the port needs privileges. Choose one from 1024 up.",
                _ when _isGroup => "no interface leads to that group. Add a route for it"
                    + (local.Address.IsIPv6Multicast ? ", or name the interface, as in [ff02::1234%eth0]:5000." : "."),
                SocketError.AddressNotAvailable => "that is not an address of this machine.",
                var other => Reason(other),
            }, error);
        }

        Address = new(local.Address, _bound[0].Local.Port);
        _clients = new(MostSessions, client => _sessionOf.Remove(client));
        _byAddress = new(MostLocalAddresses, socket =>
        {
            if (!_bound.Contains(socket))
            {
                Sockets.Close(socket);
            }
        });
    }

    public override IPEndPoint Address { get; }

    public override bool Send(ReadOnlySpan<byte> packet)
    {
        lock (Gate)
        {
            if (_sessionOf.Count > 1)
            {
                Notices.Once(TakenOver, Address, static at => $"{at} has several clients, and replies go to whoever wrote last.");
            }

            return _lastSender is { } client && Reply(packet, client, Clock.GetTimestamp());
        }
    }

    private protected override int? TryReceive(UdpSocket ready, Span<byte> packet, long now, out uint session)
    {
        // What the wildcard holds for an address came before anything that the address's own socket holds.
        UdpSocket bound = Bound(ready.AddressFamily);
        UdpSocket socket = ready != bound && bound.Poll(0, SelectMode.SelectRead) ? bound : ready;
        session = 0;
        try
        {
            (int length, SocketAddress peer, IPAddress local) = Read(socket, packet);
            if (!IsFor(socket, local))
            {
                return null;
            }

            session = Admit(new(peer, local), now);
            return length;
        }
        catch (SocketException error)
        {
            socket.Check(error.SocketErrorCode);
            return null;
        }
    }

    private protected override bool TrySend(ReadOnlySpan<byte> packet, uint session, long now)
    {
        if (_clients.Use(session, now) is { } client)
        {
            return Reply(packet, client, now);
        }

        Notices.Once(Ended, Address, static at => $"{at}: a reply came after its client's session had ended, and was dropped.");
        return false;
    }

    private protected override string Describe(SocketError error) => error == SocketError.ConnectionRefused
        ? $"{Address}: a client has closed its port, so replies to it are discarded. The bridge goes on."
        : base.Describe(error);

    private protected override void CloseUnusedSince(long timestamp) => _clients.CloseUnusedSince(timestamp);

    private protected override void Close()
    {
        _byAddress.CloseUnusedSince(long.MaxValue);
        Array.ForEach(_bound, Sockets.Close);
    }

    private UdpSocket[] Bind(IPEndPoint local, int triesLeft = 10)
    {
        UdpSocket Open(IPEndPoint at) =>
            Sockets.Add(UdpSocket.Open(at.AddressFamily, Report, socket => ListenSockets.Bind(socket, at)));
        UdpSocket first = Open(local);
        try
        {
            return local.Address.Equals(IPAddress.IPv6Any) ? [first, Open(new(IPAddress.Any, first.Local.Port))] : [first];
        }
        catch (SocketException)
        {
            // A port that was picked as free in IPv6 may be in use in IPv4.
            Sockets.Close(first);
            if (local.Port == 0 && triesLeft > 0)
            {
                return Bind(local, triesLeft - 1);
            }

            throw;
        }
    }

    private UdpSocket Bound(AddressFamily family) => family == Address.AddressFamily ? _bound[0] : _bound[1];

    private (int Length, SocketAddress Peer, IPAddress Local) Read(UdpSocket socket, Span<byte> packet)
    {
        // Only a wildcard has to ask for the destination, which allocates.
        if (!_bound[0].Local.Address.IsWildcard())
        {
            return (socket.ReceiveFrom(packet, SocketFlags.None, _peer), _peer, Address.Address);
        }

        (SocketFlags flags, EndPoint from) = (SocketFlags.None, socket.Local);
        int length = socket.ReceiveMessageFrom(packet, ref flags, ref from, out IPPacketInformation to);
        IPAddress local = to.Address.IsIPv6LinkLocal ? new(to.Address.GetAddressBytes(), to.Interface) : to.Address;
        return (length, from.Serialize(), local);
    }

    /// <summary>
    /// On Windows, a group's socket hears other addresses too, and an address's own socket gets a copy of each broadcast.
    /// </summary>
    private bool IsFor(UdpSocket socket, IPAddress local) => socket == Bound(socket.AddressFamily)
        ? !_isGroup || local.Equals(Address.Address) || local.GetAddressBytes().SequenceEqual(Address.Address.GetAddressBytes())
        : local.Equals(socket.Local.Address) || local.IsUnicast();

    /// <summary>Finds or begins a client's session.</summary>
    private uint Admit(Client client, long now)
    {
        if (!_sessionOf.TryGetValue(client, out uint session))
        {
            if (_clients.IsFull)
            {
                Notices.Once(Crowded, Address, static at =>
                    $"{at} has over {MostSessions} clients, so each new one ends the session that has been idle longest.");
            }

            // The address that was read into is used again for the next datagram.
            client = client with { Peer = Bound(client.Peer.Family).Local.Create(client.Peer).Serialize() };
            _sessionOf.Add(_clients.Add(session = ++_sessions, client, now), session);
        }

        _lastSender = _clients.Use(session, now);
        return session;
    }

    private bool Reply(ReadOnlySpan<byte> packet, Client client, long now)
    {
        try
        {
            IPAddress local = client.Local;
            UdpSocket socket = !Address.Address.IsWildcard() ? _bound[0]
                : _byAddress.Use(local, now) ?? _byAddress.Add(local, SocketAt(local), now);
            return socket.TrySend(packet, client.Peer);
        }
        catch (SocketException error)
        {
            Report(error.SocketErrorCode);
            return false;
        }
    }

    /// <summary>Nothing can come from a group or a broadcast address, so the system picks those replies' source.</summary>
    private UdpSocket SocketAt(IPAddress local)
    {
        UdpSocket wildcard = Bound(local.AddressFamily);
        return !local.IsUnicast() ? wildcard : Sockets.Add(UdpSocket.Open(
            local.AddressFamily, Report, socket => ListenSockets.BindBeside(wildcard, socket, new(local, Address.Port))));
    }

    /// <summary>Who wrote, and to which address of this machine.</summary>
    private sealed record Client(SocketAddress Peer, IPAddress Local);
}
