using System.Numerics;
using Stream1Bit.Pipeline;
using static Stream1Bit.Tests.RadioBench;

namespace Stream1Bit.Tests;

/// <summary>Oversampled captures with a radio's faults, against the same transmission at one sample a symbol.</summary>
public sealed class RadioCaptureTests
{
    private static readonly Radio Faulty = new(new(1e6, 2.4e6, 0.25))
    {
        Delay = 700.4,
        ClockPpm = -170,
        Offset = 0.043,
        Dc = 10,
        Image = 0.056,
    };

    private static readonly Lazy<Task<float[]>> Recorded = new(async () => Faulty.Record(await Clean.Value, Rx));

    [Theory]
    [InlineData(0.25, 2.4, 0, 0, 1.3)]
    [InlineData(0.1, 1.25, 1e-6, 0, 1.5)]
    [InlineData(1, 2, 0, 5.6, 1.5)]
    public async Task A_capture_comes_near_its_ideal_twin(
        double rollOff, double ratio, double linewidth, double interferer, double most)
    {
        Radio radio = Faulty with
        {
            Waveform = new(1e6, ratio * 1e6, rollOff),
            Linewidth = linewidth,
            Interferer = interferer,
            GainSpreadDb = interferer > 0 ? 4 : 0,
        };
        LinkSnapshot result = await DecodeAsync([(0, radio.Record(await Clean.Value, Rx))], radio.Waveform);

        Assert.Equal(2 * Blocks * Data, result.Totals()[0].Symbols);
        Assert.InRange(result.Totals()[0].Ser!.Value / await IdealSer.Value, 0.75, most);
        FrontEndFigures found = result.FrontEnd!;
        Expect.Near(43_000, found.OffsetHz!.Value, 50);
        Expect.Near(-170, found.ClockPpm!.Value, 3);
        Expect.Near(20, found.DcDb!.Value, 0.5);
        Expect.Near(-25, found.ImageDb!.Value, 1);
        Expect.Near(interferer > 0 ? 15 : 0, found.InrDb ?? 0, 0.5);
    }

    [Theory]
    [InlineData("one sample lost")]
    [InlineData("many samples lost")]
    [InlineData("a marked gap")]
    [InlineData("NaN")]
    [InlineData("a spike")]
    [InlineData("silence")]
    public async Task Damage_costs_only_the_block_that_it_touches(string damage)
    {
        const int At = 31_000 * Width;
        float[] samples = await Recorded.Value, before = samples[..At];
        float[] With(int count, float value) => [.. before, .. Enumerable.Repeat(value, count), .. samples[(At + count)..]];
        (long, float[])[] parts = damage switch
        {
            "one sample lost" => [(0, [.. before, .. samples[(At + Width)..]])],
            "many samples lost" => [(0, [.. before, .. samples[(At + 777 * Width)..]])],
            "a marked gap" => [(0, before), (32_001, samples[(At + 1001 * Width)..])],
            "NaN" => [(0, With(5, float.NaN))],
            "a spike" => [(0, With(1, 1e6f))],
            _ => [(0, With(2000 * Width, 0))],
        };
        async Task<ErrorCounts> OthersAsync((long, float[])[] capture)
        {
            ErrorCounts others = default;
            var sink = new ActionSink(frame => others += frame.Position / Block != 2 ? frame.Results.Errors[0].Total : default);
            await DecodeAsync(capture, Faulty.Waveform, sink);
            return others;
        }

        (ErrorCounts sound, ErrorCounts damaged) = (await OthersAsync([(0, samples)]), await OthersAsync(parts));
        Assert.Equal(2 * (Blocks - 1) * Data, damaged.Symbols);
        Expect.Near(sound.SymbolErrors, damaged.SymbolErrors, 2 * Math.Sqrt(sound.SymbolErrors));
    }

    /// <summary>The timing jumps by over half a symbol, which is the same as a smaller jump the other way and a slip.</summary>
    [Fact]
    public async Task Two_lost_samples_do_not_slip_the_rest_of_their_block()
    {
        const int At = 27_500 * Width;
        float[] samples = await Recorded.Value;
        ErrorCounts rest = default;
        var sink = new ActionSink(
            frame => rest += frame.Position is > 2 * Block + 1500 and < 3 * Block ? frame.Results.Errors[0].Total : default);
        await DecodeAsync([(0, [.. samples[..At], .. samples[(At + 2 * Width)..]])], Faulty.Waveform, sink);

        Assert.InRange(rest.Symbols, 2 * 2400, 2 * 3500);
        Assert.InRange(rest.Ser!.Value, 0, 0.1);
    }

    [Fact]
    public async Task Noise_before_and_between_transmissions_is_not_decoded_even_far_into_a_stream()
    {
        float[] clean = await Clean.Value, pause = new float[30_000 * Width];
        float[] sent = [.. pause, .. clean[..(12_345 * Width)], .. pause, .. clean[..(3 * Block * Width)]];
        LinkSnapshot result = await DecodeAsync([(5L << 40, Faulty.Record(sent, Rx))], Faulty.Waveform);

        Assert.InRange(result.Vectors - (12_345 + 3 * Block), -8, 8);
        Assert.InRange(result.Totals()[0].Ser!.Value / await IdealSer.Value, 0.7, 1.4);
    }

    [Fact]
    public async Task A_jump_of_phase_is_a_loss_of_lock_and_not_a_run_of_errors()
    {
        // Half way between two quarter turns, in the middle of the last block, and too sudden for any oscillator.
        float[] clean = [.. await Clean.Value];
        for (int i = (Blocks * Block - 2000) * Width; i < clean.Length; i += 2)
        {
            Complex rotated = new Complex(clean[i], clean[i + 1]) * Phasor.Of(0.125);
            (clean[i], clean[i + 1]) = ((float)rotated.Real, (float)rotated.Imaginary);
        }

        LinkSnapshot result = await DecodeAsync([(0, Faulty.Record(clean, Rx))], Faulty.Waveform);
        Assert.InRange(Blocks * Block - result.Vectors, 1900, 2064);
    }

    [Fact]
    public async Task Noise_and_an_interferer_alone_never_lock()
    {
        float[] samples = (Faulty with { Interferer = 5.6, Delay = 100_000 }).Record([], Rx);
        var refusal = await Assert.ThrowsAsync<InvalidInputException>(() => DecodeAsync([(0, samples)], Faulty.Waveform));
        Assert.EndsWith("Check those, --symbol-rate, --roll-off and the format.", refusal.Message);
    }

    [Theory]
    [InlineData(null, "The samples are oversampled, at about 2.4 per symbol. Give --symbol-rate")]
    [InlineData(1.1e6, "--symbol-rate is 1100000, but the samples show a symbol rate of about 100")]
    public async Task A_missing_or_wrong_symbol_rate_is_named(double? given, string advice)
    {
        (long, float[])[] parts = [(0, await Recorded.Value)];
        var refusal = await Assert.ThrowsAsync<InvalidInputException>(
            () => DecodeAsync(parts, given is { } rate ? Faulty.Waveform with { SymbolRate = rate } : null));
        Assert.Contains(advice, refusal.Message);
    }

    private static async Task<LinkSnapshot> DecodeAsync((long, float[])[] parts, Waveform? waveform, params IFrameSink[] sinks) =>
        (await RadioBench.DecodeAsync(parts, new() { Waveform = waveform }, null, sinks)).Result;
}
