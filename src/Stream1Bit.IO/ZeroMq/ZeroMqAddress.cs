using System.Net;
using System.Net.Sockets;
using NetMQ;

namespace Stream1Bit.IO;

/// <summary>Reads addresses such as <c>tcp://localhost:5555</c>, where a host of <c>*</c> is every interface.</summary>
internal static class ZeroMqAddress
{
    /// <summary>Binds or connects, and turns a failure into an error that names the address.</summary>
    public static T Open<T>(string address, Func<IPEndPoint, T> open)
    {
        try
        {
            return open(Resolve(address));
        }
        catch (Exception error) when (error is NetMQException or SocketException or ArgumentException)
        {
            bool isInUse = error is SocketException { SocketErrorCode: SocketError.AddressAlreadyInUse };
            string problem = isInUse ? "the port is in use. Choose another." : $"the address is unusable. {error.Message}";
            throw BadInput.In(address, problem, error);
        }
    }

    private static IPEndPoint Resolve(string address)
    {
        string explicitHost = address.Replace("*", "0.0.0.0", StringComparison.Ordinal);
        if (!Uri.TryCreate(explicitHost, UriKind.Absolute, out Uri? uri) || uri is not { Scheme: "tcp", Port: > 0 })
        {
            throw new InvalidInputException($"'{address}' is not a ZeroMQ address. Write one like tcp://127.0.0.1:5555.");
        }

        // ZeroMQ peers use IPv4 unless told otherwise, so a name that has both means that one.
        IPAddress host = IPAddress.TryParse(uri.DnsSafeHost, out IPAddress? literal)
            ? literal
            : Dns.GetHostAddresses(uri.DnsSafeHost).MinBy(each => each.AddressFamily)!;
        return new(host, uri.Port);
    }
}
