using System.Globalization;
using System.Numerics;
using System.Text.Json.Nodes;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Tests;

/// <summary>Captures with the faults that outside ones have. Each must get its own cause, and no other.</summary>
public sealed class DiagnosisTests : IDisposable
{
    private const int Stride = 32;

    private static readonly string H = Fault("link.H.npy"), W = Fault("link.W.npy");
    private static readonly ComplexMatrix Channel = new ScattererChannel().Draw(16, 128, 3, 0);
    private static readonly LinkOptions Sender = new() { Streams = 2, Channel = new StoredChannels([Channel]) };

    private readonly ScratchFolder _folder = new();

    [Fact]
    public async Task A_dead_antenna_is_named() =>
        AssertCause("antenna 5,", await Tool.RunAsync($"decode {Fault("dead.cf32")} --channel {H} --precoder {W} --streams 2"));

    [Fact]
    public async Task Noise_before_the_signal_is_named_and_does_not_set_the_gain()
    {
        Outcome outcome = await Tool.RunAsync(
            $"decode {Fault("lead_in.cs16")} --channel {H} --precoder {W} --streams 2 --symbols-out {At("out.npy")}");
        AssertCause("noise before the signal", outcome);
        byte[] sent = Arrays.Npy<byte>(Fault("link.labels.npy")), decided = Arrays.Npy<byte>(At("out.npy"))[^sent.Length..];
        Expect.Frequency(0.067, sent.Length, sent.Zip(decided).Count(pair => pair.First != pair.Second));
    }

    [Theory]
    [InlineData(100, 1)]
    [InlineData(32_700, 1)]
    [InlineData(150_000, 1)]
    [InlineData(5000, 0)]
    public async Task The_gain_is_the_signals_after_a_lead_in_of_any_length(int leadIn, double noiseLevel)
    {
        float[] signal = await SendAsync(Sender, 4000);
        IEnumerable<float> capture = Noise(leadIn, noiseLevel).Concat(signal).Select(x => x * 0.01f);
        JsonNode report = (await DecodeAsync(capture, "--gain=auto", "--json")).Json;

        // A vector's energy varies by under half its mean, in each of two samples of 4,000; the amplitude by half that.
        Expect.Near(0.01, (double)report["gain"]!, Expect.Sigmas * 0.01 * 0.25 * Math.Sqrt(2.0 / 4000));
    }

    [Theory]
    [InlineData("clipped", "clipping")]
    [InlineData("clipped hard", "clipping")]
    [InlineData("two antennas unplugged", "antennas 3, 12,")]
    [InlineData("antenna dies late", "antenna 9,")]
    [InlineData("carrier offset", "--cfo")]
    public async Task A_fault_of_the_radio_is_named_whenever_it_comes(string fault, string cause)
    {
        float[] sound = await SendAsync(Sender, 60_000), noise = Noise(60_000, 1);
        float rms = MathF.Sqrt(sound.Average(x => x * x));
        AssertCause(cause, await DecodeAsync(sound.Select((x, i) => fault switch
        {
            "clipped" => Math.Clamp(x, -rms, rms),
            "clipped hard" => Math.Clamp(x, -rms / 3, rms / 3),
            "two antennas unplugged" => i % Stride / 2 is 3 or 12 ? noise[i] : x,
            "antenna dies late" => i / Stride > 50_000 && i % Stride / 2 == 9 ? 0 : x,
            _ => Rotated(sound, i, 2e-6 * (i / Stride)),
        })));
    }

    [Fact]
    public async Task A_late_jump_of_the_gain_gets_the_same_warning_whatever_the_frames_size()
    {
        float[] capture = [.. (await SendAsync(Sender, 60_000)).Select((x, i) => i / Stride > 59_000 ? 2 * x : x)];
        Outcome outcome = await DecodeAsync(capture);
        AssertCause("the gain. Try --gain", outcome);

        // A vector's energy varies by under half its mean, and the amplitude by half that.
        double advised = double.Parse(outcome.Err.Split("Try --gain ")[1].Split(' ')[0], CultureInfo.InvariantCulture);
        Expect.Near(2, advised, Expect.Sigmas * 2 * 0.25 / Math.Sqrt(Probe.Length));
        foreach (int size in (int[])[100, 300, 1100, 4096, 5990])
        {
            Assert.Equal(outcome.Err, (await DecodeAsync(capture, $"--frame-size={size}")).Err);
        }
    }

