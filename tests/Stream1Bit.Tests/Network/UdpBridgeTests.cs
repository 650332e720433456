using System.Diagnostics;
using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Text.Json.Nodes;

namespace Stream1Bit.Tests.Network;

public sealed class UdpBridgeTests : IDisposable
{
    private readonly UdpClient _target = Datagrams.Bound(), _first = Datagrams.Bound(), _second = Datagrams.Bound();

    private EndPoint Target => _target.Client.LocalEndPoint!;

    [SkippableFact]
    public async Task Datagrams_reach_the_target_and_replies_only_their_sender()
    {
        using RunningBridge bridge = await StartAsync();
        IPEndPoint listen = bridge.Listen;
        Assert.Equal(
            [listen], IPGlobalProperties.GetIPGlobalProperties().GetActiveUdpListeners().Where(each => each.Port == listen.Port));

        foreach ((UdpClient sender, int size) in new[] { (_first, 1), (_second, 65_507), (_first, 0) })
        {
            byte[] datagram = new byte[size];
            new Random(size).NextBytes(datagram);
            await sender.SendAsync(datagram, listen);
            UdpReceiveResult arrived = await _target.ReceiveAsync().WaitAsync(Tool.Patience);
            Assert.Equal(datagram, arrived.Buffer);

            // The bridge's other socket hears the target alone.
            await sender.SendAsync("from a stranger"u8.ToArray(), arrived.RemoteEndPoint);
            await _target.SendAsync("reply"u8.ToArray(), arrived.RemoteEndPoint);
            UdpReceiveResult reply = await sender.ReceiveAsync().WaitAsync(Tool.Patience);
            Assert.Equal(("reply", listen), (System.Text.Encoding.UTF8.GetString(reply.Buffer), reply.RemoteEndPoint));
        }

        JsonNode packets = (await bridge.InterruptAsync()).Report["packets"]!;
        Assert.Equal((6, 6), (packets.Count("offered"), packets.Count("delivered")));
        Assert.Equal(0, _first.Available + _second.Available + _target.Available);
    }

    [SkippableFact]
    public async Task A_closed_target_gets_one_warning_and_is_reached_once_it_listens()
    {
        using RunningBridge bridge = await StartAsync();
        var target = (IPEndPoint)Target;

        // A socket that is connected elsewhere keeps the port, and refuses the bridge as a closed one does.
        _target.Connect((IPEndPoint)_second.Client.LocalEndPoint!);
        for (int i = 0; i < 20; i++)
        {
            await _first.SendAsync(new byte[1000], bridge.Listen);
        }

        List<string> warnings = await bridge.WarningsUntilAsync("20 offered");
        _target.Dispose();
        using var reopened = new UdpClient(target);
        await _first.SendAsync(new byte[7], bridge.Listen);
        Assert.Equal(7, (await reopened.ReceiveAsync().WaitAsync(Tool.Patience)).Buffer.Length);
        (JsonNode report, string rest) = await bridge.InterruptAsync();
        Assert.Equal((1, 20), (report["packets"]!.Count("delivered"), report["packets"]!.Count("dropped")));
        warnings.AddRange(rest.Split('\n'));
        Assert.Single(warnings, line => line.Contains($"{target} is unreachable", StringComparison.Ordinal));
    }

    [SkippableTheory]
    [InlineData(2)]
    [InlineData(60)]
    public async Task Each_client_gets_its_own_replies(int count)
    {
        using RunningBridge bridge = await StartAsync();
        UdpClient[] clients = [.. Enumerable.Range(0, count).Select(_ => Datagrams.Bound())];
        List<UdpReceiveResult> requests = [];
        for (int i = 0; i < count; i++)
        {
            clients[i].Send([(byte)i], bridge.Listen);
            requests.Add(await _target.NextAsync());
        }

        requests.ForEach(request => _target.Send(request.Buffer, request.RemoteEndPoint));
        for (int i = 0; i < count; i++)
        {
            Assert.Equal([(byte)i], (await clients[i].NextAsync()).Buffer);
            clients[i].Dispose();
        }

        JsonNode packets = (await bridge.InterruptAsync()).Report["packets"]!;
        Assert.Equal((2 * count, 2 * count), (packets.Count("delivered"), packets.Count("delivered_bytes")));
    }

    [SkippableFact]
    public async Task Replies_to_a_client_that_has_gone_count_as_dropped_and_get_one_warning()
    {
        using RunningBridge bridge = await StartAsync();
        _first.Send([1], bridge.Listen);
        IPEndPoint session = (await _target.NextAsync()).RemoteEndPoint;

        // Connected elsewhere, it refuses the bridge as a closed port does.
        _first.Connect((IPEndPoint)Target);
        Array.ForEach([1, 2, 3], size => _target.Send(new byte[size], session));
        List<string> warnings = await bridge.WarningsUntilAsync("4 offered");
        await Datagrams.EchoAsync(_second, bridge.Listen, _target);

        JsonNode packets = (await bridge.InterruptAsync()).Report["packets"]!;
        Assert.Equal((3, 3), (packets.Count("delivered"), packets.Count("dropped")));
        Assert.Single(warnings, line => line.Contains("a client has closed its port", StringComparison.Ordinal));
    }

