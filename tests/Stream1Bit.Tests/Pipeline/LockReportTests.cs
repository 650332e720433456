using System.Numerics;
using Stream1Bit.Pipeline;
using static Stream1Bit.Tests.RadioBench;

namespace Stream1Bit.Tests;

/// <summary>What a blind decode says of its lock, and of what spoils it.</summary>
public sealed class LockReportTests
{
    private static readonly DecodeOptions Shaped = new() { Waveform = new(1e6, 2.4e6, 0.25) };

    private static readonly Lazy<Task<float[]>> Recorded =
        new(async () => new Radio(Shaped.Waveform!).Record([.. await Clean.Value, .. new float[1500 * Width]], Rx));

    [Fact]
    public async Task A_good_decode_ends_locked_and_silent_although_noise_follows_the_signal()
    {
        (LinkSnapshot result, string[] warnings) = await DecodeAsync([(0, await Recorded.Value)], Shaped);
        await SignalSearchTests.AssertWholeAsync(result);
        Assert.Equal((0, false), (result.ClippedSamples, result.FrontEnd!.IsInverted));
        Assert.Equal(new double[Rx], result.FrontEnd.AntennaDelays);
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData(256)]
    [InlineData(1024)]
    [InlineData(500)]
    [InlineData(4096)]
    public async Task The_wrong_number_of_pilots_decodes_nothing_and_the_right_one_is_named(int pilots)
    {
        var sink = new ActionSink(_ => Assert.Fail("A frame was decoded."));
        float[] samples = await Recorded.Value;
        var refusal = await Assert.ThrowsAsync<InvalidInputException>(
            () => DecodeAsync([(0, samples)], Shaped, Settings with { Pilots = pilots, Whiten = true }, sink));
        Assert.EndsWith($"--pilots is {pilots}, but the capture's preambles have 512. Give --pilots 512.", refusal.Message);
    }

