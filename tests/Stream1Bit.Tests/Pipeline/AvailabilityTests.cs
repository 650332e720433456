using System.Text.Json.Nodes;
using CsCheck;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Tests;

public sealed class AvailabilityTests
{
    /// <summary>Ten blocks of 100 vectors in each second.</summary>
    internal static readonly LinkOptions Light = new()
    {
        Tx = 32,
        Rx = 4,
        Streams = 2,
        Modulation = Constellation.Qpsk,
        SnrDb = 15,
        Channel = new RayleighChannel(),
        Detectors = [DetectorKind.Blmmse],
        CodeRate = 0.5,
        BlockBits = 200,
        Coherence = LinkOptions.Forever,
    };

    [Theory]
    [InlineData("..e.S..", 2, 1, 2, 0)]
    [InlineData(".SSSSSSSSS.", 9, 9, 0, 0)]
    [InlineData(".SSSSSSSSSS..........", 0, 0, 0, 10)]
    [InlineData("SSSSSSSSSS.........S.e........", 1, 0, 2, 20)]
    [InlineData("SSSSSSSSSS..e..", 0, 0, 0, 15)]
    public async Task A_link_counts_seconds_as_the_standard_does(string seconds, int es, int ses, int bbe, int uas)
    {
        // An e spoils two blocks of ten, and an S three: exactly the 30% that is severe.
        var jammer = new ActionStage(tile =>
        {
            for (int i = 0; i < tile.Count; i++)
            {
                (long second, long vector) = Math.DivRem(tile.Position + i, 1000);
                bool isSpoilt = vector < 100 * ".?eS".IndexOf(seconds[(int)second], StringComparison.Ordinal);
                for (int rail = 0; isSpoilt && rail < 2 * tile.Antennas; rail++)
                {
                    tile.Rails[rail * SignalTile.Width + i] = 0;
                }
            }
        });
        LinkSnapshot final = await Link.Emulate(
            Light with { ReceiveStages = [jammer] }, new() { Vectors = 1000 * seconds.Length, SymbolRate = 1000 }).FinishAsync();
        Assert.Equal((es, ses, bbe, uas, seconds.Length), Counts(final.Availability!));
    }

    [Fact]
    public void The_rule_agrees_with_a_plain_reading_and_its_settled_counts_only_grow() =>
        Gen.Select(Gen.Int[0, 2], Gen.Int[1, 25]).Array[0, 12].Holds(runs =>
        {
            var rule = new AvailabilityRule();
            foreach ((int kind, int length) in runs)
            {
                Availability before = rule.Counts.Settled;
                rule.Add(new(kind > 0, kind == 2, kind), length);
                Assert.True(rule.Counts.Settled.ErroredSeconds >= before.ErroredSeconds);
                Assert.True(rule.Counts.Settled.UnavailableSeconds >= before.UnavailableSeconds);
            }

            int[] all = [.. runs.SelectMany(run => Enumerable.Repeat(run.Item1, run.Item2))];
            bool isUp = true;
            int[] up = [.. all.Where((_, i) => isUp ^= i + 10 <= all.Length && all[i..(i + 10)].All(kind => kind == 2 == isUp))];
            Assert.Equal(
                (up.Count(kind => kind > 0), up.Count(kind => kind == 2), up.Count(kind => kind == 1), all.Length - up.Length,
                    all.Length),
                Counts(rule.Counts));
        }, count: 300);

    [Theory]
    [InlineData(2350, 100, 1, 0, 2, 0)]
    [InlineData(2000, 12_100, 1, 0, 1, 12)]
    [InlineData(2000, 1_000_000_000_000, 0, 0, 0, 1_000_000_000)]
    public async Task Samples_that_are_missing_count_against_their_seconds(
        long from, long gap, int es, int ses, int bbe, long uas)
    {
        using var source = new MemorySource(Light.Rx, [Stretch(0, (int)from), Stretch(from + gap, 12_000)]);
        LinkSnapshot final =
            await Link.Decode(source, Light, new() { KnowsSeed = true }, new() { SymbolRate = 1000 }).FinishAsync();
        Assert.Equal((es, ses, bbe, uas, (from + gap + 12_999) / 1000), Counts(final.Availability!));
    }

