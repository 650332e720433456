using System.Net;
using System.Net.Sockets;

namespace Stream1Bit.Network;

/// <summary>A UDP socket that never waits, and that reports what goes wrong with a datagram instead of throwing.</summary>
internal sealed class UdpSocket : Socket
{
    private const int BufferBytes = 4 << 20;

    private readonly Action<SocketError> _report;

    private UdpSocket(AddressFamily family, Action<SocketError> report)
        : base(family, SocketType.Dgram, ProtocolType.Udp) => _report = report;

    public IPEndPoint Local => field ??= (IPEndPoint)LocalEndPoint!;

    public bool IsClosed => SafeHandle.IsClosed;

    /// <summary>Throws the <see cref="SocketException"/> of <paramref name="attach"/>, which binds or connects it.</summary>
    public static UdpSocket Open(AddressFamily family, Action<SocketError> report, Action<Socket> attach)
    {
        var socket = new UdpSocket(family, report);
        try
        {
            (socket.ReceiveBufferSize, socket.SendBufferSize) = (BufferBytes, BufferBytes);
            attach(socket);
            socket.Blocking = false;
            socket.HearIcmp();
            return socket;
        }
        catch (SocketException)
        {
            socket.Dispose();
            throw;
        }
    }

    /// <summary>Sends to <paramref name="peer"/>, or for null to where it is connected. False if that is known to fail.</summary>
    public bool TrySend(ReadOnlySpan<byte> datagram, SocketAddress? peer = null)
    {
        // An error may be the answer to an earlier datagram, and then this one is yet to be sent.
        bool isSent = Check(SendOnce(datagram, peer)) || Check(SendOnce(datagram, peer));

        // On Linux, a closed port of this machine has answered by the time that the send returns.
        return isSent && (!OperatingSystem.IsLinux()
            || Check((SocketError)(int)GetSocketOption(SocketOptionLevel.Socket, SocketOptionName.Error)!));
    }

    /// <summary>True if there was no error. A full or an empty buffer is not worth a report.</summary>
    public bool Check(SocketError error)
    {
        if (error is not (SocketError.Success or SocketError.WouldBlock or SocketError.NoBufferSpaceAvailable))
        {
            HearIcmp();
            _report(error);
        }

        return error == SocketError.Success;
    }

    private SocketError SendOnce(ReadOnlySpan<byte> datagram, SocketAddress? peer)
    {
        try
        {
            _ = peer is null ? Send(datagram) : SendTo(datagram, SocketFlags.None, peer);
            return SocketError.Success;
        }
        catch (SocketException error)
        {
            return error.SocketErrorCode;
        }
    }

    /// <summary>
    /// Has Linux report every ICMP error, as Windows does unasked. It then also queues a copy of each, which would fill the
    /// receive buffer. Turning the option off first empties that queue.
    /// </summary>
    private void HearIcmp()
    {
        const int Ip = 0, IpRecvErr = 11, Ipv6 = 41, Ipv6RecvErr = 25;
        for (int isOn = 0; isOn <= 1 && OperatingSystem.IsLinux(); isOn++)
        {
            SetRawSocketOption(Ip, IpRecvErr, BitConverter.GetBytes(isOn));
            if (AddressFamily == AddressFamily.InterNetworkV6)
            {
                SetRawSocketOption(Ipv6, Ipv6RecvErr, BitConverter.GetBytes(isOn));
            }
        }
    }
}