    [Theory]
    [InlineData(2, 0.1, "the phases of the precoder")]
    [InlineData(2, 0.37, "the phases of the precoder")]
    [InlineData(3, 0, "Try --streams 3")]
    [InlineData(1, 0, "Try --streams 1")]
    [InlineData(4, 0.11, "Try --streams 4. Also the phases")]
    public async Task Another_stream_count_or_other_phases_are_named(int streams, double cycles, string cause) =>
        AssertCause(cause, await DecodeAsync(await SendAsync(WithPhases(streams, cycles), 2000)));

    [Fact]
    public async Task Phases_that_only_the_reference_can_show_are_named_too()
    {
        LinkOptions sender = WithPhases(2, 0.5);
        float[] capture = await SendAsync(sender, 2000);
        Outcome outcome = await DecodeAsync(capture, "--seed=1");
        AssertCause("the phases of the precoder", outcome);
        Assert.Contains("(stream 0 by 180 degrees)", outcome.Err);
        Assert.Contains("--precoder", (await DecodeAsync(capture)).Out);
    }

    [Fact]
    public async Task A_forgotten_coherence_is_named_with_the_unused_matrices()
    {
        await Tool.ReportAsync($"run --streams 2 --vectors 40k --coherence 4000 --record {At("m")}");
        await Tool.ReportAsync($"convert {At("m.sigmf-meta")} {At("m.cf32")}");
        Outcome outcome = await Tool.RunAsync($"decode {At("m.cf32")} --channel {At("m.channel.npy")} --streams 2");
        AssertCause("the coherence. They fit matrix 1 of the 10", outcome);
        Assert.Contains("Only the first of the 10 matrices", outcome.Err);
        AssertCause("--coherence", await Tool.RunAsync($"decode {At("m.cf32")} --seed 1 --streams 2"));
        Assert.Empty(
            (await Tool.RunAsync($"decode {At("m.cf32")} --channel {At("m.channel.npy")} --streams 2 --coherence 4k")).Err);
    }

    [Theory]
    [InlineData("noise", "noise alone")]
    [InlineData("interferer", "No one change")]
    [InlineData("shuffled antennas", "No one change")]
    public async Task Where_nothing_makes_the_fit_good_no_cause_is_named(string fault, string finding)
    {
        float[] sound = await SendAsync(Sender, 3000), noise = Noise(3000, 1);
        Outcome outcome = await DecodeAsync(sound.Select((x, i) => fault switch
        {
            "noise" => noise[i],
            "interferer" => x + 3 * noise[i / Stride * Stride + i % 2],
            _ => sound[i / Stride * Stride + (i % Stride / 2 * 7 + 3) % 16 * 2 + i % 2],
        }));
        Assert.Contains(finding, outcome.Err);
        Assert.DoesNotContain("Likely cause", outcome.Err);
    }

    [Theory]
    [InlineData(2, 16, "ml")]
    [InlineData(3, 16, "blmmse")]
    [InlineData(1, 1, "ml")]
    [InlineData(2, 2, "blmmse")]
    public async Task A_long_sound_capture_gets_no_warning(int streams, int rx, string detector)
    {
        await Tool.ReportAsync($"run --streams {streams} --rx {rx} --vectors 300k --coherence 9000 --record {At("m")}");
        Assert.Empty((await Tool.RunAsync($"decode {At("m")} --detector {detector}")).Err);
    }

    [Fact]
    public async Task A_bad_fit_is_reported_although_the_run_is_stopped_at_once()
    {
        using var stop = new CancellationTokenSource();
        using var source = new MemorySource(16, [(0, await SendAsync(WithPhases(2, 0.1), 2000))]);
        List<string> warnings = [];
        var sink = new ActionSink(frame => stop.Cancel());
        await Link.Decode(source, Sender, run: new() { Warn = warnings.Add, FrameSize = 200, Sinks = [sink] })
            .FinishAsync(stop.Token);
        Assert.Contains("fit the model badly", Assert.Single(warnings));
    }

