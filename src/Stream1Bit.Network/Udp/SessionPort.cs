using System.Buffers.Binary;

namespace Stream1Bit.Network;

/// <summary>Puts its session's number before each datagram that enters the link, and takes it off those that leave.</summary>
internal sealed class SessionPort : IPacketPort
{
    public const int HeaderBytes = sizeof(uint);

    private readonly UdpPort _port;

    /// <summary><paramref name="lifetime"/> is how long a session outlives its last datagram.</summary>
    public SessionPort(UdpPort port, TimeProvider clock, TimeSpan lifetime)
    {
        _port = port;
        port.Clock = clock;
        port.Lifetime = lifetime;
    }

    /// <summary>Whether one port has the clients and the other their server.</summary>
    public static bool Suits(IPacketPort a, IPacketPort b) => (a, b) is (UdpListener, UdpTarget) or (UdpTarget, UdpListener);

    public int? Receive(Span<byte> packet, CancellationToken stopping)
    {
        int? length = _port.Receive(packet[HeaderBytes..], out uint session, stopping);
        BinaryPrimitives.WriteUInt32BigEndian(packet, session);
        return HeaderBytes + length;
    }

    public bool Send(ReadOnlySpan<byte> packet) =>
        packet.Length >= HeaderBytes && _port.Send(packet[HeaderBytes..], BinaryPrimitives.ReadUInt32BigEndian(packet));

    public void Dispose() => _port.Dispose();
}
