using System.Diagnostics;
using System.Text.Json.Nodes;
using Stream1Bit.Tests.Monitoring;

namespace Stream1Bit.Tests.Network;

/// <summary>Real ping and TCP between namespaces. How fast they are is measured by tests/checks/bridge.py.</summary>
public sealed class DeviceBridgeTests
{
    private const string Near = "10.77.0.1", Far = "10.77.0.2";

    [SkippableTheory]
    [InlineData("--tun")]
    [InlineData("--tap")]
    public async Task Ping_loses_nothing_up_to_64_KiB_and_no_device_stays(string kind)
    {
        using Namespace west = new(), east = new();
        using RunningBridge bridge = await JoinAsync(west, east, kind);
        Assert.Contains(" 20 received", (await west.RunAsync("ping", $"-c 20 -i 0.01 -W 30 {Far}")).Out);
        Array.ForEach([west, east], host => Namespace.Ip($"-n {host.Name} link set {host.Name} mtu 65521"));
        Assert.Contains(" 1 received", (await west.RunAsync("ping", $"-c 1 -s 65493 -M do -W 30 {Far}")).Out);

        Assert.InRange((await bridge.InterruptAsync()).Report["packets"]!.Count("delivered"), 42, 100);
        Assert.All([west, east], host => Assert.DoesNotContain(host.Name, Namespace.Ip($"-n {host.Name} link")));
    }

    [SkippableFact]
    public async Task Tcp_lives_through_a_fade_and_an_outage_of_15_link_seconds()
    {
        using Namespace west = new(), east = new();
        using var folder = new ScratchFolder();
        File.WriteAllText(folder.At("fade.csv"), "time_s,attenuation_db\n5,0\n10,12\n15,0\n20,0\n20,80\n35,80\n35,0\n");
        using RunningBridge bridge = await RunningBridge.StartAsync(
            $"--tun {west.Name},{east.Name} --fade {folder.At("fade.csv")} --symbol-rate 20k --block-bits 2000");
        west.Adopt(Near);
        east.Adopt(Far);

        // More than the link can carry before the outage ends.
        string script = Path.Combine(TestData.RepositoryRoot, "tests", "checks", "transfer.py");
        Outcome[] ends =
            await Task.WhenAll(east.RunAsync("python3", $"{script} {Far}"), west.RunAsync("python3", $"{script} {Far} 2000000"));
        Assert.StartsWith("2000000 ", ends[0].Out);
        Assert.Equal(ends[0].Out, ends[1].Out);
        JsonNode report = (await bridge.InterruptAsync()).Report;
        Assert.Equal((15, true), (report["availability"]!.Count("uas"), (bool)report["availability"]!["available"]!));
        Assert.True(report.Count("mode_changes") > 4);
    }

    [SkippableFact]
    public async Task A_device_that_is_taken_down_or_deleted_is_reported_and_the_link_runs_on()
    {
        using Namespace west = new(), east = new();
        using RunningBridge bridge = await JoinAsync(west, east, "--tun");
        Namespace.Ip($"-n {east.Name} link set {east.Name} down");
        Assert.Contains(" 0 received", (await west.RunAsync("ping", $"-c 3 -i 0.01 -W 0.1 {Far}")).Out);
        await bridge.WarningsUntilAsync($"{east.Name} is down");

        Namespace.Ip($"-n {east.Name} link set {east.Name} up");
        Assert.Contains(" 1 received", (await west.RunAsync("ping", $"-c 1 -W 30 {Far}")).Out);

        Namespace.Ip($"-n {east.Name} link delete {east.Name}");
        await bridge.WarningsUntilAsync($"{east.Name} has been deleted");
        await west.RunAsync("ping", $"-c 3 -i 0.01 -W 0.1 {Far}");
        await bridge.WarningsUntilAsync("vectors/s");
        (JsonNode report, string rest) = await bridge.InterruptAsync();
        Assert.DoesNotContain(east.Name, rest);
        Assert.True(report["packets"]!.Count("dropped") > 0);
    }

