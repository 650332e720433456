using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Tests;

public sealed class AdaptationTests
{
    private static readonly LinkOptions Adaptive =
        new() { Transmitter = TransmitterKind.SymbolLevel, Adapt = Adaptation.All, Coherence = LinkOptions.Forever };

    private static readonly LinkOptions Small = Adaptive with { Tx = 32, Rx = 4, BlockBits = 2000 };

    /// <summary>25 dB at 50 dB a second, and back.</summary>
    private static readonly Fade Rain = new(new([(0.05, 0), (0.55, 25), (1.05, 0)]));

    [Theory]
    [InlineData(-5, 12.5)]
    [InlineData(5, 24)]
    [InlineData(15, 32)]
    public async Task It_carries_the_bits_promised_and_loses_no_block_between_channels(double snrDb, double bits)
    {
        LinkSnapshot final = await RunAsync(Adaptive with { SnrDb = snrDb, Coherence = 10_000 }, 200_000);
        Assert.InRange(final.Goodput!.BitsPerVector, bits, 64);
        Assert.InRange(Blocks(final).Bler!.Value, 0, 1e-2);
        Assert.Equal((0, 0, 200_000), (Blocks(final).LostBlocks, Blocks(final).UndetectedErrors, Blocks(final).Vectors));
        Assert.InRange(final.ModeChanges, 1, 19);
    }

    [Theory]
    [InlineData("ml")]
    [InlineData("blmmse")]
    public void The_papers_link_comes_near_its_best_fixed_mode(string detector)
    {
        var link = new LinkOptions { Tx = 32, Rx = 4, SnrDb = 10, DitherDbm = 8, Detectors = [DetectorKind.Parse(detector)] };
        double Goodput(LinkOptions options, int vectors)
        {
            var simulation = new ChannelSimulation(options with { BlockBits = 4000 }, 0);
            simulation.Run(vectors);
            return (double)simulation.Coded[0].GoodBits / Math.Max(1, simulation.Coded[0].Vectors);
        }

        double best = (
            from streams in new[] { 1, 2, 3 }
            from modulation in Constellation.All
            where streams * modulation.BitsPerSymbol <= 12
            from rate in new[] { 0.5, 0.6, 0.7, 0.8, 0.875, 0.95 }
            select Goodput(link with { Streams = streams, Modulation = modulation, CodeRate = rate }, 4000)).Max();
        Assert.InRange(Goodput(link with { Adapt = Adaptation.All }, 20_000), 0.9 * best, 64);
    }

    [Fact]
    public async Task What_is_given_stays_fixed_and_a_steady_channel_does_not_make_it_hunt()
    {
        LinkSnapshot final =
            await RunAsync(Adaptive with { Adapt = Adaptation.CodeRate | Adaptation.Modulation, Streams = 2 }, 500_000);
        Assert.Equal((2, 0), (final.Mode!.Streams, final.ModeChanges));
    }

    [Fact]
    public async Task A_file_comes_whole_through_a_deep_fade()
    {
        using var folder = new ScratchFolder();
        byte[] file = new byte[1_900_000];
        new Random(1).NextBytes(file);
        File.WriteAllBytes(folder.At("in"), file);
        LinkOptions link = Adaptive with { Fade = Rain };
        LinkSnapshot final;
        using (var source = new CodedFileSource(folder.At("in"), link))
        using (var receiver = new CodedFileReceiver(folder.At("out"), link, overwrite: false))
        {
            final = await Link.EmulateSegments(new(source, link, retries: 8), link, new() { Sinks = [receiver] }).FinishAsync();
        }

        Assert.Equal(file, File.ReadAllBytes(folder.At("out")));
        Assert.True(final.Vectors > 1_000_000 && final.ModeChanges > 20);
        Assert.InRange(Blocks(final).Bler!.Value, 0, 2e-2);
    }

    [Fact]
    public async Task A_fade_lowers_the_signal_and_not_the_noise()
    {
        async Task<double[]> PowersAsync(LinkOptions link)
        {
            double[] powers = new double[2];
            var sink = new ActionSink(
                frame => powers[frame.Position / 20_000] += frame.Received.ToArray().Sum(x => (double)x * x) / 80_000,
                FrameContents.Received);
            await Link.Emulate(link, new() { Vectors = 40_000, FrameSize = 16, Sinks = [sink] }).FinishAsync();
            return powers;
        }

        // The same seed gives the same samples as a link at the SNR that the fade leaves, up to rounding.
        var link = new LinkOptions { Tx = 32, Rx = 4, Streams = 2, Detectors = [DetectorKind.Blmmse] };
        double[] faded = await PowersAsync(link with { Fade = new(new([(4, 0.4), (4, 12.3)]), SymbolRate: 10_000, Speed: 2) });
        Expect.Near((await PowersAsync(link with { SnrDb = 4.6 }))[0], faded[0], 1e-4);
        Expect.Near((await PowersAsync(link with { SnrDb = -7.3 }))[1], faded[1], 1e-4);
    }

