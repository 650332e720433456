using System.Net;
using System.Net.Sockets;

namespace Stream1Bit.Tests.Network;

/// <summary>The clients and servers of UDP tests.</summary>
internal static class Datagrams
{
    public static UdpClient Bound() => new(new IPEndPoint(IPAddress.Loopback, 0));

    public static IPEndPoint Address(this UdpClient socket) => (IPEndPoint)socket.Client.LocalEndPoint!;

    public static Task<UdpReceiveResult> NextAsync(this UdpClient socket) => socket.ReceiveAsync().WaitAsync(Tool.Patience);

    /// <summary>Has the server echo a datagram, and returns whom each of the two heard from.</summary>
    public static async Task<(IPEndPoint Session, IPEndPoint Source)> EchoAsync(UdpClient client, IPEndPoint to, UdpClient server)
    {
        byte[] datagram = Guid.NewGuid().ToByteArray();
        client.Send(datagram, to);
        UdpReceiveResult request = await server.NextAsync();
        server.Send(request.Buffer, request.RemoteEndPoint);
        UdpReceiveResult reply = await client.NextAsync();
        Assert.Equal(datagram, reply.Buffer);
        return (request.RemoteEndPoint, reply.RemoteEndPoint);
    }
}
