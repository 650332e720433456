using System.Net;
using System.Net.Sockets;

namespace Stream1Bit.Network;

/// <summary>
/// A UDP address as one end of a bridge. It needs no privileges. A bridge between <see cref="Listen"/> and <see cref="To"/>
/// keeps a session for each client, so that each gets its own replies.
/// </summary>
public abstract class UdpPort : IPacketPort
{
    /// <summary>Each takes a socket, and this many fit within the common limit of 1,024 open files.</summary>
    internal const int MostSessions = 512;

    /// <summary>How long a session outlives its last datagram: what RFC 4787 recommends for a NAT.</summary>
    internal static readonly TimeSpan SessionLifetime = TimeSpan.FromMinutes(5);

    private readonly Func<int, string> _describe;

    private protected UdpPort(Action<string>? warn)
    {
        Notices = new(warn);
        _describe = error => Describe((SocketError)error);
    }

    /// <summary>Where it listens, with the port that was picked for 0; or the target that it sends to.</summary>
    public abstract IPEndPoint Address { get; }

    internal TimeProvider Clock { get; set; } = TimeProvider.System;

    internal TimeSpan Lifetime { get; set; } = SessionLifetime;

    /// <summary>Guards the sessions, and keeps the receiving thread from taking the error that a send has just caused.</summary>
    private protected Lock Gate { get; } = new();

    private protected SocketSet Sockets { get; } = new();

    private protected Notices Notices { get; }

    /// <summary>
    /// Listens at <c>host:port</c> and nowhere else. A multicast group is joined, and <c>[::]</c> hears IPv4 too. Replies come
    /// from the address that was written to. Unless the other end is <see cref="To"/>, they go to whoever wrote last.
    /// </summary>
    public static UdpPort Listen(string address, Action<string>? warn = null) =>
        new UdpListener(HostAndPort.Resolve("LISTEN", address, leastPort: 0), warn);

    /// <summary>Sends to <c>host:port</c>, and hears from nobody else.</summary>
    public static UdpPort To(string address, Action<string>? warn = null) =>
        new UdpTarget(HostAndPort.Resolve("TARGET", address, leastPort: 1), warn);

    /// <inheritdoc/>
    public int? Receive(Span<byte> packet, CancellationToken stopping) => Receive(packet, out _, stopping);

    /// <inheritdoc/>
    public abstract bool Send(ReadOnlySpan<byte> packet);

    /// <inheritdoc/>
    public void Dispose()
    {
        lock (Gate)
        {
            Close();
        }

        GC.SuppressFinalize(this);
    }

    internal int? Receive(Span<byte> packet, out uint session, CancellationToken stopping)
    {
        session = 0;
        while (!stopping.IsCancellationRequested)
        {
            UdpSocket? ready = Sockets.Next();
            lock (Gate)
            {
                long now = Expire();
                if (ready is { IsClosed: false } && TryReceive(ready, packet, now, out session) is { } length)
                {
                    return length;
                }
            }
        }

        return null;
    }

    internal bool Send(ReadOnlySpan<byte> packet, uint session)
    {
        lock (Gate)
        {
            return TrySend(packet, session, Expire());
        }
    }

    /// <summary>Warns of each kind of error once. Windows reports a closed port as a reset.</summary>
    internal void Report(SocketError error) =>
        Notices.Once((int)(error == SocketError.ConnectionReset ? SocketError.ConnectionRefused : error), _describe);

    private protected static string Reason(SocketError error) => error == SocketError.NetworkReset
        ? "A router reports that their time to live ran out." // WSAENETRESET's own text speaks of a connection.
        : new SocketException((int)error).Message.TrimEnd('.') + ".";

    private protected virtual string Describe(SocketError error) => error == SocketError.MessageSize
        ? $"{Address}: a datagram was too long for this side, and was dropped."
        : $"{Address}: datagrams are being dropped. {Reason(error)} The bridge goes on.";

    private protected abstract int? TryReceive(UdpSocket ready, Span<byte> packet, long now, out uint session);

    private protected abstract bool TrySend(ReadOnlySpan<byte> packet, uint session, long now);

    private protected abstract void CloseUnusedSince(long timestamp);

    private protected abstract void Close();

    /// <summary>Closes the sessions that have been idle too long, and returns the timestamp.</summary>
    private long Expire()
    {
        long now = Clock.GetTimestamp();
        CloseUnusedSince(now - (long)(Lifetime.TotalSeconds * Clock.TimestampFrequency));
        return now;
    }
}