    [SkippableTheory]
    [InlineData("tun", "")]
    [InlineData("tap", " multi_queue")]
    public async Task Persistent_devices_carry_ping_and_stay(string mode, string more)
    {
        using Namespace home = new(), west = new(), east = new();
        home.Configure($"tuntap add {west.Name} mode {mode}{more}", $"tuntap add {east.Name} mode {mode}");
        using RunningBridge bridge = await RunningBridge.StartAsync($"--{mode} {west.Name},{east.Name}", home);
        Assert.Contains("are attached", bridge.Ready);
        UdpBridgeTests.AssertRefused(
            await home.RunAsync(Tool.Executable, $"bridge --vectors 1 --{mode} new,{east.Name}"), "in use by another program");
        east.Adopt(Far, home);
        west.Adopt(Near, home);
        Assert.Contains(" 1 received", (await west.RunAsync("ping", $"-c 1 -W 30 {Far}")).Out);
        await bridge.InterruptAsync();
        Assert.All([west, east], host => Assert.Contains(host.Name, Namespace.Ip($"-n {host.Name} link")));
    }

    [SkippableFact]
    public async Task Without_privileges_only_the_owner_attaches_to_a_persistent_device()
    {
        using var host = new Namespace();
        host.Configure("tuntap add p0 mode tun user 0", "tuntap add p1 mode tun user 0", "tuntap add theirs mode tun user 12345");
        Task<Outcome> RunAsync(string names) =>
            host.RunAsync("setpriv", $"--bounding-set -net_admin {Tool.Executable} bridge --vectors 1 --tun {names}");
        Assert.Equal(0, (await RunAsync("p0,p1")).ExitCode);
        UdpBridgeTests.AssertRefused(await RunAsync("p0,theirs"), "belongs to another user");
        Assert.All(["p0", "p1", "theirs"], name => Assert.Contains(name, Namespace.Ip($"-n {host.Name} link")));
    }

    [SkippableFact]
    public async Task A_name_in_use_a_missing_privilege_and_a_missing_route_each_get_one_message()
    {
        using var host = new Namespace();
        Namespace.Ip($"-n {host.Name} tuntap add taken mode tap");
        foreach (string name in new[] { "taken", "lo" })
        {
            UdpBridgeTests.AssertRefused(await host.RunAsync(Tool.Executable, $"bridge --vectors 1 --tun new,{name}"), "in use");
        }

        Assert.DoesNotContain("new", Namespace.Ip($"-n {host.Name} link"));
        UdpBridgeTests.AssertRefused(
            await host.RunAsync("setpriv", $"--bounding-set -net_admin {Tool.Executable} bridge --vectors 1 --tap a,b"),
            "takes root");
        UdpBridgeTests.AssertRefused(
            await host.RunAsync(Tool.Executable, $"bridge --vectors 1 --udp 0.0.0.0:0,{Far}:9"), "there is no route");
    }

    [SkippableFact]
    public async Task The_sample_script_runs_ping_and_iperf3_and_removes_what_it_made()
    {
        using var host = new Namespace();
        Array.ForEach(["ping", "iperf3"], tool => Installed.Program(tool));
        var start = new ProcessStartInfo(Path.Combine(TestData.RepositoryRoot, "samples", "network", "rain.sh"),
            ["2", "--tx", "32", "--rx", "4", "--snr-db", "25", "--rate", "200k", "--queue", "1s", "--duration", "3m"])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["STREAM1BIT"] = Tool.Executable },
        };
        using Process script = Process.Start(start)!;
        Outcome outcome = await script.FinishAsync();
        Assert.True(outcome.ExitCode == 0, outcome.Out + outcome.Err);
        Assert.All(["packets transmitted", "iperf Done", "G.826: "], text => Assert.Contains(text, outcome.Out));
        Assert.DoesNotContain($"st{script.Id}", Namespace.Ip("netns list") + Namespace.Ip("link"));
    }

    private static async Task<RunningBridge> JoinAsync(Namespace west, Namespace east, string kind)
    {
        RunningBridge bridge = await RunningBridge.StartAsync($"{kind} {west.Name},{east.Name}");
        east.Adopt(Far);
        west.Adopt(Near);
        return bridge;
    }
}
