using Stream1Bit.IO;
using Stream1Bit.Pipeline;
using static Stream1Bit.Tests.Doubles;

namespace Stream1Bit.Tests;

/// <summary>Pacing and overload on a clock that the test moves, so no result depends on the machine's speed.</summary>
public sealed class PacingTests
{
    [Fact]
    public void Due_times_do_not_drift()
    {
        var pacer = new Pacer(new SteppedClock(), rate: 3_000_007);
        pacer.Restart(pacer.Rate, 0, timestamp: 0);
        Expect.Near(TimeSpan.FromDays(365).Ticks, pacer.DueAt(3_000_007L * 86_400 * 365), 1);
        Assert.Equal(3_000_007L * 60, pacer.CountBy(TimeSpan.FromMinutes(1).Ticks));
    }

    [Fact]
    public async Task A_timed_run_offers_rate_times_duration_and_nothing_early()
    {
        var clock = new SteppedClock(TimeSpan.FromMicroseconds(200));
        var sink = new ActionSink(
            frame => Assert.True(clock.GetElapsedTime(0).TotalSeconds >= (frame.Position + frame.Count) / 30_000.0));
        var run = new RunOptions
        {
            Rate = 30_000,
            Duration = TimeSpan.FromMilliseconds(50),
            FrameSize = 400,
            MaxLatency = TimeSpan.FromHours(1),
            Clock = clock,
            Sinks = [sink],
        };
        Assert.Equal(1500, (await Link.Emulate(SmallLink, run).FinishAsync()).Vectors);
    }

    [Theory]
    [InlineData(OverloadPolicy.Wait, false, false)]
    [InlineData(OverloadPolicy.Drop, true, false)]
    [InlineData(OverloadPolicy.Degrade, false, true)]
    public async Task Every_vector_is_counted_once_when_detection_is_too_slow(OverloadPolicy policy, bool drops, bool degrades)
    {
        (long next, long seen, long degraded) = (0, 0, 0);

        // The worker waits for the consumer, or later frames would move the clock before this one's latency is read.
        using var rotation = new SemaphoreSlim(1);
        var gate = new ActionStage(_ => rotation.Wait(Tool.Patience));
        var sink = new ActionSink(frame =>
        {
            rotation.Release();
            Assert.True(frame.Position >= next);
            next = frame.Position + frame.Count;
            seen += frame.Count;
            degraded += frame.IsDegraded ? frame.Count : 0;
            Assert.True(!frame.IsDegraded || frame.DecidedBy(0).SequenceEqual(frame.DecidedBy(1)));
        });
        (LinkOptions link, RunOptions run) = Overloaded(policy);
        LinkSnapshot final = await Link.Emulate(link with { ReceiveStages = [gate] }, run with { Sinks = [sink] }).FinishAsync();

        Assert.Equal((run.Vectors, seen, degraded), (final.Vectors + final.DroppedVectors, final.Vectors, final.DegradedVectors));
        Assert.Equal(2 * final.Vectors, final.Totals()[0].Symbols);
        Assert.Equal((drops, degrades, false), (final.DroppedVectors > 0, final.DegradedVectors > 0, final.HeldRate));

        // Late frames are turned away at the source, so only those already in the pool add to the limit.
        Assert.Equal(policy != OverloadPolicy.Wait, final.Latency.Max < 100 + 3 * (run.PoolSize + 1));
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(64, 1e-4)]
    public async Task A_recording_replays_to_the_same_counts_across_drops_and_retunes(int pilots, double cfo)
    {
        using var folder = new ScratchFolder();
        (LinkOptions options, RunOptions run) = Overloaded(OverloadPolicy.Drop);
        options = options with { Pilots = pilots, Cfo = cfo, Detectors = [.. options.Detectors, DetectorKind.SharedDither] };
        LinkSnapshot live;
        using (var recorder = new LinkRecorder(folder.At("link"), options))
        {
            using var stop = new CancellationTokenSource();
            var dropped = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            long seen = 0;
            var watcher = new ActionSink(frame =>
            {
                _ = frame.Position > seen && dropped.TrySetResult();
                seen += frame.Count;
            });
            var link = Link.Emulate(options, run with { Vectors = null, Sinks = [recorder, watcher] });
            Task<LinkSnapshot> running = link.FinishAsync(stop.Token);
            await dropped.Task.WaitAsync(Tool.Patience);
            await link.ChangeAsync(new() { SnrDb = 3, DitherDbm = GaussianDither.Off, Rate = LinkChange.FlatOut });
            await link.ChangeAsync(new() { NewChannel = true, DitherDbm = 12, ResetCounters = true });
            await link.ChangeAsync(new());
            await stop.CancelAsync();
            live = await running;
        }

        using var recording = LinkRecording.Open(folder.At("link"));
        DetectorKind[] detectors = [DetectorKind.Ml, DetectorKind.Blmmse, DetectorKind.SharedDither];
        LinkSnapshot replay = await recording.Replay(detectors: detectors).FinishAsync();
        Assert.Equal(live.Totals(), replay.Totals());
        Assert.Equal((live.Vectors, live.DroppedVectors), (replay.Vectors, replay.LostVectors));
    }

    /// <summary>A tile is due each millisecond, and its ML detection takes three.</summary>
    private static (LinkOptions Link, RunOptions Run) Overloaded(OverloadPolicy policy)
    {
        // The clock is read some forty times a frame, and those steps must stay small beside the detector's 3 ms.
        var clock = new SteppedClock(TimeSpan.FromMicroseconds(5));
        var slow = new DetectorKind("slow", model => new SlowDetector(new(model), clock));
        return (
            SmallLink with { Detectors = [slow, DetectorKind.Blmmse], Coherence = 1280 },
            new() { Rate = 64_000, FrameSize = 64, Vectors = 64 * 120, Threads = 1, OnOverload = policy, Clock = clock });
    }

    private sealed class SlowDetector(MlDetector detector, SteppedClock clock) : IDetector
    {
        public void Detect(SignalTile received, Span<byte> labels)
        {
            clock.Advance(TimeSpan.FromMilliseconds(3));
            detector.Detect(received, labels);
        }
    }
}
