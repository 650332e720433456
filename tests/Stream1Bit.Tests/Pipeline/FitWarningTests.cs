using System.Collections.Concurrent;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Tests;

/// <summary>The bad-fit warning, with the channel known and with it estimated from pilots.</summary>
public sealed class FitWarningTests
{
    private static readonly LinkOptions WithPilots = new() { Streams = 2, Pilots = 512, Detectors = [DetectorKind.Blmmse] };

    [Fact]
    public async Task Sound_captures_get_no_warning()
    {
        var random = new Random(1);
        List<string> warnings = [];
        for (int seed = 0; seed < 300; seed++)
        {
            LinkOptions link = Draw(random, seed);
            warnings.AddRange((await WarningsAsync(link, link)).Select(warning => $"{LinkSetting.ToJson(link)}: {warning}"));
        }

        Assert.True(warnings.Count == 0, string.Join('\n', warnings));
    }

    [Theory]
    [InlineData("dither-dbm", "20", "--dither-dbm 3")]
    [InlineData("modulation", "qpsk", "--modulation 16qam")]
    [InlineData("streams", "1", "--streams")]
    [InlineData("streams", "3", "--streams")]
    public async Task A_blind_decode_names_a_wrong_setting(string setting, string value, string advice)
    {
        LinkOptions assumed = LinkSetting.Apply(WithPilots, name => name == setting ? value : null);
        Assert.Contains(advice, Assert.Single(await WarningsAsync(WithPilots, assumed)));
    }

    private static LinkOptions Draw(Random random, int seed)
    {
        T Any<T>(params T[] choices) => choices[random.Next(choices.Length)];
        int streams = Any(1, 2, 3), tx = Any(32, 128);
        LinkOptions link = new()
        {
            Seed = seed,
            Tx = tx,
            Rx = Any(streams, 4, 16),
            Streams = streams,
            Modulation = Any([.. Constellation.All]),
            SnrDb = Any(-10, 0, 5, 20, 40),
            DitherDbm = Any(GaussianDither.Off, -10, 2, 15, 30),
            Channel = Any<ChannelModel>(new ScattererChannel(), new RayleighChannel()),

            // It takes any size. BLMMSE alone can lose the carrier under a weak dither, and then the fit really is bad.
            Detectors = [DetectorKind.NearMl],
        };

        // Pilots arrive without the array gain, so weaker links give no lock to judge.
        return link is { SnrDb: >= 5, Rx: >= 4 } ? link with { Pilots = Any(0, 4 * tx) } : link;
    }

    /// <summary>Captures one link, and decodes the capture as if it were another.</summary>
    private static async Task<string[]> WarningsAsync(LinkOptions sent, LinkOptions assumed)
    {
        int vectors = sent.Pilots + 400, stride = 2 * sent.Rx;
        float[] samples = new float[vectors * stride];
        var sink = new ActionSink(
            frame => frame.Received.CopyTo(samples.AsSpan((int)frame.Position * stride)), FrameContents.Received);
        await Link.Emulate(sent, new() { Vectors = vectors, Sinks = [sink] }).FinishAsync();

        ConcurrentQueue<string> warnings = [];
        using var source = new MemorySource(sent.Rx, [(0, samples)]);
        await Link.Decode(source, assumed, run: new() { Warn = warnings.Enqueue }).FinishAsync();
        return [.. warnings.Where(warning => warning.Contains("fit the model badly", StringComparison.Ordinal))];
    }
}
