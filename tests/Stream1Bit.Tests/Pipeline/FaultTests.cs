using System.Reactive.Linq;
using Stream1Bit.Pipeline;
using static Stream1Bit.Tests.Doubles;

namespace Stream1Bit.Tests;

public sealed class FaultTests
{
    [Theory]
    [InlineData("data")]
    [InlineData("samples")]
    [InlineData("channel")]
    [InlineData("transmit stage")]
    [InlineData("receive stage")]
    [InlineData("preparation")]
    [InlineData("detector")]
    [InlineData("sink")]
    public async Task A_fault_anywhere_ends_the_run_and_surfaces_once(string place)
    {
        (var fault, int calls) = (new IOException(place), 0);
        void Visit(string here)
        {
            if (here == place && Interlocked.Increment(ref calls) > 3)
            {
                throw fault;
            }
        }

        LinkOptions options = SmallLink with
        {
            Channel = new VisitingChannel(() => Visit("channel")),
            TransmitStages = [new ActionStage(_ => Visit("transmit stage"))],
            ReceiveStages = [new ActionStage(_ => Visit("receive stage"))],
            Detectors = [new("mine", _ =>
            {
                Visit("preparation");
                return new ActionStage(_ => Visit("detector"));
            })],
        };
        var sink = new ActionSink(_ => Visit("sink"));
        var run = new RunOptions { Threads = 3, FrameSize = 50, Sinks = [sink] };
        using var samples = new MemorySource(4, Enumerable.Range(0, int.MaxValue).Select(block =>
        {
            Visit("samples");
            return (10L * block, new float[80]);
        }));
        Link link = place == "samples"
            ? Link.Decode(samples, options, run: run)
            : Link.EmulateData(new VisitingData(() => Visit("data")), options, run);

        Assert.Same(fault, await Assert.ThrowsAsync<IOException>(() => link.FinishAsync()));
        Assert.Same(fault, await Assert.ThrowsAsync<IOException>(async () => await link.Telemetry.LastAsync()));
        Assert.False(sink.IsComplete);
        await Assert.ThrowsAsync<InvalidOperationException>(() => link.ChangeAsync(new() { ResetCounters = true }));
    }

    [Fact]
    public async Task A_bad_change_is_refused_and_the_link_goes_on()
    {
        using var stop = new CancellationTokenSource();
        var link = Link.Emulate(SmallLink with { Coherence = LinkOptions.Forever }, new() { Rate = 10_000 });
        Task<LinkSnapshot> running = link.FinishAsync(stop.Token);
        await Assert.ThrowsAsync<InvalidInputException>(() => link.ChangeAsync(new() { SnrDb = double.NaN }));
        await Assert.ThrowsAsync<InvalidInputException>(() => link.ChangeAsync(new() { Rate = -1 }));
        await link.ChangeAsync(new() { SnrDb = 20, ResetCounters = true });
        LinkSnapshot changed = await link.Telemetry.FirstAsync(snapshot => snapshot.Retunes == 1);
        await stop.CancelAsync();
        await running;

        Assert.Equal((20, 1, 1), (changed.Channel!.SnrDb, changed.Resets, changed.Channels));
        Assert.Equal(2 * changed.VectorsSinceReset, changed.Detectors[0].SinceReset.Symbols);
    }

    [Fact]
    public async Task Thousands_of_starts_retunes_and_cancels_lose_double_and_reorder_nothing()
    {
        for (int cycle = 0; cycle < 2000; cycle++)
        {
            var random = new Random(cycle);
            using var stop = new CancellationTokenSource();
            (long next, int stopAt) = (0, random.Next(60));
            var sink = new ActionSink(frame =>
            {
                Assert.Equal(next, frame.Position);
                next += frame.Count;
                if (next > stopAt)
                {
                    stop.Cancel();
                }
            });
            var link = Link.Emulate(
                SmallLink with { Tx = 3, Rx = 2, Streams = 1, Coherence = random.Next(5, 50), Detectors = [DetectorKind.Ml] },
                new()
                {
                    Threads = random.Next(1, 4),
                    FrameSize = random.Next(1, 9),
                    Rate = random.Next(2) == 0 ? 1e7 : null,
                    Sinks = [sink],
                });

            Task<LinkSnapshot> running = link.FinishAsync(random.Next(10) == 0 ? new(canceled: true) : stop.Token);
            Task[] changes =
            [
                .. Enumerable.Range(0, random.Next(3))
                    .Select(i => link.ChangeAsync(new() { SnrDb = i, NewChannel = random.Next(2) == 0 })),
            ];
            LinkSnapshot final = await running;
            await Task.WhenAll(changes).ContinueWith(_ => { }, TaskScheduler.Default).WaitAsync(Tool.Patience);

            Assert.Equal((next, 0, true), (final.Vectors, final.DroppedVectors, sink.IsComplete));
            Assert.All(
                changes,
                change => Assert.True(
                    change.IsCompletedSuccessfully || change.Exception?.InnerException is InvalidOperationException));
        }
    }

    private sealed record VisitingChannel(Action Visit) : ChannelModel
    {
        public override ComplexMatrix Draw(int rx, int tx, long seed, long index)
        {
            Visit();
            return new RayleighChannel().Draw(rx, tx, seed, index);
        }
    }

    private sealed class VisitingData(Action visit) : ILabelSource
    {
        public int Read(long index, Span<byte> labels)
        {
            visit();
            return labels.Length / 2;
        }
    }
}
