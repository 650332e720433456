using System.Reactive.Linq;
using Stream1Bit.Pipeline;
using static Stream1Bit.Tests.Doubles;

namespace Stream1Bit.Tests;

/// <summary>Runs that are held up for good. Each ends only if the link stops waiting, so none of them times anything.</summary>
public sealed class ShutdownTests : IDisposable
{
    private static readonly LinkOptions Quick = SmallLink with { Detectors = [DetectorKind.Blmmse], Coherence = 2000 };
    private static readonly RunOptions Paced = new() { Rate = 10_000, Duration = TimeSpan.FromSeconds(0.5) };

    private readonly TaskCompletionSource _release = new();

    [Theory]
    [InlineData("first channel", OverloadPolicy.Drop)]
    [InlineData("later channel", OverloadPolicy.Drop)]
    [InlineData("later channel", OverloadPolicy.Degrade)]
    [InlineData("later channel", OverloadPolicy.Wait)]
    [InlineData("stage", OverloadPolicy.Drop)]
    [InlineData("stage", OverloadPolicy.Wait)]
    public async Task A_timed_run_ends_and_counts_all_that_was_due(string stuck, OverloadPolicy policy)
    {
        LinkSnapshot final = await Link.Emulate(StuckIn(stuck), Paced with { OnOverload = policy }).FinishAsync();
        long missed = policy == OverloadPolicy.Wait ? final.OverdueVectors : final.DroppedVectors;
        Assert.Equal((5000, false), (final.Vectors + missed, final.HeldRate));
        Assert.Equal(missed, final.OverdueVectors + final.DroppedVectors);
        Assert.InRange(final.Vectors, 0, 2000);
        Assert.True(final.Seconds >= 0.4999);
    }

    [Theory]
    [InlineData("first channel", LinkStatus.Preparing)]
    [InlineData("later channel", LinkStatus.Preparing)]
    [InlineData("source", LinkStatus.Stalled)]
    public async Task A_link_that_is_held_up_says_by_what_and_hears_a_request_to_stop(string stuck, LinkStatus status)
    {
        using var stop = new CancellationTokenSource();
        var sink = new ActionSink(_ => { });
        using var source = new MemorySource(4, Enumerable.Range(0, 1).Select(_ => (Block(0L), new float[8])));
        var run = new RunOptions { Sinks = [sink] };
        Link link = stuck == "source" ? Link.Decode(source, Quick, run: run) : Link.Emulate(StuckIn(stuck), run);
        Task<LinkSnapshot> running = link.FinishAsync(stop.Token);
        await link.Telemetry.FirstAsync(now => now.Status == status).Timeout(Tool.Patience);
        await stop.CancelAsync();
        Assert.Equal((0, true), ((await running).DroppedVectors, sink.IsComplete));
    }

    [Fact]
    public async Task A_link_that_makes_detectors_for_a_new_level_is_not_waiting_for_a_peer()
    {
        TaskCompletionSource made = new();
        var slow = new DetectorKind("slow", model =>
        {
            (model.SnrDb < Quick.SnrDb - 5 ? made.Task : Task.CompletedTask).Wait();
            return new ActionStage(_ => { });
        });
        var fade = new Fade(new FadeProfile([(0, 0), (0.003, 0), (0.003, 10)]));
        var link = Link.Emulate(
            Quick with { Detectors = [slow], Coherence = LinkOptions.Forever, Fade = fade }, new() { Vectors = 9000 });
        Task<LinkSnapshot> running = link.FinishAsync();
        LinkSnapshot held = await link.Telemetry
            .FirstAsync(now => now is { Vectors: > 0, Status: LinkStatus.Preparing or LinkStatus.Stalled }).Timeout(Tool.Patience);
        made.SetResult();
        Assert.Equal((LinkStatus.Preparing, 9000), (held.Status, (await running).Vectors));
    }

    [Fact]
    public async Task A_stalled_link_does_not_claim_its_rate_while_it_runs_or_when_stopped()
    {
        using var stop = new CancellationTokenSource();
        var link = Link.Emulate(StuckIn("later channel"), Paced with { Duration = null });
        Task<LinkSnapshot> running = link.FinishAsync(stop.Token);
        LinkSnapshot stalled = await link.Telemetry.FirstAsync(now => now.Seconds > 0.6).Timeout(Tool.Patience);
        await stop.CancelAsync();
        LinkSnapshot final = await running;
        Assert.Equal((false, false), (stalled.HeldRate, final.HeldRate));
        Expect.Near(10_000 * final.Seconds, final.Vectors + final.OverdueVectors, 1);
    }

    [Fact]
    public async Task A_change_before_the_run_holds_from_the_first_frame()
    {
        var link = Link.Emulate(Quick, new() { Vectors = 3000 });
        await link.ChangeAsync(new() { SnrDb = 3 }).WaitAsync(Tool.Patience);
        await link.ChangeAsync(new() { DitherDbm = 20 }).WaitAsync(Tool.Patience);
        await Assert.ThrowsAsync<InvalidInputException>(() => link.ChangeAsync(new() { SnrDb = 1000 }));
        LinkSnapshot expected =
            await Link.Emulate(Quick with { SnrDb = 3, DitherDbm = 20 }, new() { Vectors = 3000 }).FinishAsync();
        Assert.Equal(expected.Totals(), (await link.FinishAsync()).Totals());
    }

    [Fact]
    public async Task Figures_that_go_together_cover_the_same_time()
    {
        using var stop = new CancellationTokenSource();
        var link = Link.Emulate(Quick with { Coherence = LinkOptions.Forever });
        Task<LinkSnapshot> running = link.FinishAsync(stop.Token);
        await link.Telemetry.FirstAsync(now => now.Vectors > 0).Timeout(Tool.Patience);
        await link.ChangeAsync(new() { Rate = 10_000, SnrDb = 0, ResetCounters = true });
        LinkSnapshot now = await link.Telemetry.FirstAsync(now => now.Resets == 1).Timeout(Tool.Patience);
        await stop.CancelAsync();
        await running;
        Expect.Near(8 * now.RecentVectorsPerSecond, now.RecentBitsPerSecond, 1e-6 * now.RecentBitsPerSecond);
        DetectorFigures errors = now.Detectors[0];
        Assert.Equal(errors.SinceReset.BitErrors, errors.ByStreamSinceReset.Sum(stream => stream.BitErrors));
        Assert.True(errors.SinceReset.BitErrors < errors.ByStream.Sum(stream => stream.BitErrors));
    }

    public void Dispose() => _release.SetResult();

    private T Block<T>(T value)
    {
        _release.Task.Wait();
        return value;
    }

    private LinkOptions StuckIn(string place) => Quick with
    {
        Channel =
            new StuckChannel(index => _ = place == "first channel" || (place == "later channel" && index > 0) ? Block(0) : 0),
        ReceiveStages = [new ActionStage(tile => _ = place == "stage" && tile.Position >= 1000 ? Block(0) : 0)],
    };

    private sealed record StuckChannel(Action<long> Visit) : ChannelModel
    {
        public override ComplexMatrix Draw(int rx, int tx, long seed, long index)
        {
            Visit(index);
            return new RayleighChannel().Draw(rx, tx, seed, index);
        }
    }
}