    [Theory]
    [InlineData(1, 1, 64, 8)]
    [InlineData(2, 1, 32, 8)]
    public async Task A_blind_decode_behind_a_coarse_adc_does_about_as_well_as_the_run(int bits, int streams, int rx, int dbm)
    {
        string settings = At("link.json");
        JsonNode live = await Tool.ReportAsync(
            $"""
            run --adc-bits {bits} --streams {streams} --rx {rx} --dither-dbm {dbm} --pilots 512 --coherence 5k --vectors 100k
            --record {At("m")}
            """);
        File.WriteAllText(settings, live["link"]!.ToJsonString());
        await Tool.ReportAsync($"convert {At("m.sigmf-meta")} {At("m.cf32")}");
        JsonNode blind = await Tool.ReportAsync($"decode {At("m.cf32")} --config {settings}");
        Assert.InRange(blind.Figure("ml", "ser") / live.Figure("ml", "ser"), 0.8, 1.2);
    }

    [Fact]
    public async Task Our_integer_recording_without_its_gain_gets_one_estimated()
    {
        JsonNode live = await Tool.ReportAsync($"run --streams 2 --vectors 8k --record {At("m")} --record-format ci16");
        JsonNode meta = JsonNode.Parse(File.ReadAllText(At("m.sigmf-meta")))!;
        double gain = (double)meta["global"]![RecordingFormat.GainKey]!;
        meta["global"]!.AsObject().Remove(RecordingFormat.GainKey);
        File.WriteAllText(At("m.sigmf-meta"), meta.ToJsonString());
        JsonNode replay = await Tool.ReportAsync($"decode {At("m")}");
        Expect.Near(gain, (double)replay["gain"]!, Expect.Sigmas * gain * 0.25 * Math.Sqrt(2.0 / 4000));
        Assert.Equal(live.Count("vectors"), replay.Count("vectors"));
    }

    public void Dispose() => _folder.Dispose();

    private static string Fault(string name) => TestData.At("faults", name);

    private static void AssertCause(string cause, Outcome outcome)
    {
        Assert.Equal(0, outcome.ExitCode);
        string[] named = [.. outcome.Err.Split('\n').Where(line => line.Contains("Likely cause", StringComparison.Ordinal))];
        Assert.True(named.Length > 0 && named.All(line => line.Contains(cause, StringComparison.Ordinal)), outcome.Err);
    }

    private static LinkOptions WithPhases(int streams, double cycles)
    {
        ComplexMatrix w = Precoder.Svd(Channel, streams);
        var rotated =
            new ComplexMatrix(128, streams, (n, k) => w[n, k] * Complex.FromPolarCoordinates(1, Math.Tau * cycles * (k + 1)));
        return Sender with { Streams = streams, Precoders = [rotated] };
    }

    private static float Rotated(float[] samples, int index, double cycles)
    {
        Complex rotated =
            new Complex(samples[index & ~1], samples[index | 1]) * Complex.FromPolarCoordinates(1, Math.Tau * cycles);
        return (float)(index % 2 == 0 ? rotated.Real : rotated.Imaginary);
    }

    private static float[] Noise(int vectors, double level)
    {
        var random = new RandomStream(7, RandomPurpose.Noise, 0);
        return [.. Enumerable.Range(0, vectors * Stride)
            .Select(_ => (float)(level * Math.Sqrt(0.5) * random.NextNormalPair().Real))];
    }

    private static async Task<float[]> SendAsync(LinkOptions link, int vectors)
    {
        float[] samples = new float[vectors * Stride];
        var sink =
            new ActionSink(frame => frame.Received.CopyTo(samples.AsSpan((int)frame.Position * Stride)), FrameContents.Received);
        await Link.Emulate(link with { Detectors = [DetectorKind.Blmmse] }, new() { Vectors = vectors, Sinks = [sink] })
            .FinishAsync();
        return samples;
    }

    private string At(string name) => _folder.At(name);

    private Task<Outcome> DecodeAsync(IEnumerable<float> samples, string flag = "--threads=2", string another = "--threads=2")
    {
        string channel = File.Exists(At("h.npy")) ? At("h.npy") : Arrays.SaveNpy(At("h.npy"), [128], Channel.Entries.ToArray());
        return Tool.RunAsync(
            $"decode {Arrays.SaveFloats(At("rx.cf32"), samples)} --channel {channel} --streams 2 {flag} {another}");
    }
}
