using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Stream1Bit.Network;

namespace Stream1Bit.Tests.Network;

/// <summary>Wildcards, groups and routers, on a host of the test's own whose one cable leads back to itself.</summary>
public sealed class UdpAddressTests
{
    [SkippableTheory]
    [InlineData("0.0.0.0", "127.0.0.2 127.0.0.1 10.77.0.1 10.77.0.9")]
    [InlineData("[::]", "127.0.0.2 10.77.0.9 ::1 fd77::1 fd77::9 fe80::9%70")]
    public async Task A_wildcard_replies_from_the_address_that_was_written_to(string wildcard, string addresses)
    {
        using Namespace host = Host();
        using UdpClient server = await host.MakeAsync(Datagrams.Bound), ipv4 = await ClientAsync(host, "10.77.0.1"),
            ipv6 = await ClientAsync(host, "fd77::1");
        using RunningBridge bridge = await RunningBridge.StartAsync($"--udp {wildcard}:5000,{server.Address()}", host);
        HashSet<IPEndPoint> sessions = [];
        foreach (IPEndPoint to in addresses.Split(' ').Select(address => new IPEndPoint(IPAddress.Parse(address), 5000)))
        {
            UdpClient client = to.AddressFamily == AddressFamily.InterNetwork ? ipv4 : ipv6;
            (IPEndPoint session, IPEndPoint source) = await Datagrams.EchoAsync(client, to, server);
            Assert.Equal(to, source);
            Assert.True(sessions.Add(session));
            Assert.Equal((session, to), await Datagrams.EchoAsync(client, to, server));
        }

        // A broadcast is carried once, whatever sockets the replies have opened.
        ipv4.EnableBroadcast = true;
        var everyone = IPEndPoint.Parse("10.77.0.255:5000");
        Assert.Equal(await Datagrams.EchoAsync(ipv4, everyone, server), await Datagrams.EchoAsync(ipv4, everyone, server));
        UdpBridgeTests.AssertRefused(
            await host.RunAsync(Tool.Executable, "bridge --vectors 1 --udp 127.0.0.2:5000,127.0.0.1:9"), "the port is in use");
        JsonNode packets = (await bridge.InterruptAsync()).Report["packets"]!;
        Assert.Equal((4 * sessions.Count + 4, 0), (packets.Count("delivered"), packets.Count("dropped")));
    }

    [SkippableFact]
    public async Task Datagrams_keep_their_order_while_an_address_gets_its_own_socket()
    {
        using Namespace host = Host();
        byte[] heard = await host.MakeAsync(() =>
        {
            using var patience = new CancellationTokenSource(Tool.Patience);
            using var listen = UdpPort.Listen("0.0.0.0:5000");
            using UdpClient client = Datagrams.Bound();
            (var to, byte[] packet) = (IPEndPoint.Parse("127.0.0.2:5000"), new byte[1]);
            byte Next() => packet[listen.Receive(packet, patience.Token)!.Value - 1];
            Array.ForEach<byte>([0, 1, 2], number => client.Send([number], to));
            byte first = Next();
            Assert.True(listen.Send([0]));
            Array.ForEach<byte>([3, 4], number => client.Send([number], to));
            return new[] { first, Next(), Next(), Next(), Next() };
        });
        Assert.Equal([0, 1, 2, 3, 4], heard);
    }

    [SkippableTheory]
    [InlineData("239.1.2.3:5000", "10.77.0.1")]
    [InlineData("[ff15::1234]:5000", "fd77::1")]
    [InlineData("[ff02::1234%70]:5000", "fd77::1")]
    public async Task A_group_is_joined_and_shared_and_its_senders_get_replies(string group, string sender)
    {
        using Namespace host = Host();
        using UdpClient server = await host.MakeAsync(Datagrams.Bound), client = await ClientAsync(host, sender);
        using RunningBridge bridge = await RunningBridge.StartAsync($"--udp {group},{server.Address()}", host);
        client.Send("not to the group"u8, new IPEndPoint(IPAddress.Parse(sender), 5000));
        await Datagrams.EchoAsync(client, IPEndPoint.Parse(group), server);
        Assert.Equal(0, (await host.RunAsync(Tool.Executable, $"bridge --vectors 1 --udp {group},127.0.0.1:9")).ExitCode);
        Assert.Equal(2, (await bridge.InterruptAsync()).Report["packets"]!.Count("offered"));
    }

    [SkippableTheory]
    [InlineData("[ff02::1234]:5000,127.0.0.1:9", "name the interface")]
    [InlineData("225.1.2.3:5000,127.0.0.1:9", "no interface leads to that group")]
    [InlineData("[::]:5000,127.0.0.1:5000", "round for ever")]
    [InlineData("0.0.0.0:5000,239.1.2.3:5000", "round for ever")]
    public async Task A_group_out_of_reach_and_a_loop_are_refused(string ends, string message)
    {
        using Namespace host = Host();
        UdpBridgeTests.AssertRefused(await host.RunAsync(Tool.Executable, $"bridge --vectors 1 --udp {ends}"), message);
    }

    [SkippableFact]
    public async Task A_routers_time_exceeded_gets_one_warning_and_the_bridge_goes_on()
    {
        using Namespace host = Host(), router = new();
        host.Configure($"link set far netns {router.Name}", "route add 10.78.0.0/24 via 10.77.0.2");
        router.Configure("address add 10.77.0.2/24 dev far", "link set far up", "route add default via 10.77.0.1");
        await router.RunAsync("sysctl", "net.ipv4.ip_forward=1");
        await host.RunAsync("sysctl", "net.ipv4.ip_default_ttl=1");
        using UdpClient client = await host.MakeAsync(Datagrams.Bound);
        using RunningBridge bridge = await RunningBridge.StartAsync($"--udp 127.0.0.1:5000,10.78.0.1:5001", host);
        Array.ForEach([1, 2, 3, 4], size => client.Send(new byte[size], bridge.Listen));
        List<string> warnings = await bridge.WarningsUntilAsync("10.78.0.1:5001 is unreachable");
        warnings.AddRange(await bridge.WarningsUntilAsync("4 offered"));

        router.Configure("address add 10.78.0.1/24 dev far");
        using UdpClient server = await router.MakeAsync(() => new UdpClient(IPEndPoint.Parse("10.78.0.1:5001")));
        await Datagrams.EchoAsync(client, bridge.Listen, server);
        warnings.AddRange((await bridge.InterruptAsync()).Progress.Split('\n'));
        Assert.Single(warnings, line => line.Contains("no route", StringComparison.Ordinal));
    }

    private static Namespace Host()
    {
        var host = new Namespace();
        host.Configure(
            "link add near index 70 type veth peer name far", "link set lo up", "link set near up", "link set far up",
            "address add 10.77.0.1/24 dev near", "address add 10.77.0.9/24 dev near", "address add fd77::1/64 dev near nodad",
            "address add fd77::9/64 dev near nodad", "address add fe80::9/64 dev near nodad", "route add 239.0.0.0/8 dev near",
            "route add multicast ff15::/16 dev near table local");
        return host;
    }

    private static Task<UdpClient> ClientAsync(Namespace host, string address) =>
        host.MakeAsync(() => new UdpClient(new IPEndPoint(IPAddress.Parse(address), 0)));
}