    [SkippableFact]
    public async Task A_burst_that_outlasts_the_queue_gets_one_warning_that_names_it()
    {
        using RunningBridge bridge = await RunningBridge.StartAsync($"--udp 127.0.0.1:0,{Target}", queue: "10ms");
        Enumerable.Range(0, 50).ToList().ForEach(_ => _first.Send(new byte[1400], bridge.Listen));
        List<string> warnings = await bridge.WarningsUntilAsync("50 offered");
        (JsonNode report, string rest) = await bridge.InterruptAsync();
        Assert.InRange(report["packets"]!.Count("dropped"), 2, 50);
        Assert.Single([.. warnings, .. rest.Split('\n')], line => line.Contains("--queue, 10 ms", StringComparison.Ordinal));
    }

    [SkippableFact]
    public async Task A_round_trip_takes_the_delay_twice()
    {
        using RunningBridge bridge = await RunningBridge.StartAsync($"--udp 127.0.0.1:0,{Target} --delay 400ms");
        await Datagrams.EchoAsync(_first, bridge.Listen, _target);
        long start = Stopwatch.GetTimestamp();
        await Datagrams.EchoAsync(_first, bridge.Listen, _target);
        Assert.True(Stopwatch.GetElapsedTime(start) >= TimeSpan.FromMilliseconds(800));
    }

    [Theory]
    [InlineData("--delay", "-1ms", "--delay in seconds is -0.001")]
    [InlineData("--delay", "2h", "between 0 and 3600")]
    [InlineData("--delay", "far", "a time such as")]
    [InlineData("--retries", "3", "needs its two ends")]
    [InlineData("--udp", "127.0.0.1:5000", "must be LISTEN,TARGET")]
    [InlineData("--udp", "5000,127.0.0.1:5001", "must be HOST:PORT")]
    [InlineData("--udp", "::1:0,127.0.0.1:5001", "must be HOST:PORT")]
    [InlineData("--udp", "0:0,127.0.0.1:5001", "would be read as 0.0.0.0")]
    [InlineData("--udp", "127.0.0.256:0,127.0.0.1:5001", "neither an IP address nor a name")]
    [InlineData("--udp", "127.0.0.1:65536,127.0.0.1:5001", "from 0 to 65535")]
    [InlineData("--udp", "localhost:0,127.0.0.1:0", "from 1 to 65535")]
    [InlineData("--udp", "127.0.0.1:0,0.0.0.0:5001", "names no host")]
    [InlineData("--tun", "a_name_of_16_byt,b", "too long: it has 16 bytes")]
    [InlineData("--tap", "a,b%d", "cannot name a device")]
    [InlineData("--tun", "same,same", "different names")]
    [InlineData("--queue", "0", "--queue")]
    [InlineData("--code-rate", "off", "needs a code")]
    [InlineData("--block-bits", "100", "The nearest is 192")]
    public async Task A_mistake_gets_one_clear_message(string flag, string value, string message) =>
        AssertRefused(await Tool.RunAsync($"bridge --vectors 1 {flag} {value}"), message);

    [Fact]
    public async Task A_port_in_use_two_kinds_of_end_and_a_loop_are_refused()
    {
        string taken = Target.ToString()!;
        AssertRefused(await Tool.RunAsync($"bridge --vectors 1 --udp {taken},{taken}"), "the port is in use");
        AssertRefused(await Tool.RunAsync($"bridge --vectors 1 --udp {taken},{taken} --tun a,b"), "--udp and --tun");
        _target.Dispose();
        AssertRefused(await Tool.RunAsync($"bridge --vectors 1 --udp {taken},{taken}"), "round for ever");
    }

    [Fact]
    public async Task It_is_coded_and_paced_unless_told_and_its_recording_decodes()
    {
        using var folder = new ScratchFolder();
        JsonNode live = await Tool.ReportAsync($"bridge --udp 127.0.0.1:0,{Target} --vectors 5000 --record {folder.At("link")}");
        Assert.Equal((0.9, 500e3), ((double)live["mode"]!["code_rate"]!, (double)live["target_rate"]!));
        Assert.Equal(live.Errors(), (await Tool.ReportAsync($"decode {folder.At("link")}")).Errors());

        Outcome slow = await Tool.RunAsync($"bridge --udp 127.0.0.1:0,{Target} --vectors 1 --rate 10k");
        Assert.Contains("78.3 ms at this --rate, longer than --queue", slow.Err);
    }

    public void Dispose() => Array.ForEach([_target, _first, _second], client => client.Dispose());

    internal static void AssertRefused(Outcome outcome, string message)
    {
        Assert.Contains(message, Assert.Single(outcome.Err.TrimEnd().Split('\n')));
        Assert.Equal(2, outcome.ExitCode);
    }

    private Task<RunningBridge> StartAsync() => RunningBridge.StartAsync($"--udp 127.0.0.1:0,{Target}");
}
