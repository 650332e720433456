using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Stream1Bit.Network;

/// <summary>Reads <c>host:port</c>, where the host is a name, an IPv4 address, or an IPv6 address in brackets.</summary>
internal static class HostAndPort
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    /// <summary><paramref name="role"/> names the address in errors.</summary>
    public static IPEndPoint Resolve(string role, string text, int leastPort)
    {
        text = text.Trim();
        int colon = text.LastIndexOf(':');
        string host = text[..Math.Max(colon, 0)];
        bool isBracketed = host is ['[', .., ']'];
        Require.That(
            host.Length > 0 && (isBracketed || !host.Contains(':', StringComparison.Ordinal)),
            $"{role} is '{text}', but must be HOST:PORT, such as 127.0.0.1:5000 or [::1]:5000.");
        Require.That(
            ushort.TryParse(text[(colon + 1)..], NumberStyles.None, CultureInfo.InvariantCulture, out ushort port)
                && port >= leastPort,
            $"{role} is '{text}', but its port must be a number from {leastPort} to 65535.");
        return new(Address(role, host), port);
    }

    private static IPAddress Address(string role, string host)
    {
        if (IPAddress.TryParse(host, out IPAddress? address))
        {
            // The parser also reads 0 as every interface, and 010.1 as 8.0.0.1.
            Require.That(
                address.AddressFamily == AddressFamily.InterNetworkV6 || address.ToString() == host,
                $"{role} has the host '{host}', which would be read as {address}. Write the address in full.");
            return address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;
        }

        Require.That(
            Uri.CheckHostName(host) == UriHostNameType.Dns && host.Any(char.IsLetter),
            $"{role} has the host '{host}', which is neither an IP address nor a name.");
        return Quantity.IsWord(host, "localhost") ? IPAddress.Loopback : LookUp(role, host);
    }

    /// <summary>A name with both kinds of address gets its IPv4 one, on which most programs listen.</summary>
    private static IPAddress LookUp(string role, string host)
    {
        try
        {
            return Dns.GetHostAddressesAsync(host).WaitAsync(Patience).GetAwaiter().GetResult()
                .OrderBy(address => address.AddressFamily != AddressFamily.InterNetwork).First();
        }
        catch (Exception error) when (error is SocketException or TimeoutException or InvalidOperationException)
        {
            throw new InvalidInputException($"{role} has the host '{host}', for which no address was found.", error);
        }
    }
}
