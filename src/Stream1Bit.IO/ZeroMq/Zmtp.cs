using System.Buffers.Binary;
using System.Text;

namespace Stream1Bit.IO;

/// <summary>What a sender needs of ZMTP 3.0, ZeroMQ's wire protocol, with the NULL security mechanism.</summary>
internal static class Zmtp
{
    public const int FrameHeaderBytes = 9;

    private const int GreetingBytes = 64, VersionAt = 10;
    private const byte LongFrame = 0x02, ShortCommand = 0x04;

    private static readonly byte[] Greeting = [0xFF, 0, 0, 0, 0, 0, 0, 0, 1, 0x7F, 3, 0, .. "NULL"u8, .. new byte[48]];

    /// <summary>Exchanges greetings and socket types. False if the peer is not a ZeroMQ socket of a matching type.</summary>
    public static async Task<bool> ShakeHandsAsync(Stream peer, bool isPublisher, CancellationToken cancellation)
    {
        byte[] reply = new byte[byte.MaxValue];
        await peer.WriteAsync(Greeting, cancellation).ConfigureAwait(false);
        await peer.ReadExactlyAsync(reply.AsMemory(0, GreetingBytes), cancellation).ConfigureAwait(false);
        if (reply[0] != Greeting[0] || reply[VersionAt] < Greeting[VersionAt])
        {
            return false;
        }

        byte[] ready = [5, .. "READY"u8, .. SocketType(isPublisher ? "PUB" : "PUSH")];
        await peer.WriteAsync((byte[])[ShortCommand, (byte)ready.Length, .. ready], cancellation).ConfigureAwait(false);
        await peer.ReadExactlyAsync(reply.AsMemory(0, 2), cancellation).ConfigureAwait(false);
        (byte flags, byte length) = (reply[0], reply[1]);
        await peer.ReadExactlyAsync(reply.AsMemory(0, length), cancellation).ConfigureAwait(false);
        string[] partners = isPublisher ? ["SUB", "XSUB"] : ["PULL"];
        return flags == ShortCommand && partners.Any(type => reply.AsSpan(0, length).IndexOf(SocketType(type)) >= 0);
    }

    public static void WriteFrameHeader(long bodyBytes, Span<byte> frame)
    {
        frame[0] = LongFrame;
        BinaryPrimitives.WriteInt64BigEndian(frame[1..], bodyBytes);
    }

    private static byte[] SocketType(string name) =>
        [11, .. "Socket-Type"u8, 0, 0, 0, (byte)name.Length, .. Encoding.ASCII.GetBytes(name)];
}