    [Theory]
    [InlineData("streams", "1")]
    [InlineData("modulation", "qpsk")]
    public async Task A_lock_in_the_wrong_mode_gives_no_figures(string setting, string value)
    {
        LinkOptions link =
            LinkSetting.Apply(Settings with { Precoders = null, Whiten = true }, name => name == setting ? value : null);
        (LinkSnapshot result, string[] warnings) = await DecodeAsync([(0, await Recorded.Value)], Shaped, link);

        Assert.False(result.IsLocked);
        Assert.All([result.FrontEnd!.OffsetHz, result.FrontEnd.InrDb, result.FrontEnd.DcDb, result.Channel!.Cfo], Assert.Null);
        Assert.Contains(warnings, warning => warning.EndsWith("of --streams 2 --modulation 16qam.", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("bytes lost", "samples or bytes were lost")]
    [InlineData("signal ends", "no preamble came when one was due")]
    [InlineData("blockage", "the signal stopped, or fell to the noise")]
    [InlineData("late start", "they came before the first preamble")]
    [InlineData("short coherence", "Try --coherence 5000.")]
    public async Task A_large_loss_is_told_with_its_likely_cause(string damage, string cause)
    {
        const int At = 86_000 * Width;
        float[] samples = await Recorded.Value, noise = new Radio(Shaped.Waveform!) { Delay = 12_000 }.Record([], Rx);
        float[] damaged = damage switch
        {
            "bytes lost" => [.. samples[..(At - 24_000 * Width)], .. samples[(At - 24_000 * Width + 76)..^20]],
            "signal ends" => [.. samples, .. noise],
            "blockage" => samples.Map((t, m, x) => t % 12_000 is > 6000 and < 11_000 ? noise.At(t % 12_000, m) : x),
            "late start" => [.. noise, .. samples],
            _ => samples,
        };
        LinkOptions link = Settings with { Whiten = true, Coherence = damage == "short coherence" ? 3000 : Block };
        (LinkSnapshot result, string[] warnings) = await DecodeAsync([(0, damaged)], Shaped, link);

        string warning = Assert.Single(warnings, warning => warning.Contains("had no lock", StringComparison.Ordinal));
        Assert.StartsWith($"{result.UnlockedVectors:N0} vectors, ", warning);
        Assert.Contains(cause, warning);
        Assert.Null(result.FrontEnd!.InrDb);
        Assert.True(damage != "signal ends" || result.IsLocked == false);
    }

    [Theory]
    [InlineData(8, 16, 20, "antennas 8 to 15 drifts against the others' by about 20 Hz.")]
    [InlineData(0, 4, -70, "antennas 0 to 3 drifts against the others' by about 70 Hz.")]
    [InlineData(12, 16, 10e3, "antennas 12 to 15 drifts against the others'.")]
    public async Task Antennas_on_a_second_oscillator_are_named(int first, int end, double hertz, string told)
    {
        float[] samples = (await Recorded.Value).Map((t, m, x) => m >= first && m < end ? x * Phasor.Of(hertz * t / 2.4e6) : x);
        string[] warnings = (await DecodeAsync([(0, samples)], Shaped)).Warnings;
        Assert.True(warnings[0].Contains(told, StringComparison.Ordinal), warnings[0]);
        Assert.DoesNotContain(warnings, warning => warning.Contains("interference", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(1, 22_222, 0)]
    [InlineData(-6, 22_222, 0)]
    [InlineData(20, 31_000, 0)]
    [InlineData(4, 22_222, 13)]
    [InlineData(-3, 20_340, 0)]
    [InlineData(3, 20_580, 0)]
    public async Task A_step_of_gain_is_followed(double db, int vector, int firstAntenna)
    {
        float[] samples = (await Recorded.Value)
            .Map((t, m, x) => t >= 2.4 * vector && m >= firstAntenna ? x * Math.Pow(10, db / 20) : x);
        (LinkSnapshot result, string[] warnings) = await DecodeAsync([(0, samples)], Shaped);
        await SignalSearchTests.AssertWholeAsync(result);
        Assert.Empty(warnings);
    }

    [Fact]
    public async Task An_AGC_that_hunts_is_followed_even_where_the_coherence_is_not_given()
    {
        float[] samples = (await Recorded.Value).Map((t, _, x) => x * Math.Pow(10, Math.Abs(t / 3701 % 6 - 3) * 2 / 20.0));
        LinkOptions link = Settings with { Whiten = true, Coherence = 1_000_000 };
        LinkSnapshot result = (await DecodeAsync([(0, samples[..(96_100 * Width)])], Shaped, link)).Result;

        Assert.InRange(result.Totals()[0].Symbols, 2 * Blocks * Data - 16, 2 * Blocks * Data + 16);
        Assert.InRange(result.Totals()[0].Ser!.Value / await IdealSer.Value, 0.7, 1.4);
    }

    [Fact]
    public async Task An_interferers_bursts_are_not_taken_for_steps_of_gain()
    {
        var random = new RandomStream(5, RandomPurpose.Noise, 0);
        Complex[] wave = [.. Enumerable.Range(0, Blocks * Block).Select(t => t % 1300 > 1000 ? 3 * random.NextNormalPair() : 0)];
        float[] samples = (await Ideal.Value).Map((t, m, x) => x + wave[t] * Phasor.Of(m / 4.0));
        HashSet<(long Block, float Scale)> scales = [];
        var sink = new ActionSink(
            frame => scales.UnionWith(Enumerable.Range(0, frame.Count).Select(t => (
                frame.Position / Block,
                MathF.Round(frame.Received[t * Width] / samples[(frame.Position + t) * Width] * 1e4f)))),
            FrameContents.Received);
        await DecodeAsync([(0, samples)], new(), null, sink);

        Assert.Equal(
            Blocks, scales.GroupBy(each => each.Block, each => each.Scale).Count(block => block.Max() - block.Min() <= 1));
        var preamble = new Preamble(Settings.Sounding, Settings.Mcs);
        Assert.All(
            samples.Chunk(Block * Width).Select(block => block[..(preamble.Length * Width)]),
            received => Assert.Equal(received, PilotGain.Level(preamble, received).ToArray()));
    }

    [Fact]
    public async Task Clipping_in_floats_is_counted_and_named()
    {
        const float Limit = 9;
        float[] samples = Array.ConvertAll(await Recorded.Value, x => Math.Clamp(x, -Limit, Limit));
        (LinkSnapshot result, string[] warnings) = await DecodeAsync([(0, samples)], Shaped);

        Assert.Equal(samples.Count(x => Math.Abs(x) == Limit), result.ClippedSamples);
        Assert.Contains(warnings, warning => warning.StartsWith("Clipping: ", StringComparison.Ordinal));
    }
}
