using Stream1Bit.IO;
using Stream1Bit.Pipeline;
using static Stream1Bit.Tests.Doubles;

namespace Stream1Bit.Tests;

public sealed class CodedLinkTests
{
    private static readonly LinkOptions Clean =
        new() { Streams = 2, CodeRate = 0.5, BlockBits = 400, Coherence = LinkOptions.Forever };

    [Theory]
    [InlineData(0, 0, 0.625, 60)]
    [InlineData(64, 1e-4, 0.5, 75)]
    public async Task One_seed_gives_one_count_on_any_threads_and_frames_and_in_replay(
        int pilots, double cfo, double rate, int blockVectors)
    {
        using var folder = new ScratchFolder();
        LinkOptions link = SmallLink with
        {
            CodeRate = rate,
            BlockBits = 300,
            Pilots = pilots,
            Cfo = cfo,
            Detectors = [.. DetectorKind.BuiltIn],
        };
        async Task<CodedCounts[]> RunAsync(RunOptions run) =>
            Coded(await Link.Emulate(link, run with { Vectors = 6000 }).FinishAsync());
        CodedCounts[] expected;
        using (var recorder = new LinkRecorder(folder.At("link"), link))
        {
            expected = await RunAsync(new() { Threads = 1, Sinks = [recorder] });
        }

        long dataVectors = 6000 - 8 * link.Sounding.Length;
        Assert.All(expected, counts =>
            Assert.Equal((dataVectors / blockVectors, 0, 0), (counts.Blocks, counts.LostBlocks, counts.UndetectedErrors)));
        Assert.All(expected, counts => Assert.InRange(counts.BlockErrors, 1, counts.Blocks - 1));
        Assert.Equal(expected, await RunAsync(new() { Threads = 5, FrameSize = 7 }));
        Assert.Equal(expected, await RunAsync(new() { Threads = 2, FrameSize = 500, Rate = 100_000 }));
        using var recording = LinkRecording.Open(folder.At("link"));
        Assert.Equal(expected, Coded(await recording.Replay().FinishAsync()));
    }

    [Fact]
    public async Task A_gap_costs_the_blocks_that_it_touches_and_a_late_start_none()
    {
        float[] samples = await SamplesAsync(Clean, 2000);
        (long, float[]) Part(int from, int to) => (from, samples[(32 * from)..(32 * to)]);

        // Of the blocks of 100 vectors, the first is not counted, and numbers 3, 7 to 9 and 12 are touched.
        using var source =
            new MemorySource(16, [Part(30, 310), Part(320, 350), Part(351, 799), Part(901, 1200), Part(1300, 1950)]);
        LinkSnapshot final = await Link.Decode(source, Clean, new() { KnowsSeed = true }).FinishAsync();
        CodedCounts counts = Coded(final)[0];
        Assert.Equal((18, 5, 5, 13 * 376), (counts.Blocks, counts.BlockErrors, counts.LostBlocks, counts.GoodBits));
        Expect.Near(13.0 * 376 / final.Vectors, final.Goodput!.BitsPerVector, 1e-12);
    }

    [Theory]
    [InlineData("silence")]
    [InlineData("noise")]
    [InlineData("nan")]
    [InlineData("a block late")]
    public async Task No_block_passes_where_it_was_not_sent(string input)
    {
        var random = new RandomStream(5, RandomPurpose.Noise, 0);
        float[] samples = [.. (await SamplesAsync(Clean, 3100))[(32 * 100)..].Select(x => input switch
        {
            "silence" => 0,
            "noise" => (float)random.NextNormalPair().Real,
            "nan" => float.NaN,
            _ => x,
        })];
        using var source = new MemorySource(16, [(0, samples)]);
        LinkOptions link = Clean with { Detectors = [DetectorKind.Ml, DetectorKind.Blmmse, DetectorKind.NearMl, Hard] };
        Assert.All(Coded(await Link.Decode(source, link).FinishAsync()), counts =>
            Assert.Equal((30, 30), (counts.Blocks, counts.BlockErrors)));
    }

