using System.Reactive.Linq;
using Stream1Bit.Pipeline;
using static Stream1Bit.Tests.Doubles;

namespace Stream1Bit.Tests;

public sealed class StreamingTests
{
    [Theory]
    [InlineData(0, 0, null)]
    [InlineData(64, 0, 5)]
    [InlineData(64, 1e-4, null)]
    public async Task Counts_depend_on_the_seed_and_not_on_threads_frames_or_pace(int pilots, double cfo, int? adcBits)
    {
        LinkOptions link = SmallLink with
        {
            Pilots = pilots,
            Cfo = cfo,
            AdcBits = adcBits,
            Detectors = [.. DetectorKind.BuiltIn],
        };
        async Task<ErrorCounts[]> RunAsync(LinkOptions options, RunOptions run) =>
            (await Link.Emulate(options, run with { Vectors = 2000 }).FinishAsync()).Totals();

        ErrorCounts[] expected = await RunAsync(link, new() { Threads = 1 });
        Assert.All(expected, counts => Assert.True(counts.BitErrors > 0));
        Assert.Equal(expected, await RunAsync(link, new() { Threads = 5, FrameSize = 7 }));
        Assert.Equal(expected, await RunAsync(link, new() { Threads = 2, FrameSize = 100, Rate = 50_000 }));
        Assert.NotEqual(expected, await RunAsync(link with { Seed = 2 }, new()));
    }

    [Fact]
    public async Task The_live_link_is_the_offline_simulation_channel_by_channel()
    {
        LinkSnapshot live = await Link.Emulate(SmallLink, new() { Vectors = 3 * 777 }).FinishAsync();
        Assert.Equal(3, live.Channels);
        IEnumerable<ErrorCounts> simulated = Enumerable.Range(0, 3)
            .Select(index => new ChannelSimulation(SmallLink, index).Run(777)[0]);
        Assert.Equal(simulated.Aggregate((a, b) => a + b), live.Totals()[0]);
    }

    [Fact]
    public async Task A_channel_that_returns_comes_from_the_cache()
    {
        int prepared = 0;
        var stack = new StoredChannels([.. Enumerable.Range(0, 3).Select(index => new RayleighChannel().Draw(4, 12, 1, index))]);
        var counting = new DetectorKind("counting", model =>
        {
            Interlocked.Increment(ref prepared);
            return new MlDetector(model);
        });
        List<ComplexMatrix> used = [];
        LinkSnapshot final = await Link.Emulate(
            SmallLink with { Channel = stack, Coherence = 10, Detectors = [counting] },
            new() { Vectors = 100, Sinks = [new ActionSink(frame => used.Add(frame.Model.Channel))] }).FinishAsync();

        Assert.Equal((10, 7, 3), (final.Channels, final.CacheHits, prepared));
        Assert.Equal(Enumerable.Range(0, 10).Select(block => stack.Matrices[block % 3]), used);
    }

    [Fact]
    public async Task Telemetry_ends_with_the_result_whatever_other_subscribers_do()
    {
        using var stuck = new ManualResetEventSlim();
        var warned = new TaskCompletionSource<string>();
        var link = Link.Emulate(
            SmallLink,
            new()
            {
                Vectors = 20_000,
                TelemetryInterval = TimeSpan.FromMilliseconds(1),
                SampleSymbols = true,
                Warn = warned.SetResult,
            });
        using IDisposable slow = link.Telemetry.Subscribe(_ => stuck.Wait());
        using IDisposable failing = link.Telemetry.Subscribe(_ => throw new IOException("oops"));
        LinkSnapshot final = await link.FinishAsync();
        LinkSnapshot last = await link.Telemetry.LastAsync();
        stuck.Set();

        Assert.Same(final, last);
        Assert.Contains("oops", await warned.Task.WaitAsync(Tool.Patience));
        Assert.Equal(final.Totals()[0].BitErrors, final.Detectors[0].ByStream.Sum(stream => stream.BitErrors));
        Expect.Near(1, final.Stages.Sum(stage => stage.Share), 1e-9);
        Assert.Equal([16, 16], final.Scatter.Select(stream => stream.Centroids.Count));
    }

    [Fact]
    public void Counters_stay_right_past_two_to_the_32()
    {
        const int Frames = 5000, Size = 1 << 20;
        var counters = new LinkCounters(SmallLink, new());
        using var job = new Job(new(SmallLink, Size)
        {
            Placement = new(0, Size, IntervalPart.Data, 0, SmallLink.Mcs),
            State = ChannelPreparer.Draw(SmallLink, 0, 0)(),
        });
        job.Frame.Results.Errors[0].Count(new byte[2 * Size], [.. Enumerable.Repeat((byte)3, 2 * Size)]);
        for (int i = 0; i < Frames; i++)
        {
            counters.NoteFrame(job);
            counters.NoteDrop(Size, isUnlocked: false);
        }

        LinkSnapshot final = counters.Snapshot(isFinal: true);
        Assert.Equal(
            (5_242_880_000, 5_242_880_000, 20_971_520_000),
            (final.Vectors, final.DroppedVectors, final.Totals()[0].BitErrors));
    }

    [Fact]
    public async Task No_thread_allocates_for_a_frame_in_the_steady_state()
    {
        // Each hook reads its own thread's counter: the stage a worker's, the data the producer's, the sink the consumer's.
        AllocationProbe worker = new(), producer = new(), consumer = new();
        await Link.EmulateData(
            producer,
            SmallLink with { Coherence = LinkOptions.Forever, ReceiveStages = [new ActionStage(_ => worker.Sample())] },
            new()
            {
                Vectors = 64 * AllocationProbe.Calls,
                FrameSize = 64,
                Threads = 1,
                Sinks = [new ActionSink(_ => consumer.Sample(), FrameContents.Received)],
            }).FinishAsync();

        // Any allocation for each frame would be 24 bytes or more. A contended lock may allocate once.
        Assert.All([worker, producer, consumer], probe => Assert.InRange(probe.BytesPerCall, 0, 1));
    }

    private sealed class AllocationProbe : ILabelSource
    {
        public const int Calls = 4000;

        private readonly List<long> _bytes = new(Calls + 1);

        public double BytesPerCall => (_bytes[Calls - 1] - _bytes[Calls / 2]) / (Calls / 2.0);

        public void Sample() => _bytes.Add(GC.GetAllocatedBytesForCurrentThread());

        public int Read(long index, Span<byte> labels)
        {
            Sample();
            return labels.Length / 2;
        }
    }
}
