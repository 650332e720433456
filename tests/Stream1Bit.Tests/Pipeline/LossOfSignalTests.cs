using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Stream1Bit.Pipeline;
using Stream1Bit.Tests.Monitoring;
using static Stream1Bit.Tests.AvailabilityTests;

namespace Stream1Bit.Tests;

/// <summary>A live input that falls silent is the link's defect, and a computer that falls behind is not.</summary>
public sealed class LossOfSignalTests
{
    private readonly TickingClock _clock = new();

    [Theory]
    [InlineData(0.9, 0, 0, 0, 14)]
    [InlineData(3, 0, 3, 0, 17)]
    [InlineData(3, 3000, 3, 0, 17)]
    [InlineData(3, 5000, 5, 0, 19)]
    [InlineData(15, 0, 0, 15, 29)]
    public async Task A_pause_counts_by_the_clock_and_once_if_its_samples_are_missing_too(
        double pause, long missing, int ses, int uas, int seconds)
    {
        IEnumerable<(long, float[])> Feed()
        {
            yield return Stretch(0, 1900);
            yield return Stretch(1900, 100);
            _clock.Pass(pause);
            yield return Stretch(2000 + missing, 11_950);
        }

        LinkSnapshot final = await Decode(Feed()).FinishAsync();
        Assert.Equal((ses, ses, 0, uas, seconds), Counts(final.Availability!));
        Expect.Near(pause < 1 ? 0 : pause, final.LossOfSignalSeconds, 1e-9);
        Expect.Near(139 * 176 / (seconds - 0.05), final.LinkBitsPerSecond!.Value, 1e-6);
    }

    [Theory]
    [InlineData(2000)]
    [InlineData(0)]
    public async Task A_link_whose_sender_has_ended_or_never_began_becomes_unavailable_while_it_waits(int vectors)
    {
        using var isSeen = new ManualResetEventSlim();
        IEnumerable<(long, float[])> Feed()
        {
            if (vectors > 0)
            {
                yield return Stretch(0, vectors);
            }

            _clock.Pass(12.5);
            isSeen.Wait(Tool.Patience);
        }

        Link link = Decode(Feed());
        Task<LinkSnapshot> running = link.FinishAsync();
        await Loopback.UntilAsync(() => link.Latest.Availability!.UnavailableSeconds == 12);
        LinkSnapshot waiting = link.Latest;
        isSeen.Set();
        await running;
        Assert.Equal((false, LinkStatus.Stalled), (waiting.Availability!.IsAvailable, waiting.Status));
    }

    [Theory]
    [InlineData("the sender starts late")]
    [InlineData("the process is suspended")]
    [InlineData("the detector is slow")]
    [InlineData("the buffers are long")]
    public async Task A_wait_with_another_cause_is_no_defect(string cause)
    {
        IEnumerable<(long, float[])> Feed()
        {
            _clock.Pass(cause == "the sender starts late" ? 8 : 0);
            for (int position = 0; position < 12_000; position += 4000)
            {
                yield return Stretch(position, 4000);
                _clock.Pass(cause == "the buffers are long" ? 4 : 0);
                _clock.Pass(cause == "the process is suspended" ? 60 : 0, step: 60);
            }
        }

        // The first channel is prepared after the first read and before the second.
        var slow = new DetectorKind("slow", _ =>
        {
            _clock.Pass(60);
            return new ActionStage(_ => { });
        });
        LinkOptions link = cause == "the detector is slow" ? Light with { CodeRate = null, Detectors = [slow] } : Light;
        LinkSnapshot final = await Decode(Feed(), link).FinishAsync();
        Assert.Equal((12_000, 0, 0), (final.Vectors, final.LossOfSignalSeconds, final.Availability?.ErroredSeconds ?? 0));
    }

    [Fact]
    public async Task Decode_reports_a_ZeroMQ_sender_that_has_ended()
    {
        using var folder = new ScratchFolder();
        using var stop = new CancellationTokenSource();
        (string address, string log) = (Loopback.FreeAddress(), folder.At("log"));
        Task<Outcome> decoding = Tool.RunAsync(
            $"decode {address} --seed 7 --streams 1 --code-rate 0.5 --telemetry {log} --json", stop.Token);
        await Tool.ReportAsync($"run --zmq-out {address} --seed 7 --streams 1 --code-rate 0.5 --vectors 20k");
        await Loopback.UntilAsync(() => File.Exists(log) && Logged(log).Any(
            now => now.Count("vectors") == 20_000 && now["availability"]!.Count("ses") + now["availability"]!.Count("uas") >= 2));
        await stop.CancelAsync();

        Outcome outcome = await decoding;
        Assert.InRange((double)outcome.Json["loss_of_signal_seconds"]!, 1, double.MaxValue);
        Assert.Contains("Loss of signal", outcome.Err);
    }

    /// <summary>The last line may still be under way.</summary>
    private static IEnumerable<JsonNode> Logged(string path)
    {
        using var reader = new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        return reader.ReadToEnd().Split('\n')[..^1].Select(line => JsonNode.Parse(line)!);
    }

    private Link Decode(IEnumerable<(long, float[])> feed, LinkOptions? link = null) => Link.Decode(
        new MemorySource(Light.Rx, feed), link ?? Light, new() { KnowsSeed = true }, new() { SymbolRate = 1000, Clock = _clock });

    /// <summary>A clock that stands still until it is told to pass, and then fires its periodic timers at each step.</summary>
    private sealed class TickingClock : TimeProvider
    {
        private readonly ConcurrentQueue<Action> _periodic = [];
        private long _ticks;

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp() => Volatile.Read(ref _ticks);

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            if (period > TimeSpan.Zero)
            {
                _periodic.Enqueue(() => callback(state));
            }

            return base.CreateTimer(callback, state, dueTime, period);
        }

        /// <summary>Eighths of a second add up exactly.</summary>
        public void Pass(double seconds, double step = 0.125)
        {
            for (double passed = step; passed <= seconds; passed += step)
            {
                Interlocked.Add(ref _ticks, TimeSpan.FromSeconds(step).Ticks);
                _periodic.ToList().ForEach(fire => fire());
            }
        }
    }
}
