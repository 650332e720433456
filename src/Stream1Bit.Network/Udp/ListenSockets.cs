using System.Net;
using System.Net.Sockets;

namespace Stream1Bit.Network;

/// <summary>How the sockets of a <see cref="UdpListener"/> are bound.</summary>
internal static class ListenSockets
{
    public static void Bind(Socket socket, IPEndPoint local)
    {
        if (local.Address.IsMulticast())
        {
            Join(socket, local);
            return;
        }

        if (local.Address.IsWildcard())
        {
            AskForDestinations(socket);
        }

        socket.Bind(local);
    }

    /// <summary>Binds to one address of a wildcard's port. That is shared only meanwhile, so others find it in use.</summary>
    public static void BindBeside(Socket wildcard, Socket socket, IPEndPoint local)
    {
        try
        {
            AskForDestinations(socket);
            Share(wildcard, true);
            Share(socket, true);
            socket.Bind(local);
        }
        finally
        {
            Share(wildcard, false);
        }
    }

    /// <summary>Other programs may listen to the same group. Windows cannot bind to a group's address.</summary>
    private static void Join(Socket socket, IPEndPoint group)
    {
        bool isIpv6 = group.Address.IsIPv6Multicast;
        Share(socket, true);
        AskForDestinations(socket);
        socket.Bind(OperatingSystem.IsWindows() ? new(isIpv6 ? IPAddress.IPv6Any : IPAddress.Any, group.Port) : group);
        socket.SetSocketOption(
            LevelOf(socket), SocketOptionName.AddMembership,
            isIpv6 ? new IPv6MulticastOption(group.Address, group.Address.ScopeId) : new MulticastOption(group.Address));
    }

    /// <summary>Comes before the bind, so that even the first datagram says where it was written to.</summary>
    private static void AskForDestinations(Socket socket) =>
        socket.SetSocketOption(LevelOf(socket), SocketOptionName.PacketInformation, true);

    private static void Share(Socket socket, bool isShared) =>
        socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.ReuseAddress, isShared);

    private static SocketOptionLevel LevelOf(Socket socket) =>
        socket.AddressFamily == AddressFamily.InterNetworkV6 ? SocketOptionLevel.IPv6 : SocketOptionLevel.IP;
}
