using NetMQ;

namespace Stream1Bit.IO;

/// <summary>How samples cross a ZeroMQ socket, in the wire format of GNU Radio's ZMQ blocks.</summary>
public sealed record ZeroMqOptions
{
    /// <summary>Messages queued at each end. It bounds the memory that a slow or absent peer can cost.</summary>
    internal const int QueuedMessages = 8;

    /// <summary>How often a wait for a peer looks whether it should stop.</summary>
    internal static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>Uses PUB/SUB, which loses samples rather than wait for a peer, in place of PUSH/PULL.</summary>
    public bool PubSub { get; init; }

    /// <summary>Starts each message with its offset, as GNU Radio's "pass tags" does. A source detects this by itself.</summary>
    public bool Header { get; init; }

    internal static bool IsAddress(string text) => text.StartsWith("tcp://", StringComparison.OrdinalIgnoreCase);

    /// <summary>Binds or connects, and turns a failure into an error that names the address.</summary>
    internal static void Attach(NetMQSocket socket, string address, Action<string> attach)
    {
        try
        {
            Require.That(
                Uri.TryCreate(address.Replace("*", "0.0.0.0", StringComparison.Ordinal), UriKind.Absolute, out Uri? uri) && uri is { Scheme: "tcp", Port: > 0 },
                $"'{address}' is not a ZeroMQ address. Write one like tcp://127.0.0.1:5555.");
            attach("tcp" + address[3..]);
        }
        catch (Exception error)
        {
            socket.Dispose();
            if (error is NetMQException or System.Net.Sockets.SocketException or ArgumentException or FormatException)
            {
                throw BadInput.In(address, error is AddressAlreadyInUseException ? "the port is in use. Choose another." : $"the address is unusable. {error.Message}", error);
            }

            throw;
        }
    }
}