    [Fact]
    public async Task After_a_long_outage_it_is_soon_back_in_its_mode()
    {
        LinkOptions link = Small with { SnrDb = 15, Channel = new RayleighChannel() };
        ModeFigures clear = (await RunAsync(link, 1000)).Mode!;
        ModeFigures after =
            (await RunAsync(link with { Fade = new(new([(0.01, 0), (0.01, 80), (1, 80), (1, 0)])) }, 1_030_000)).Mode!;
        Assert.InRange(after.BitsPerVector, 0.9 * clear.BitsPerVector, 64);
    }

    [Fact]
    public async Task A_sudden_step_costs_only_the_blocks_sent_before_it_was_heard_of()
    {
        List<long> failedAt = [];
        var sink =
            new ActionSink(frame => failedAt.AddRange(frame.Blocks.Finished.Where(b => !b.HasPassed).Select(b => b.Start)));
        LinkOptions link = Adaptive with { Fade = new(new([(0.1, 0), (0.1, 20), (0.3, 20), (0.3, 0)])) };
        LinkSnapshot final = await Link.Emulate(link, new() { Vectors = 400_000, Sinks = [sink] }).FinishAsync();
        Assert.InRange(failedAt.Count(start => start is > 99_000 and < 103_000), 1, 12);
        Assert.InRange(failedAt.Count(start => start is <= 99_000 or >= 103_000), 0, Blocks(final).Blocks / 100);
        Assert.InRange(final.Mode!.Streams * final.Mode.Modulation.BitsPerSymbol * final.Mode.CodeRate!.Value, 24, 64);
    }

    [Theory]
    [InlineData(0, 15)]
    [InlineData(15, 0)]
    public async Task The_mode_answers_a_step_in_the_level_with_the_first_block_after_2048_vectors(double fromDb, double toDb)
    {
        const long Step = 20_000, Heard = Step + 2048;
        List<(long Start, long End, double Bits)> blocks = [];
        var sink = new ActionSink(frame => blocks.AddRange(frame.Blocks.Finished.Select(
            block => (block.Start, block.Start + block.Format.Vectors, (double)block.Format.BlockBits / block.Format.Vectors))));
        LinkOptions link = Small with { Fade = new(new([(Step / 1e6, fromDb), (Step / 1e6, toDb)])) };
        await Link.Emulate(link, new() { Vectors = 30_000, Sinks = [sink] }).FinishAsync();

        // 15 dB changes the rate by far more than a quarter.
        (long start, long end, _) = blocks.Last(block => Math.Abs(block.Bits / blocks[0].Bits - 1) < 0.25);
        Assert.InRange(Heard, start, end);
    }

    [Theory]
    [InlineData(600)]
    [InlineData(1000)]
    public async Task Once_it_has_heard_a_steady_fades_trend_it_loses_no_block_to_the_delay(double dbPerSecond)
    {
        // At these slopes the level falls by 1.2 and 2 dB before it is heard of, which is beyond the margin of any mode.
        const long Onset = 10_000, TrendHeard = Onset + 2 * 2048;
        List<bool> passes = [];
        var sink = new ActionSink(frame =>
            passes.AddRange(frame.Blocks.Finished.Where(block => block.Start >= TrendHeard).Select(block => block.HasPassed)));
        LinkOptions link = Small with { SnrDb = 10, Fade = new(new([(Onset / 1e6, 0), (Onset / 1e6 + 20 / dbPerSecond, 20)])) };
        await Link.Emulate(link, new() { Vectors = Onset + (long)(20e6 / dbPerSecond), Sinks = [sink] }).FinishAsync();

        // At the BLER of 1e-2 that the link aims for, under 200 blocks have over 7 failures once in a thousand runs.
        Assert.InRange(passes.Count, 30, 200);
        Assert.InRange(passes.Count(hasPassed => !hasPassed), 0, 7);
    }

