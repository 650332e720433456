using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Stream1Bit.IO;

namespace Stream1Bit.Tests.Monitoring;

/// <summary>What other people's receivers make of <c>run --zmq-out</c>.</summary>
public sealed class ZeroMqSinkTests
{
    private const int VectorBytes = 16 * 2 * sizeof(float);

    private static readonly byte[] PullHandshake = Handshake("PULL"u8), Ping = [4, 8, 4, .. "PING"u8, 0, 0, 42];

    private readonly string _address = Loopback.FreeAddress();

    [Fact]
    public async Task A_ping_gets_its_pong()
    {
        using var sink = new ZeroMqSink(_address);
        using TcpClient peer = await ConnectAsync([.. PullHandshake, .. Ping]);
        byte[] heard = new byte[64 + 28 + 8];
        await peer.GetStream().ReadExactlyAsync(heard).AsTask().WaitAsync(Tool.Patience);
        Assert.Equal([4, 6, 4, .. "PONG"u8, 42], heard[^8..]);
    }

    // + and - are messages that subscribe and cancel, S and C are commands that do, and > is a part with more to come.
    [Theory]
    [InlineData("rx1", "", false)]
    [InlineData("rx1", "+tx", false)]
    [InlineData("rx1", "+rx10", false)]
    [InlineData("rx1", "+", true)]
    [InlineData("rx1", "+tx +rx", true)]
    [InlineData("rx1", "+rx -rx", false)]
    [InlineData("rx1", "+rx -r", true)]
    [InlineData("rx1", "+rx +rx -rx", true)]
    [InlineData("rx1", "-rx Srx", true)]
    [InlineData("rx1", "Srx Crx", false)]
    [InlineData("rx1", ">other +rx", false)]
    [InlineData(null, "", false)]
    [InlineData(null, "+", true)]
    [InlineData(null, "+heads", true)]
    [InlineData(null, "+heady", false)]
    public async Task A_publisher_sends_only_what_is_subscribed_to(string? key, string requests, bool isSent)
    {
        var options = new ZeroMqOptions { PubSub = true, Key = key };
        using var sender = new ZmtpSender(ZeroMqAddress.Listen(_address), options, new(_address, warn: null));
        IEnumerable<byte> frames = requests.Split(' ', StringSplitOptions.RemoveEmptyEntries).SelectMany(Encode);
        using TcpClient peer = await ConnectAsync([.. Handshake("XSUB"u8), .. frames, .. Ping]);

        // The PONG shows that the requests before it have been taken.
        await peer.GetStream().ReadExactlyAsync(new byte[64 + 27 + 8]).AsTask().WaitAsync(Tool.Patience);
        sender.Send("head"u8, "samples"u8, CancellationToken.None);
        sender.Dispose();
        using var rest = new StreamReader(peer.GetStream());
        Assert.Equal(isSent, (await rest.ReadToEndAsync().WaitAsync(Tool.Patience)).Contains("headsamples"));

        static byte[] Encode(string request) => (request[0], System.Text.Encoding.ASCII.GetBytes(request[1..])) switch
        {
            ('+', var prefix) => ZmtpFrame.Encode(0, [1, .. prefix]),
            ('-', var prefix) => ZmtpFrame.Encode(0, [0, .. prefix]),
            ('>', var part) => ZmtpFrame.Encode(ZmtpFrame.More, part),
            (var command, var prefix) => ZmtpFrame.EncodeCommand(command == 'S' ? "SUBSCRIBE"u8 : "CANCEL"u8, prefix),
        };
    }

    [Fact]
    public void Subscriptions_are_bounded_and_a_cancelled_one_makes_room()
    {
        var subscriptions = new Subscriptions();
        byte[] half = new byte[1 << 19];
        subscriptions.Add(half);
        subscriptions.Cancel(half);
        subscriptions.Add(half);
        Assert.Throws<InvalidDataException>(() => subscriptions.Add(half));
    }

    [SkippableTheory]
    [InlineData("HUP", false)]
    [InlineData("KILL", true)]
    public async Task A_unix_socket_is_refused_while_its_sender_lives_and_free_however_that_ends(string signal, bool isLeft)
    {
        Skip.If(OperatingSystem.IsWindows(), "This test uses signals.");
        using var folder = new ScratchFolder();
        string path = folder.At("s"), link = folder.At("link");
        using Process sender = Tool.Start($"run --rate 1k --duration 3m --zmq-pattern pub-sub --zmq-out ipc://{path}");
        await SaysAsync(sender, "no subscriber is connected");
        Outcome refused = await PublishAsync(path);
        sender.Signal(signal);
        await sender.FinishAsync();
        Assert.Contains("the path exists", refused.Err);
        Assert.Equal(isLeft, File.Exists(path));

        File.CreateSymbolicLink(link, path);
        Assert.Equal((2, 0), ((await PublishAsync(link)).ExitCode, (await PublishAsync(path)).ExitCode));

        static Task<Outcome> PublishAsync(string path) =>
            Tool.RunAsync($"run --streams 1 --vectors 64 --zmq-pattern pub-sub --zmq-out ipc://{path}");
    }