    [Fact]
    public async Task Time_without_lock_is_severely_errored_and_decode_counts_in_the_files_seconds()
    {
        using var folder = new ScratchFolder();
        const string Flags =
            "--tx 32 --rx 4 --streams 1 --dither-dbm 12 --pilots 512 --coherence 4000 --code-rate 0.5 --block-bits 200";
        JsonNode live =
            await Tool.ReportAsync(Command($"run {Flags} --vectors 12k --symbol-rate 1000 --record {folder.At("link")}"));
        JsonNode replay = await Tool.ReportAsync($"decode {folder.At("link")}");
        Assert.Equal(12, live["availability"]!.Count("seconds"));
        Assert.Equal(live["availability"]!.ToJsonString(), replay["availability"]!.ToJsonString());

        var random = new Random(1);
        IEnumerable<float> noise = Enumerable.Range(0, 8 * 11_100).Select(_ => random.NextSingle() - 0.5f);
        string late = Arrays.SaveFloats(folder.At("late.cf32"), noise.Concat(Arrays.Floats(folder.At("link.sigmf-data"))));
        JsonNode blind = await Tool.ReportAsync(Command($"decode {late} {Flags} --sample-rate 1000"));
        Assert.Equal((11, 0), (blind["availability"]!.Count("uas"), blind["availability"]!.Count("ses")));
        Assert.Null((await Tool.ReportAsync($"run --streams 1 --vectors 100"))["availability"]);
    }

    [Theory]
    [InlineData(50_000, 1000)]
    [InlineData(98_500, 600)]
    public async Task A_second_that_loses_lock_is_severely_errored_although_most_of_its_blocks_pass(int from, int length)
    {
        LinkOptions link = Light with { Streams = 1, DitherDbm = 12, Pilots = 512, Coherence = 4000 };
        List<float> samples = [];
        var sink = new ActionSink(frame => samples.AddRange(frame.Received), FrameContents.Received);
        await Link.Emulate(link, new() { Vectors = 120_000, Sinks = [sink] }).FinishAsync();
        var random = new Random(1);
        for (int i = 8 * from; i < 8 * (from + length); i++)
        {
            samples[i] = random.NextSingle() - 0.5f;
        }

        using var source = new MemorySource(link.Rx, [(0, [.. samples])]);
        LinkSnapshot final = await Link.Decode(source, link, run: new() { SymbolRate = 40_000 }).FinishAsync();

        // Neither the time nor the blocks reach the 30% of a second that would be severe anyway.
        Assert.InRange(final.UnlockedVectors, 1, 4000);
        Assert.InRange(final.Detectors[0].Coded!.Total.BlockErrors, 1, 25);
        Assert.Equal((1, 1, 0, 0, 3), Counts(final.Availability!));
    }

    /// <summary>The seed gives the samples of any stretch of <see cref="Light"/>, so a test needs nothing of a gap.</summary>
    internal static (long Position, float[] Samples) Stretch(long position, int count)
    {
        var frame = new Frame(Light, count) { State = ChannelPreparer.Draw(Light, 0, 0).Invoke() };
        frame.Placement = new IntervalLayout(Light, IsTracked: false).Place(0, Light.Mcs, position, count, count);
        frame.Route = Route.For(frame.Placement, TxPayload.SeededSymbols, Origin.Emulated) with { Wanted = FrameContents.Received };
        new BlockStage(Light).Apply(frame);
        new FrameProcessor(Light).Process(frame);
        return (position, frame.Received.ToArray());
    }

    internal static (long, long, long, long, long) Counts(Availability counts) => (
        counts.ErroredSeconds, counts.SeverelyErroredSeconds, counts.BackgroundBlockErrors, counts.UnavailableSeconds,
        counts.Seconds);

    private static FormattableString Command(string words) =>
        System.Runtime.CompilerServices.FormattableStringFactory.Create(words);
}
