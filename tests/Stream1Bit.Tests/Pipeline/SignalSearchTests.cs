using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Stream1Bit.Pipeline;
using static Stream1Bit.Tests.RadioBench;

namespace Stream1Bit.Tests;

/// <summary>Captures whose signal is off centre, inverted, beside others, or on antennas that are out of step.</summary>
public sealed class SignalSearchTests
{
    private static readonly Waveform Narrow = new(1e6, 2.4e6, 0.25), Wide = new(1e6, 6e6, 0.25);
    private static readonly Lazy<Task<float[]>> Recorded = new(async () => new Radio(Narrow).Record(await Clean.Value, Rx));
    private static readonly Lazy<Task<float[]>> RecordedWide = new(async () => new Radio(Wide).Record(await Clean.Value, Rx));

    [Theory]
    [InlineData(2.4e6, 60e3, false)]
    [InlineData(2.4e6, 0, true)]
    [InlineData(6e6, 1.5e6, false)]
    [InlineData(3.1e6, -0.83e6, true)]
    public async Task The_signal_is_found_anywhere_in_the_band_and_either_way_up(double rate, double hertz, bool isInverted)
    {
        var radio = new Radio(new(1e6, rate, 0.25)) { Offset = (isInverted ? -hertz : hertz) / 1e6, Dc = 10, Image = 0.056 };
        float[] samples = radio.Record(await Clean.Value, Rx).Map((_, _, x) => isInverted ? new(x.Imaginary, x.Real) : x);
        (LinkSnapshot result, string[] warnings) = await DecodeAsync([(0, samples)], new() { Waveform = radio.Waveform });

        await AssertWholeAsync(result);
        Expect.Near(hertz, result.FrontEnd!.OffsetHz!.Value, 50);
        Assert.Equal(isInverted, result.FrontEnd.IsInverted);
        Assert.Equal(isInverted ? ["The spectrum is inverted"] : [], warnings.Select(warning => warning.Split(',')[0]));
    }

