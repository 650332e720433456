using System.Net;
using System.Net.Sockets;

namespace Stream1Bit.Network;

/// <summary>The kinds of IP address that a UDP socket treats apart.</summary>
internal static class Addresses
{
    private static readonly IPNetwork Ipv4Groups = IPNetwork.Parse("224.0.0.0/4");

    public static bool IsWildcard(this IPAddress address) => address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any);

    public static bool IsMulticast(this IPAddress address) => address.IsIPv6Multicast || Ipv4Groups.Contains(address);

    public static bool IsUnicast(this IPAddress address) =>
        !address.IsWildcard() && !address.IsMulticast() && !address.Equals(IPAddress.Broadcast) && !IsSubnetBroadcast(address);

    /// <summary>Only the system knows such an address. It refuses to connect there, and connecting sends nothing.</summary>
    private static bool IsSubnetBroadcast(IPAddress address)
    {
        using var probe = new Socket(address.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            probe.Connect(address, port: 1);
            return false;
        }
        catch (SocketException error)
        {
            return error.SocketErrorCode == SocketError.AccessDenied;
        }
    }
}
