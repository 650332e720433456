using System.Net.Sockets;
using Stream1Bit.Network;
using Stream1Bit.Pipeline;
using Stream1Bit.Tests.Monitoring;

namespace Stream1Bit.Tests.Network;

public sealed class DelayTests : IDisposable
{
    private const int Count = 300;

    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);

    private readonly MemoryPort _a = new(), _b = new();
    private readonly SteppedClock _clock = new();

    [Fact]
    public async Task Any_number_of_packets_share_one_delay_in_order_and_it_is_no_wait_in_the_queue()
    {
        using var stop = new CancellationTokenSource();
        RunOptions run = Carrying(out Task crossed) with { Clock = _clock };
        using var bridge = new PacketBridge(_a, _b, BridgeTests.Clean, run, new() { Delay = Minute });
        Task<LinkSnapshot> running = bridge.Link.FinishAsync(stop.Token);
        await crossed;
        _clock.Advance(Minute - TimeSpan.FromTicks(1));
        await Task.Delay(100);
        Assert.Empty(_b.Got);

        _clock.Advance(TimeSpan.FromTicks(1));
        await Loopback.UntilAsync(() => _b.Got.Count == Count);
        await stop.CancelAsync();
        PacketFigures packets = (await running).Packets!;
        Assert.Equal(_a.Given, _b.Got);
        Assert.Equal((Count, 60.0 * Count), (packets.Delivered, packets.DelaySeconds));
    }

    [Fact]
    public async Task A_run_that_ends_by_itself_waits_for_each_packets_time()
    {
        // Longer than a stop would wait.
        var options = new BridgeOptions { Delay = TimeSpan.FromSeconds(3), Queue = Minute };
        using var bridge = new PacketBridge(_a, _b, BridgeTests.Clean, Carrying(out _) with { Vectors = 200_000 }, options);
        PacketFigures packets = (await bridge.Link.FinishAsync()).Packets!;
        Assert.Equal((Count, 0), (packets.Delivered, packets.Pending));
        Assert.True(packets.DelaySeconds >= 3 * Count);
    }

    [Fact]
    public async Task A_stop_does_not_wait_out_a_long_delay_and_loses_nothing()
    {
        using var stop = new CancellationTokenSource();
        var options = new BridgeOptions { Delay = TimeSpan.FromHours(1), Queue = Minute };
        using var bridge = new PacketBridge(_a, _b, BridgeTests.Clean, Carrying(out Task crossed), options);
        Task<LinkSnapshot> running = bridge.Link.FinishAsync(stop.Token);
        await crossed;
        Assert.Empty(_b.Got);
        await stop.CancelAsync();
        Assert.Equal(Count, (await running).Packets!.Delivered);
        Assert.Equal(_a.Given, _b.Got);
    }

    [SkippableFact]
    public async Task A_stop_also_shortens_the_wait_at_the_end_of_a_timed_run()
    {
        using UdpClient server = Datagrams.Bound(), client = Datagrams.Bound();
        using RunningBridge bridge =
            await RunningBridge.StartAsync($"--udp 127.0.0.1:0,{server.Address()} --delay 1h --vectors 600k");
        client.Send([7], bridge.Listen);
        await bridge.WarningsUntilAsync("kvectors/s");
        await bridge.WarningsUntilAsync(" 0 vectors/s");
        Assert.Equal(1, (await bridge.InterruptAsync()).Report["packets"]!.Count("delivered"));
        Assert.Equal([7], (await server.NextAsync()).Buffer);
    }

    [Fact]
    public void A_full_line_drops_the_newest_with_one_warning()
    {
        (var counters, var warnings, byte[] packet) = (new PacketCounters(_clock), new List<string>(), new byte[65_536]);
        using var line = new DelayLine([_a, _b], counters, Minute, _clock, warnings.Add);
        Enumerable.Range(0, 5000).ToList().ForEach(_ => line.Add(0, packet, arrival: 0));
        Assert.InRange(5000 - counters.Figures(0).Dropped, 4000, DelayLine.MostBytes / packet.Length);
        Assert.Contains("--delay", Assert.Single(warnings));
    }

    public void Dispose()
    {
        _a.Dispose();
        _b.Dispose();
    }

    /// <summary>Holds the link until the first port's packets are read. They then cross within a few blocks.</summary>
    private RunOptions Carrying(out Task crossed)
    {
        Enumerable.Range(0, Count).ToList().ForEach(i => _a.Put(BitConverter.GetBytes(i)));
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        crossed = done.Task.WaitAsync(Tool.Patience);
        var watch = new ActionSink(frame =>
        {
            SpinWait.SpinUntil(() => _a.Given.Count == Count, Tool.Patience);
            _ = frame.Position > 100_000 && done.TrySetResult();
        });
        return new() { Threads = 1, FrameSize = 1000, Sinks = [watch] };
    }
}