    [Fact]
    public async Task At_one_sample_per_symbol_an_offset_an_inversion_and_a_delay_are_found_together()
    {
        float[] ideal = [.. new float[9 * Width], .. await Ideal.Value, .. new float[9 * Width]];
        float[] samples = ideal.Map((t, m, _) => Complex.Conjugate(ideal.At(m < 3 ? t - 9 : t, m) * Phasor.Of(0.21 * t)));
        (LinkSnapshot result, string[] warnings) = await DecodeAsync([(0, samples)], new());

        await AssertWholeAsync(result);
        Expect.Near(0.21, result.Channel!.Cfo!.Value, 1e-5);
        Assert.Contains(warnings, warning => warning.EndsWith("antennas 0 to 2 are 9 samples late.", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("0 0 0 0 0 0 0 0 1 1 1 1 1 1 1 1", "antennas 8 to 15 are 1 sample late.")]
    [InlineData("0 0 0 0 256 256 256 256 0 0 0 0 0 0 0 0", "antennas 4 to 7 are 256 samples late.")]
    [InlineData("37 37 37 37 37 37 37 37 37 37 37 37 37 37 37 0", "antenna 15 is 37 samples early.")]
    [InlineData("121 131 194 244 8 37 211 243 64 80 223 108 70 212 66 105", "antenna 4 is 113 samples early;")]
    public async Task Antennas_that_are_out_of_step_are_aligned(string lateness, string told)
    {
        int[] delays = [.. lateness.Split(' ').Select(int.Parse)];
        float[] recorded = [.. await Recorded.Value, .. new float[256 * Width]];
        float[] samples = recorded.Map((t, m, _) => recorded.At(t - delays[m], m));
        (LinkSnapshot result, string[] warnings) = await DecodeAsync([(0, samples)], new() { Waveform = Narrow });

        await AssertWholeAsync(result);
        IReadOnlyList<double> found = result.FrontEnd!.AntennaDelays!;
        Assert.Equal(delays.Select(delay => (double)delay - delays[0]), found.Select(delay => delay - found[0]));
        Assert.Contains(told, Assert.Single(warnings));
    }

    [Fact]
    public async Task A_delay_of_half_a_sample_is_aligned_too()
    {
        float[] late = new Radio(Narrow) { Delay = 40.3 + 0.5 / 2.4 }.Record(await Clean.Value, Rx);
        float[] samples = (await Recorded.Value).Map((t, m, x) => m < 10 ? x : late.At(t, m));
        LinkSnapshot result = (await DecodeAsync([(0, samples)], new() { Waveform = Narrow })).Result;

        await AssertWholeAsync(result);
        Assert.All(result.FrontEnd!.AntennaDelays!.Index(), each => Expect.Near(each.Index < 10 ? 0 : 0.5, each.Item, 0.15));
    }

    [Theory]
    [InlineData(null, -0.2e6)]
    [InlineData(1.3e6, 1.5e6)]
    public async Task Of_two_links_the_nearer_is_taken_unless_the_other_is_picked(double? picked, double hertz)
    {
        // The far one is stronger, and its preambles come first.
        float[] far = new Radio(Wide) { Offset = 1.5, Noise = 0 }.Record(await Clean.Value, Rx);
        float[] near = new Radio(Wide) { Offset = -0.2, Delay = 3000 }.Record(await Clean.Value, Rx);
        float[] samples = near.Map((t, m, x) => x + 1.1 * far.At(t, m));
        (LinkSnapshot result, string[] warnings) =
            await DecodeAsync([(0, samples)], new() { Waveform = Wide, OffsetHz = picked });

        Assert.Equal(2 * Blocks * Data, result.Totals()[0].Symbols);
        Expect.Near(hertz, result.FrontEnd!.OffsetHz!.Value, 50);
        Assert.Contains($"at {(picked is null ? 1500000 : -200000)} Hz too: --offset-hz", warnings[0]);
    }

    [Fact]
    public async Task A_foreign_signal_in_the_middle_costs_no_block()
    {
        float[] foreign = Foreign(1e6, 0);
        float[] samples = (await RecordedWide.Value).Map((t, m, x) => x * Phasor.Of(-t / 4.0) + foreign.At(t, m));
        LinkSnapshot result = (await DecodeAsync([(0, samples)], new() { Waveform = Wide })).Result;

        await AssertWholeAsync(result);
        Expect.Near(-1.5e6, result.FrontEnd!.OffsetHz!.Value, 50);
    }

    [Theory]
    [InlineData(500e3, 1.5e6)]
    [InlineData(900e3, -1.4e6)]
    public async Task The_rate_advised_is_that_of_the_signal_in_the_middle(double rate, double hertz)
    {
        float[] foreign = Foreign(rate, hertz);
        float[] samples = (await RecordedWide.Value).Map((t, m, x) => x + foreign.At(t, m));
        var refusal = await Assert.ThrowsAsync<InvalidInputException>(
            () => DecodeAsync([(0, samples)], new() { Waveform = Wide with { SymbolRate = 2e6 } }));

        Assert.Contains("show a symbol rate of about 1000000.", refusal.Message);
        Assert.Contains($"one {rate} Hz wide at {hertz} Hz", refusal.Message);
    }

    [Fact]
    public async Task A_long_wait_for_an_inverted_signal_costs_no_block()
    {
        float[] noise = new Radio(Narrow) { Delay = 15_000 }.Record([], Rx);
        float[] samples = (await Recorded.Value).Map((t, _, x) => Complex.Conjugate(x * Phasor.Of(t / 8.0)));
        (long, float[])[] parts =
            [.. Enumerable.Repeat(noise, 9).Append(samples).Select((part, i) => ((long)i * noise.Length / Width, part))];
        await AssertWholeAsync((await DecodeAsync(parts, new() { Waveform = Narrow })).Result);
    }

    [Fact]
    public async Task A_signal_that_moves_is_found_again()
    {
        float[] recorded = await Recorded.Value;
        float[] samples = [.. recorded, .. recorded.Map((t, _, x) => Complex.Conjugate(x * Phasor.Of(t / 8.0)))];
        LinkSnapshot result = (await DecodeAsync([(0, samples)], new() { Waveform = Narrow })).Result;

        // The search starts 4,096 vectors after the loss, in samples that the front end has yet to read.
        Assert.InRange(result.Vectors, (2 * Blocks - 3) * Block, 2 * Blocks * Block);
        Assert.Equal((0, true, true), (result.LostVectors, result.IsLocked, result.FrontEnd!.IsInverted));
        Expect.Near(-300e3, result.FrontEnd.OffsetHz!.Value, 50);
    }

    [Fact]
    public async Task A_pipe_that_pauses_in_the_first_preamble_and_before_its_end_loses_nothing()
    {
        float[] samples = (await Recorded.Value).Map((t, _, x) => Complex.Conjugate(x * Phasor.Of(t / 8.0)));
        byte[] bytes = MemoryMarshal.AsBytes(samples.AsSpan()).ToArray();
        using Process process = Tool.Start($@"decode - --antennas 16 --sample-rate 2.4M --symbol-rate 1M --streams 2
            --dither-dbm 3 --pilots 512 --coherence {Block} --json");
        Task<Outcome> outcome = process.FinishAsync();

        // The first part is more than a pipe holds, so the program is reading by the time that each pause begins.
        foreach (Range part in new[] { ..(1000 * Width * sizeof(float)), (1000 * Width * sizeof(float)).. })
        {
            await process.StandardInput.BaseStream.WriteAsync(bytes.AsMemory(part));
            await process.StandardInput.BaseStream.FlushAsync();
            await Task.Delay(2000);
        }

        process.StandardInput.Close();
        JsonNode report = (await outcome).Json;
        Assert.Equal((Blocks * Block, true), ((int)report["vectors"]!, (bool)report["locked"]!));
        Assert.DoesNotContain("badly", (await outcome).Err);
    }

    [Fact]
    public void A_search_that_would_take_gigabytes_is_left_out()
    {
        var fine = new Waveform(1e6, 64e6, 0.25);
        Assert.True(new SignalSearch(Settings, fine, picked: null).FitsInMemory);
        Assert.False(new SignalSearch(Settings with { Pilots = 65_536 }, fine, picked: null).FitsInMemory);
    }

    [Fact]
    public async Task A_file_is_searched_again_at_a_place_that_does_not_depend_on_timing()
    {
        using var folder = new ScratchFolder();
        float[] recorded = await Recorded.Value, moved = recorded.Map((t, _, x) => x * Phasor.Of(t / 8.0));
        float[] samples = [.. recorded[..(20_000 * Width)], .. moved, .. moved];
        File.WriteAllBytes(folder.At("x.cf32"), MemoryMarshal.AsBytes(samples.AsSpan()));
        async Task<(long Vectors, double Hertz)> RunAsync(int threads)
        {
            JsonNode report = await Tool.ReportAsync($@"decode {folder.At("x.cf32")} --sample-rate 2.4M --symbol-rate 1M --streams 2
                --dither-dbm 3 --pilots 512 --coherence {Block} --threads {threads}");
            return ((long)report["vectors"]!, (double)report["front_end"]!["offset_hz"]!);
        }

        (long vectors, double hertz) = await RunAsync(1);
        Assert.InRange(vectors, 8000 + 2 * Blocks * Block - 50_000, 8500 + 2 * Blocks * Block);
        Expect.Near(300e3, hertz, 50);
        Assert.Equal((vectors, hertz), await RunAsync(3));
    }

    [Fact]
    public async Task Without_pilots_the_offset_that_is_given_is_taken_off()
    {
        LinkOptions link = Settings with { Pilots = 0, Coherence = 1_000_000 };
        float[] vectors = new float[9000 * Width];
        var sink = new ActionSink(
            frame => frame.Received.CopyTo(vectors.AsSpan((int)frame.Position * Width)), FrameContents.Received);
        LinkSnapshot sent = await Link.Emulate(link, new() { Vectors = 9000, Sinks = [sink] }).FinishAsync();
        float[] samples = new Radio(Wide) { Delay = Wide.HalfSpan, Noise = 0 }.Record(vectors, Rx)
            .Map((t, _, x) => x * Phasor.Of(t / 5.0));

        var decode = new DecodeOptions { Waveform = Wide, OffsetHz = 1.2e6 };
        LinkSnapshot result = (await DecodeAsync([(0, samples[..(8900 * 6 * Width)])], decode, link)).Result;
        Assert.InRange(result.Totals()[0].Ser!.Value / sent.Totals()[0].Ser!.Value, 0.7, 1.4);
    }

    /// <summary>Every block was decoded, and about as well as at one sample per symbol with no impairment.</summary>
    internal static async Task AssertWholeAsync(LinkSnapshot result)
    {
        Assert.Equal((2 * Blocks * Data, 0, true), (result.Totals()[0].Symbols, result.LostVectors, result.IsLocked));
        Assert.InRange(result.Totals()[0].Ser!.Value / await IdealSer.Value, 0.7, 1.4);
    }

    /// <summary>QPSK from one direction, 10 dB stronger than the link's data.</summary>
    private static float[] Foreign(double symbolRate, double hertz)
    {
        var random = new Random(1);
        float[] symbols =
            [.. Enumerable.Range(0, (int)(2 * Blocks * Block * symbolRate / 1e6)).Select(_ => 26f * random.Next(2) - 13)];
        float[] alone =
            new Radio(Wide with { SymbolRate = symbolRate }) { Offset = hertz / symbolRate, Noise = 0 }.Record(symbols, 1);
        return new float[alone.Length * Rx].Map((t, m, _) => new Complex(alone[2 * t], alone[2 * t + 1]) * Phasor.Of(m / 4.0));
    }
}