    [Fact]
    public async Task It_sinks_while_blocks_fail_for_a_reason_that_it_cannot_see_and_then_climbs_back()
    {
        var jammer = new ActionStage(tile =>
        {
            if (tile.Position < 800_000)
            {
                tile.Rails.Clear();
            }
        });
        List<(long Position, Mcs Mcs)> schemes = [];
        var sink = new ActionSink(frame => schemes.Add((frame.Position, frame.Placement.Mcs)));
        await Link.Emulate(Small with { ReceiveStages = [jammer] }, new() { Vectors = 6_000_000, Sinks = [sink] }).FinishAsync();
        static double Bits(Mcs mcs) => mcs.BitsPerVector * mcs.CodeRate!.Value;
        Assert.Equal(Small.Mcs, schemes.First(each => each.Position > 600_000).Mcs);
        Assert.InRange(Bits(schemes[^1].Mcs), 0.9 * Bits(schemes[0].Mcs), 64);
    }

    [Theory]
    [InlineData("symbol-level", 0, 0, null)]
    [InlineData("symbol-level", 128, 1e-4, 6)]
    [InlineData("linear", 0, 0, null)]
    public async Task One_seed_gives_one_result_on_any_threads_and_frames_and_in_replay(
        string transmitter, int pilots, double cfo, int? adcBits)
    {
        // The noise that the link does not know of makes it back off, so its feedback is in play too.
        var noise = new ActionStage(tile => GaussianNoise.Add(9, RandomPurpose.Noise, 0.7, tile));
        LinkOptions link = Small with
        {
            Transmitter = TransmitterKind.Parse(transmitter),
            Pilots = pilots,
            Cfo = cfo,
            AdcBits = adcBits,
            Coherence = 45_000,
            Fade = new(new([(0.1, 0), (0.2, 8)])),
            ReceiveStages = [noise],
        };
        static object Outcome(LinkSnapshot final) => (Blocks(final), final.Totals()[0], final.ModeChanges);
        using var folder = new ScratchFolder();
        LinkSnapshot expected;
        using (var recorder = new LinkRecorder(folder.At("link"), link))
        {
            expected = await Link.Emulate(link, new() { Vectors = 200_000, Threads = 1, Sinks = [recorder] }).FinishAsync();
        }

        Assert.InRange(Blocks(expected).BlockErrors, 3, Blocks(expected).Blocks - 3);
        foreach (RunOptions run in (RunOptions[])[new() { Threads = 5, FrameSize = 77 },
            new() { Threads = 3, FrameSize = 100_000 }])
        {
            Assert.Equal(Outcome(expected), Outcome(await Link.Emulate(link, run with { Vectors = 200_000 }).FinishAsync()));
        }

        using var recording = LinkRecording.Open(folder.At("link"));
        Assert.Equal(Outcome(expected), Outcome(await recording.Replay().FinishAsync()));
    }

    [Fact]
    public async Task Dropped_frames_and_retunes_replay_to_the_same_counts()
    {
        using var folder = new ScratchFolder();
        var clock = new SteppedClock(TimeSpan.FromMicroseconds(5));
        var slow = new ActionStage(tile => clock.Advance(TimeSpan.FromMilliseconds(tile.Position / 64 % 400 == 20 ? 250 : 0)));
        var hurry = new ActionSink(frame => clock.Advance(TimeSpan.FromMilliseconds(frame.Count / 64.0)));
        LinkOptions options = Small with { ReceiveStages = [slow], Pilots = 64, Coherence = 20_000 };
        LinkSnapshot final;
        using (var recorder = new LinkRecorder(folder.At("link"), options))
        {
            var run = new RunOptions { Vectors = 150_000, Rate = 64_000, FrameSize = 64, OnOverload = OverloadPolicy.Drop };
            var link = Link.Emulate(options, run with { Clock = clock, Sinks = [recorder, hurry] });
            Task<LinkSnapshot> running = link.FinishAsync();
            await link.ChangeAsync(new() { NewChannel = true });
            await link.ChangeAsync(new() { SnrDb = 9 });
            final = await running;
        }

        Assert.True(Blocks(final).LostBlocks > 0 && final.Retunes == 2);
        using var recording = LinkRecording.Open(folder.At("link"));
        Assert.Equal(Blocks(final), Blocks(await recording.Replay().FinishAsync()));
    }

    private static Task<LinkSnapshot> RunAsync(LinkOptions link, long vectors) =>
        Link.Emulate(link, new() { Vectors = vectors }).FinishAsync();

    private static CodedCounts Blocks(LinkSnapshot final) => final.Detectors[0].Coded!.Total;
}
