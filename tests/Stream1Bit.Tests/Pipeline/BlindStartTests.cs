using System.Numerics;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Tests;

/// <summary>Decoding from the link's settings alone. The seed serves only to count errors.</summary>
public sealed class BlindStartTests
{
    private const int Block = 10_000, Blocks = 12, Stride = 32, Overhead = 608;

    private static readonly LinkOptions Settings = new() { Streams = 2, DitherDbm = 3, Pilots = 512, Coherence = Block };
    private static readonly Lazy<Task<(float[] Samples, LinkSnapshot Aligned)>> Capture = new(async () =>
    {
        float[] samples = new float[Block * Blocks * Stride];
        var sink = new ActionSink(
            frame => frame.Received.CopyTo(samples.AsSpan((int)frame.Position * Stride)), FrameContents.Received);
        return (samples, await Link.Emulate(Settings, new() { Vectors = Block * Blocks, Sinks = [sink] }).FinishAsync());
    });

    [Theory]
    [InlineData(0, 1, 0)]
    [InlineData(1e-4, 2e-3, 0)]
    [InlineData(-1e-4, 500, 2e-10)]
    public async Task A_capture_decodes_from_anywhere_at_any_gain_and_offset(double cfo, double gain, double drift)
    {
        const int Cut = 3217;
        (float[] samples, LinkSnapshot aligned) = await Capture.Value;
        float[] impaired = samples[(Cut * Stride)..];
        for (int i = 0; i < impaired.Length; i += 2)
        {
            double t = i / Stride;
            Complex rotation = Complex.FromPolarCoordinates(gain, 1 + Math.Tau * (cfo + drift * t) * t);
            Complex sample = new Complex(impaired[i], impaired[i + 1]) * rotation;
            (impaired[i], impaired[i + 1]) = ((float)sample.Real, (float)sample.Imaginary);
        }

        LinkSnapshot blind = await DecodeAsync(impaired);
        Assert.Equal((Block - Cut, (Blocks - 1) * Block, true), (blind.UnlockedVectors, blind.Vectors, blind.IsLocked));
        Assert.Equal(2 * (Blocks - 1) * (Block - Overhead), blind.Totals()[0].Symbols);
        Assert.InRange(blind.Totals()[0].Ser!.Value, 0, 2 * aligned.Totals()[0].Ser!.Value);
    }

    [Fact]
    public async Task After_samples_vanish_unannounced_it_locks_again_at_the_next_block()
    {
        (float[] samples, LinkSnapshot aligned) = await Capture.Value;
        ErrorCounts afterwards = default;
        var sink = new ActionSink(frame => afterwards += frame.Position >= 2 * Block ? frame.Results.Errors[0].Total : default);
        LinkSnapshot blind = await DecodeAsync([.. samples[..(15_000 * Stride)], .. samples[(16_234 * Stride)..]], sink);

        Assert.Equal((Blocks, 0), (blind.Channels, blind.UnlockedVectors));
        Assert.Equal(2 * (Blocks - 2) * (Block - Overhead), afterwards.Symbols);
        Assert.InRange(afterwards.Ser!.Value, 0, 2 * aligned.Totals()[0].Ser!.Value);
    }

    [Fact]
    public async Task The_order_of_the_detectors_does_not_change_the_carrier()
    {
        LinkOptions weakDither = Settings with { Streams = 1, DitherDbm = -10, Cfo = 1e-5 };
        async Task<ErrorCounts[]> RunAsync(params DetectorKind[] detectors) =>
            (await Link.Emulate(weakDither with { Detectors = detectors }, new() { Vectors = 4000 }).FinishAsync()).Totals();

        ErrorCounts[] mlFirst = await RunAsync(DetectorKind.Ml, DetectorKind.Blmmse);
        ErrorCounts[] mlLast = await RunAsync(DetectorKind.Blmmse, DetectorKind.Ml);
        Assert.Equal((mlFirst[0], mlFirst[1]), (mlLast[1], mlLast[0]));
    }

    [Fact]
    public async Task Plain_noise_gives_no_signal_and_no_symbols()
    {
        var random = new RandomStream(1, RandomPurpose.Noise, 0);
        float[] noise = [.. Enumerable.Range(0, 50_000 * Stride).Select(_ => (float)random.NextNormalPair().Real)];
        var sink = new ActionSink(_ => Assert.Fail("A frame was decoded."));
        var refusal = await Assert.ThrowsAsync<InvalidInputException>(() => DecodeAsync(noise, sink));
        Assert.Contains("no signal found", refusal.Message);
    }

    private static async Task<LinkSnapshot> DecodeAsync(float[] samples, params IFrameSink[] sinks)
    {
        using var source = new MemorySource(16, [(0, samples)]);
        return await Link.Decode(source, Settings, new() { KnowsSeed = true }, new() { Sinks = sinks }).FinishAsync();
    }
}
