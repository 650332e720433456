using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

/// <summary>
/// Reads addresses such as <c>tcp://localhost:5555</c>, where a host of <c>*</c> is every interface, and
/// <c>ipc:///tmp/link</c>, a Unix socket.
/// </summary>
internal static partial class ZeroMqAddress
{
    private const string Ipc = "ipc://", Examples = "Write one like tcp://127.0.0.1:5555 or ipc:///tmp/link.";

    /// <summary>Whether text is meant as an address, of any transport, and not as a file's name.</summary>
    public static bool IsAddress(string text) => AddressPattern().IsMatch(text) && !Path.Exists(text);

    public static Socket Listen(string address) => Guard(address, () =>
    {
        EndPoint endpoint = Resolve(address);
        if (IsIpc(address) && IsStale(address[Ipc.Length..], endpoint))
        {
            File.Delete(address[Ipc.Length..]);
        }

        // Only a socket that is declared as TCP may take a port at once from a sender that has just ended.
        ProtocolType protocol = endpoint is IPEndPoint ? ProtocolType.Tcp : ProtocolType.Unspecified;
        var listener = new Socket(endpoint.AddressFamily, SocketType.Stream, protocol);
        try
        {
            listener.Bind(endpoint);
            listener.Listen();
            return listener;
        }
        catch (SocketException)
        {
            listener.Dispose();
            throw;
        }
    });

    public static EndPoint ToConnect(string address, PeerNotices notices)
    {
        EndPoint endpoint = Guard(address, () => Resolve(address));
        if (endpoint is IPEndPoint everywhere && everywhere.Address.Equals(IPAddress.Any))
        {
            endpoint = new IPEndPoint(IPAddress.Loopback, everywhere.Port);
            notices.Say(
                "* is for the sender, which binds. A receiver connects, so it needs the sender's host. "
                + $"Trying this machine, tcp://{endpoint}.");
        }

        return endpoint;
    }

    private static bool IsIpc(string address) => address.StartsWith(Ipc, StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether a path is itself a socket, and nothing listens to it: what a killed process leaves behind.</summary>
    private static bool IsStale(string path, EndPoint endpoint)
    {
        if (path is ['@', ..] || !File.Exists(path) || new FileInfo(path).LinkTarget is not null || !FileStatus.Of(path).IsSocket)
        {
            return false;
        }

        // A listener whose backlog is full would keep a blocking probe waiting.
        using var probe = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified) { Blocking = false };
        try
        {
            probe.Connect(endpoint);
            return false;
        }
        catch (SocketException error)
        {
            return error.SocketErrorCode == SocketError.ConnectionRefused;
        }
    }

    private static T Guard<T>(string address, Func<T> open)
    {
        try
        {
            return open();
        }
        catch (Exception error) when (error is SocketException or ArgumentException or IOException or UnauthorizedAccessException)
        {
            string problem = (error, IsIpc(address)) switch
            {
                (SocketException { SocketErrorCode: SocketError.AddressAlreadyInUse }, false) =>
                    "the port is in use. Choose another.",
                (SocketException { SocketErrorCode: SocketError.AddressAlreadyInUse }, true) =>
                    "the path exists, as a file or as a socket that may be in use. Choose another.",
                (SocketException { SocketErrorCode: SocketError.AddressNotAvailable }, true) => "its folder does not exist.",
                (ArgumentException, true) => "a socket's path must have from 1 to about 100 characters.",
                _ => $"the address is unusable. {error.Message}",
            };
            throw BadInput.In(address, problem, error);
        }
    }

    private static EndPoint Resolve(string address)
    {
        if (IsIpc(address))
        {
            // As in libzmq, @ starts a name in Linux's abstract namespace.
            string path = address[Ipc.Length..];
            return new UnixDomainSocketEndPoint(path is ['@', .. string name] ? '\0' + name : path);
        }

        if (AddressPattern().Match(address).Groups["transport"] is { Success: true, Value: string transport }
            && !transport.Equals("tcp", StringComparison.OrdinalIgnoreCase))
        {
            throw BadInput.In(address, $"the transport {transport}:// is not supported, only ZeroMQ's tcp:// and ipc://.");
        }

        string explicitHost = address.Replace("*", "0.0.0.0", StringComparison.Ordinal);
        if (!Uri.TryCreate(explicitHost, UriKind.Absolute, out Uri? uri) || uri is not { Scheme: "tcp", Port: > 0 })
        {
            throw new InvalidInputException($"'{address}' is not a ZeroMQ address. {Examples}");
        }

        // ZeroMQ peers use IPv4 unless told otherwise, so a name that has both means that one.
        IPAddress host = IPAddress.TryParse(uri.DnsSafeHost, out IPAddress? literal)
            ? literal
            : Dns.GetHostAddresses(uri.DnsSafeHost).MinBy(each => each.AddressFamily)!;
        return new IPEndPoint(host, uri.Port);
    }

    /// <summary>A transport, or a host and a port that lack one. A single letter would be a Windows drive.</summary>
    [GeneratedRegex(@"^((?<transport>[a-z][a-z0-9+]+)://|(tcp:)?(localhost|\*|\d+(\.\d+){3}):\d+$)", RegexOptions.IgnoreCase)]
    private static partial Regex AddressPattern();
}