    [Fact]
    public async Task A_users_hard_detector_feeds_the_decoder_too()
    {
        LinkSnapshot final = await Link.Emulate(Clean with { Detectors = [Hard] }, new() { Vectors = 5000 }).FinishAsync();
        Assert.True(final.Totals()[0].BitErrors > 100);
        Assert.Equal((50, 0, 0), (Coded(final)[0].Blocks, Coded(final)[0].BlockErrors, Coded(final)[0].BitErrors));
    }

    [Fact]
    public async Task A_wrong_block_that_passes_its_check_is_counted_as_undetected()
    {
        using var source = new MemorySource(16, [(0, await SamplesAsync(Clean, 1000))]);
        LinkOptions otherData = Clean with { Seed = 2, Channel = new StoredChannels([Clean.Channel.Draw(16, 128, 1, 0)]) };
        CodedCounts counts = Coded(await Link.Decode(source, otherData, new() { KnowsSeed = true }).FinishAsync())[0];
        Assert.Equal((10, 10, 0), (counts.UndetectedErrors, counts.BlockErrors, counts.GoodBits));
        Expect.Frequency(0.5, counts.Bits, counts.BitErrors);
    }

    [Fact]
    public async Task A_file_comes_whole_through_dropped_frames_and_retunes()
    {
        using var folder = new ScratchFolder();
        byte[] file = new byte[60_000];
        new Random(1).NextBytes(file);
        File.WriteAllBytes(folder.At("in"), file);

        // A tile is due each millisecond, and one in 400 takes 150.
        var clock = new SteppedClock(TimeSpan.FromMicroseconds(5));
        var slow = new ActionStage(tile => clock.Advance(TimeSpan.FromMilliseconds(tile.Position / 64 % 400 == 20 ? 150 : 0)));
        LinkOptions options =
            Clean with { ReceiveStages = [slow], Pilots = 128, Coherence = 5000, Detectors = [DetectorKind.Blmmse] };
        using var source = new CodedFileSource(folder.At("in"), options);
        using var receiver = new CodedFileReceiver(folder.At("out"), options, overwrite: false);

        // A stall drops about 100 blocks in a row, and at the file's end they all hold the same segment.
        var sender = new ArqSender(source, options, ArqSender.DefaultRetries);
        var hurry = new ActionSink(frame => clock.Advance(TimeSpan.FromMilliseconds(frame.Count / 64.0)));
        var run = new RunOptions
        {
            Rate = 64_000,
            FrameSize = 64,
            OnOverload = OverloadPolicy.Drop,
            Clock = clock,
            Sinks = [receiver, hurry]
        };
        var link = Link.EmulateSegments(sender, options, run);
        Task<LinkSnapshot> running = link.FinishAsync();
        await link.ChangeAsync(new() { NewChannel = true });
        await link.ChangeAsync(new() { SnrDb = 6 });
        LinkSnapshot final = await running;
        Assert.True(
            final.DroppedVectors > 0 && sender.Retransmissions > 0 && receiver.IsWhole,
            $"{final.Vectors} vectors, {final.DroppedVectors} dropped, {sender.Retransmissions} sent again, {receiver.IsWhole}");
        Assert.Equal(file, File.ReadAllBytes(folder.At("out")));
    }

    private static DetectorKind Hard { get; } = new("hard", model => new HardOnly(new BlmmseDetector(model)));

    private static CodedCounts[] Coded(LinkSnapshot final) => [.. final.Detectors.Select(detector => detector.Coded!.Total)];

    private static async Task<float[]> SamplesAsync(LinkOptions link, int vectors)
    {
        float[] samples = new float[32 * vectors];
        var sink =
            new ActionSink(frame => frame.Received.CopyTo(samples.AsSpan(32 * (int)frame.Position)), FrameContents.Received);
        await Link.Emulate(link, new() { Vectors = vectors, Sinks = [sink] }).FinishAsync();
        return samples;
    }

    private sealed class HardOnly(IDetector detector) : IDetector
    {
        public void Detect(SignalTile received, Span<byte> labels) => detector.Detect(received, labels);
    }
}