    [Fact]
    public async Task A_port_is_refused_while_a_sender_has_it_and_free_as_soon_as_it_has_ended()
    {
        for (int run = 0; run < 2; run++)
        {
            using Process sender = Tool.Start($"run --streams 1 --vectors 64 --zmq-out {_address}");
            Assert.StartsWith("Stream1Bit", await sender.StandardOutput.ReadLineAsync().WaitAsync(Tool.Patience));
            using TcpClient peer = await ConnectAsync([]);
            Assert.Contains("the port is in use", (await Tool.RunAsync($"run --vectors 1 --zmq-out {_address}")).Err);

            // The sender closes first, so its end of the connection lingers on the port.
            await peer.GetStream().WriteAsync(PullHandshake);
            await peer.GetStream().CopyToAsync(Stream.Null).WaitAsync(Tool.Patience);
            peer.Close();
            await sender.WaitForExitAsync().WaitAsync(Tool.Patience);
            Assert.Equal(0, sender.ExitCode);
        }
    }

    [SkippableFact]
    public async Task Unusable_peers_are_named_and_the_right_one_gets_everything()
    {
        using var wrongType = new LibZmqPeer($"SUB connect {_address}");
        using var secure = new LibZmqPeer($"PULL connect {_address} PLAIN_USERNAME=a PLAIN_PASSWORD=b");
        using Process sender = Tool.Start($"run --streams 1 --vectors 64 --zmq-out {_address} --json");
        await SaysAsync(
            sender,
            "'SUB', which does not pair with our PUSH. Give --zmq-pattern pub-sub",
            "security mechanism PLAIN",
            "waiting for a peer to connect a PULL socket");

        using TcpClient browser = await ConnectAsync([.. "GET /\r\n"u8]);
        await SaysAsync(sender, "does not speak ZeroMQ");

        using var right = new LibZmqPeer($"PULL connect {_address}");
        Assert.Equal(64 * VectorBytes, Assert.Single(await right.ReceiveAsync()).Length);
        Outcome outcome = await sender.FinishAsync();
        Assert.Equal(64, (long)outcome.Json["vectors"]!);
        Assert.DoesNotContain("was closed", outcome.Err);
    }

    [SkippableFact]
    public async Task A_key_goes_first_and_a_subscription_to_another_is_named()
    {
        using Process sender = Tool.Start(
            $"run --streams 1 --rate 1k --frame-size 64 --duration 1m --zmq-out {_address} --zmq-pattern pub-sub --zmq-key rx1");
        await SaysAsync(sender, "no subscriber is connected");
        using var right = new LibZmqPeer($"SUB connect {_address} SUBSCRIBE=rx");
        byte[][] parts = await right.ReceiveAsync();
        Assert.Equal(("rx1", 64 * VectorBytes), (System.Text.Encoding.UTF8.GetString(parts[0]), parts[1].Length));

        using var wrong = new LibZmqPeer($"SUB connect {_address} SUBSCRIBE=tx");
        await SaysAsync(sender, "subscribes to the key 'tx'");
        sender.Kill();
    }

    [SkippableFact]
    public async Task A_unix_socket_is_served_and_removed_and_never_replaces_a_file()
    {
        using var folder = new ScratchFolder();
        string path = folder.At("s");
        using var peer = new LibZmqPeer($"PULL connect ipc://{path}");
        await Tool.ReportAsync($"run --streams 1 --vectors 64 --zmq-out ipc://{path}");
        Assert.Equal(64 * VectorBytes, Assert.Single(await peer.ReceiveAsync()).Length);
        Assert.False(File.Exists(path));

        await File.WriteAllTextAsync(path, "mine");
        Outcome refused = await Tool.RunAsync($"run --streams 1 --vectors 64 --zmq-out ipc://{path}");
        Assert.Contains("the path exists", refused.Err);
        Assert.Equal((2, "mine"), (refused.ExitCode, await File.ReadAllTextAsync(path)));
    }

    [Fact]
    public async Task A_peer_that_never_reads_does_not_outlast_the_duration()
    {
        using Process sender = Tool.Start($"run --streams 1 --duration 2s --zmq-out {_address} --json");
        await SaysAsync(sender, "Stream1Bit:");
        using TcpClient peer = await ConnectAsync(PullHandshake);
        Outcome outcome = await sender.FinishAsync();
        Assert.Contains("the peer had not taken the last messages", outcome.Err);
        Assert.Equal(0, outcome.ExitCode);
    }

    private static byte[] Handshake(ReadOnlySpan<byte> fourLetterType) =>
    [
        0xFF, .. new byte[8], 0x7F, 3, 1, .. "NULL"u8, .. new byte[48],
        4, 26, 5, .. "READY"u8, 11, .. "Socket-Type"u8, 0, 0, 0, 4, .. fourLetterType,
    ];

    /// <summary>Reads standard error until every notice has come, in any order. Ends the process if one never does.</summary>
    private static async Task SaysAsync(Process process, params string[] notices)
    {
        using var patience = new CancellationTokenSource(Tool.Patience);
        using CancellationTokenRegistration ending = patience.Token.Register(process.Kill);
        for (List<string> missing = [.. notices]; missing.Count > 0;)
        {
            string? line = await process.StandardError.ReadLineAsync();
            Assert.True(line is not null, $"It never said: {missing[0]}");
            missing.RemoveAll(line.Contains);
        }
    }

    private async Task<TcpClient> ConnectAsync(byte[] opening)
    {
        var peer = new TcpClient();
        await peer.ConnectAsync(IPAddress.Loopback, new Uri(_address).Port);
        await peer.GetStream().WriteAsync(opening);
        return peer;
    }
}
