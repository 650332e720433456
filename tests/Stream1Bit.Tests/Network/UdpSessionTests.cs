using System.Net;
using System.Net.Sockets;
using Stream1Bit.Network;

namespace Stream1Bit.Tests.Network;

/// <summary>The two UDP ends with no link between them, on a clock that moves only when told to.</summary>
public sealed class UdpSessionTests : IDisposable
{
    private readonly SteppedClock _clock = new();
    private readonly List<string> _warnings = [];
    private readonly List<UdpClient> _clients = [];
    private readonly UdpClient _server = Datagrams.Bound();
    private readonly CancellationTokenSource _patience = new(Tool.Patience);
    private readonly UdpPort _listen, _target;
    private readonly SessionPort _near, _far;

    public UdpSessionTests()
    {
        _listen = UdpPort.Listen("127.0.0.1:0", _warnings.Add);
        _target = UdpPort.To($"{_server.Address()}", _warnings.Add);
        _near = new(_listen, _clock, UdpPort.SessionLifetime);
        _far = new(_target, _clock, UdpPort.SessionLifetime);
    }

    [Fact]
    public async Task When_the_table_is_full_the_session_idle_longest_ends()
    {
        (UdpClient busy, UdpClient idle) = (NewClient(), NewClient());
        IPEndPoint busySession = await RequestAsync(busy), idleSession = await RequestAsync(idle);
        byte[] lateReply = ReplyOnTheAir(idleSession);
        for (int others = 2; others < UdpPort.MostSessions; others++)
        {
            await RequestAsync(NewClient());
        }

        Assert.Empty(_warnings);
        Assert.Equal(busySession, await RequestAsync(busy));
        await RequestAsync(NewClient());
        await RequestAsync(NewClient());

        Assert.Contains("over 512 clients", Assert.Single(_warnings));
        Assert.False(_near.Send(lateReply));
        AssertIsClosed(idleSession, lateReply);
        Assert.True(_near.Send(ReplyOnTheAir(busySession)));
        await busy.NextAsync();
        Assert.All(_clients, client => Assert.Equal(0, client.Available));
    }

    [Fact]
    public async Task A_session_lasts_while_either_side_sends_and_ends_five_minutes_later()
    {
        UdpClient client = NewClient();
        IPEndPoint session = await RequestAsync(client);
        for (int i = 0; i < 3; i++)
        {
            _clock.Advance(TimeSpan.FromSeconds(299));
            Assert.True(_near.Send(ReplyOnTheAir(session)));
            await client.NextAsync();
        }

        Assert.Equal(session, await RequestAsync(client));
        byte[] lateReply = ReplyOnTheAir(session);
        _clock.Advance(TimeSpan.FromSeconds(301));
        Assert.False(_near.Send(lateReply));
        Assert.Contains("session had ended", Assert.Single(_warnings));

        IPEndPoint next = await RequestAsync(client);
        AssertIsClosed(session, lateReply);
        Assert.True(_near.Send(ReplyOnTheAir(next)));
    }

    [Fact]
    public async Task Alone_a_listener_replies_to_whoever_wrote_last_and_says_so()
    {
        Assert.False(_listen.Send([0]));
        foreach (UdpClient client in new[] { NewClient(), NewClient(), NewClient() })
        {
            client.Send([1], _listen.Address);
            Assert.Equal([1], Take(_listen));
            Assert.True(_listen.Send([2]));
            Assert.Equal([2], (await client.NextAsync()).Buffer);
        }

        Assert.Contains("whoever wrote last", Assert.Single(_warnings));
    }

    [Theory]
    [InlineData(SocketError.NetworkReset, "time to live ran out")]
    [InlineData(SocketError.ConnectionReset, "port")]
    [InlineData(SocketError.HostDown, "The bridge goes on")]
    public async Task The_icmp_errors_of_windows_get_one_warning_at_each_end(SocketError error, string message)
    {
        Array.ForEach([_listen, _target, _listen, _target], port => port.Report(error));
        Assert.Equal(2, _warnings.Count);
        Assert.All(_warnings, warning => Assert.Contains(message, warning));
        Assert.True(_near.Send(ReplyOnTheAir(await RequestAsync(NewClient()))));
    }

    public void Dispose()
    {
        _clients.ForEach(client => client.Dispose());
        Array.ForEach<IDisposable>([_near, _far, _listen, _target, _server, _patience], each => each.Dispose());
    }

    private UdpClient NewClient()
    {
        _clients.Add(Datagrams.Bound());
        return _clients[^1];
    }

    /// <summary>Returns the address that the server hears the client from.</summary>
    private async Task<IPEndPoint> RequestAsync(UdpClient client)
    {
        client.Send([1], _listen.Address);
        Assert.True(_far.Send(Take(_near)));
        return (await _server.NextAsync()).RemoteEndPoint;
    }

    private byte[] ReplyOnTheAir(IPEndPoint session)
    {
        _server.Send([2], session);
        return Take(_far);
    }

    private byte[] Take(IPacketPort port)
    {
        byte[] packet = new byte[16];
        return packet[..port.Receive(packet, _patience.Token)!.Value];
    }

    /// <summary>A later session may have been given the same port, so the reply need only differ from an earlier one.</summary>
    private void AssertIsClosed(IPEndPoint session, byte[] earlierReply)
    {
        using var brief = new CancellationTokenSource(TimeSpan.FromMilliseconds(200));
        byte[] packet = new byte[16];
        _server.Send([2], session);
        Assert.NotEqual(earlierReply, packet[..(_far.Receive(packet, brief.Token) ?? 0)]);
    }
}
