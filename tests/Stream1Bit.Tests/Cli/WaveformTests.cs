using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using Stream1Bit.IO;

namespace Stream1Bit.Tests;

public sealed class WaveformTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    private string Meta => _folder.At("link.sigmf-meta");

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("--pilots=0", "--cfo=0")]
    [InlineData("--pilots=256", "--whiten")]
    [InlineData("--transmitter=symbol-level", "--adapt")]
    public async Task A_shaped_recording_decodes_with_no_flag(string one, string other)
    {
        JsonNode sent = await Tool.ReportAsync(
            $@"run --streams 2 --snr-db -3 {one} {other} --coherence 4k --vectors 9001
            --roll-off 0.3 --sample-rate 2.5M --record {Meta}");
        JsonNode replayed = await Tool.ReportAsync($"decode {Meta}"), info = await Tool.ReportAsync($"info {Meta}");

        Assert.Equal((9001, 2.5e6), ((long)replayed["vectors"]!, (double)info["sample_rate"]!));
        Assert.InRange((double)info["samples"]!, 2.5 * 9001, 2.5 * 9030);

        // The pulses' ends are cut, which moves the few decisions that were nearly ties.
        Assert.InRange(Errors(sent), 200, 9000);
        Expect.Near(Errors(sent), Errors(replayed), 0.05 * Errors(sent));
    }

    [Fact]
    public async Task The_version_3_fixture_decodes_from_its_tables_and_without_them()
    {
        string fixture = TestData.At("recording-v3", "link.sigmf-meta");
        JsonNode replayed = await Tool.ReportAsync($"decode {fixture}");
        JsonNode blind = await Tool.ReportAsync($"decode {fixture} --ignore-tables");
        Assert.Equal((1400, 236, true), ((long)replayed["vectors"]!, Errors(replayed), (bool)replayed["link"]!["whiten"]!));
        Assert.Equal(1400, (long)blind["vectors"]!);
        Assert.InRange(Errors(blind), 0, 2 * Errors(replayed));
    }

    [Theory]
    [InlineData("--streams=3", "--modulation=16qam")]
    [InlineData("--transmitter=symbol-level", "--modulation=64qam")]
    public async Task A_coded_file_comes_whole_out_of_eight_bits_with_every_fault(string one, string other)
    {
        (string file, string capture, string arrived) = (_folder.At("file"), _folder.At("radio.ci8"), _folder.At("arrived"));
        File.WriteAllBytes(file, [.. Enumerable.Range(0, 15_000).Select(i => (byte)(i * i >> 3))]);
        await Tool.ReportAsync($"run {one} {other} --pilots 512 --coherence 6k --code-rate 0.6 --payload {file} --record {Meta}");
        var radio = new Radio(new(1e6, 2.4e6, 0.25))
        {
            ClockPpm = 200,
            Offset = -0.05,
            Linewidth = 1e-6,
            Noise = 0.5,
            Dc = 10,
            Image = 0.056,
            Interferer = 5.6,
            GainSpreadDb = 4,
        };
        float[] samples = radio.Record(File.ReadAllBytes(_folder.At("link.sigmf-data")).AsSpan().As<float>().ToArray(), 16);
        File.WriteAllBytes(capture, [.. samples.Select(x => (byte)(sbyte)Math.Clamp(Math.Round(1.5 * x), -127, 127))]);

        Outcome outcome = await Tool.RunAsync($@"decode {capture} --sample-rate 2.4M --symbol-rate 1M {one} {other} --pilots 512
            --coherence 6k --code-rate 0.6 --payload-out {arrived}");
        Assert.Equal(File.ReadAllBytes(file), File.ReadAllBytes(arrived));
        Assert.Contains("Front end: carrier -", outcome.Out);
        Assert.DoesNotContain("ignored", outcome.Err);
    }

    [Theory]
    [InlineData("ml")]
    [InlineData("blmmse")]
    public async Task Whitening_costs_little_on_white_noise_and_replays_exactly(string detector)
    {
        JsonNode plain = await Tool.ReportAsync(
            $"run --streams 2 --snr-db -2 --detector {detector} --pilots 512 --coherence 4k --vectors 40k");
        JsonNode whitened = await Tool.ReportAsync(
            $@"run --streams 2 --snr-db -2 --detector {detector} --pilots 512 --coherence 4k --vectors 40k
            --whiten --record {Meta}");
        Assert.InRange(Errors(whitened), 0.9 * Errors(plain), 1.1 * Errors(plain));
        Assert.Equal(Errors(whitened), Errors(await Tool.ReportAsync($"decode {Meta}")));
    }

    [SkippableFact]
    public async Task Whitening_takes_out_a_real_Wi_Fi_transmitter()
    {
        string wifi = TestData.ThirdParty("openofdm", "wifi-radiated-20msps.cs16");
        JsonNode alone = await Tool.ReportAsync($"run --streams 2 --snr-db 0 --pilots 512 --coherence 10k --vectors 1e5");
        JsonNode whitened =
            await Tool.ReportAsync($@"run --streams 2 --snr-db 0 --pilots 512 --coherence 10k --vectors 1e5 --whiten
            --interferer {wifi} --inr-db 15 --interferer-angle-deg 30");
        Assert.InRange(Errors(whitened), 0.8 * Errors(alone), 2 * Errors(alone));
        Expect.Near(15, (double)whitened["front_end"]!["inr_db"]!, 3);
    }

    [Fact]
    public async Task Pulses_cross_ZeroMQ_to_the_last_vector()
    {
        string address = Monitoring.Loopback.FreeAddress();
        Task<JsonNode> sent = Tool.ReportAsync($"run --streams 2 --snr-db -2 --vectors 9k --roll-off 0.5 --zmq-out {address}");
        JsonNode received = await Tool.ReportAsync(
            $"decode {address} --streams 2 --snr-db -2 --seed 1 --vectors 9k --sample-rate 4M --symbol-rate 1M --roll-off 0.5");
        Expect.Near(Errors(await sent), Errors(received), 0.1 * Errors(await sent));
    }

    [Theory]
    [InlineData("--symbol-rate=1M", "--seed=1", "--symbol-rate needs the sample rate")]
    [InlineData("--symbol-rate=1M", "--sample-rate=1.2M", "give 1.2 samples a symbol, but with --roll-off 0.25 there must be")]
    [InlineData("--symbol-rate=1M", "--sample-rate=65M", "between 1.25 and 64")]
    [InlineData("--symbol-rate=0", "--sample-rate=2M", "--symbol-rate is 0")]
    [InlineData("--roll-off=0.3", "--seed=1", "--symbol-rate")]
    [InlineData("--offset-hz=1k", "--seed=1", "--offset-hz needs --symbol-rate")]
    [InlineData("--whiten", "--seed=1", "needs --pilots 192 or more")]
    [InlineData("--whiten", "--no-whiten", "not both")]
    public async Task Values_out_of_range_are_refused(string one, string other, string message)
    {
        File.WriteAllBytes(_folder.At("in.cf32"), new byte[128]);
        Outcome outcome = await Tool.RunAsync($"decode {_folder.At("in.cf32")} {one} {other}");
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(message, outcome.Err);
    }

    [Fact]
    public async Task A_roll_off_without_a_symbol_rate_gets_the_estimate()
    {
        await Tool.ReportAsync($"run --streams 2 --vectors 30k --roll-off 0.25 --sample-rate 2.4M --record {Meta}");
        await Tool.ReportAsync($"convert {Meta} {_folder.At("radio.cf32")}");
        Outcome outcome = await Tool.RunAsync($"decode {_folder.At("radio.cf32")} --sample-rate 2.4M --roll-off 0.25 --seed 1");
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("Give --symbol-rate, about 1000000,", outcome.Err);
    }

    [Theory]
    [InlineData("ci8", 127, 20, true)]
    [InlineData("ci16", 2047, 300, true)]
    [InlineData("ci8", 127, 0.3, false)]
    public async Task A_tuned_capture_reports_its_place_and_its_clipping(string format, int fullScale, double scale, bool clips)
    {
        var radio = new Radio(new(1e6, 4e6, 0.25)) { Offset = 1.1 };
        short[] rails = Array.ConvertAll(
            radio.Record((await RadioBench.Clean.Value)[..(6000 * RadioBench.Width)], 16),
            x => (short)Math.Clamp(Math.Round(scale * x), -fullScale - 1, fullScale));
        string file = _folder.At($"radio.{format}");
        File.WriteAllBytes(
            file, format == "ci8" ? Array.ConvertAll(rails, x => (byte)x) : MemoryMarshal.AsBytes(rails.AsSpan()).ToArray());
        Outcome outcome = await Tool.RunAsync($@"decode {file} --sample-rate 4M --symbol-rate 1M --offset-hz 1M --streams 2
            --dither-dbm 3 --pilots 512 --coherence 5k --json");

        Assert.Equal(rails.Count(x => x >= fullScale || x < -fullScale), (long)outcome.Json["clipped_samples"]!);
        Assert.Equal(clips, outcome.Err.Contains("Clipping: ", StringComparison.Ordinal));
        Expect.Near(1.1e6, (double)outcome.Json["front_end"]!["offset_hz"]!, 100);
        Assert.Equal((1e6, false), ((double)outcome.Json["link"]!["offset-hz"]!, (bool)outcome.Json["front_end"]!["inverted"]!));
    }

    [Fact]
    public async Task Info_draws_each_antenna_and_keeps_a_files_name_as_text()
    {
        (string file, string plot) = (_folder.At("<b>&\u0001.cf32"), _folder.At("plot.svg"));
        float[] samples = new Radio(new(1, 2, 0.5)) { Delay = 600 }.Record([], 3);
        File.WriteAllBytes(file, MemoryMarshal.AsBytes(samples.AsSpan()));
        await Tool.ReportAsync($"info {file} --channels 3 --plot {plot}");

        XElement[] parts = [.. XDocument.Load(plot).Descendants()];
        Assert.Equal(3, parts.Count(part => part.Attribute("points")?.Value.Length > 2000));
        Assert.Contains(parts, part => part.Value == "<b>& .cf32");
        Assert.Equal(2, (await Tool.RunAsync($"info {file} --channels 3 --plot {plot}")).ExitCode);
    }

    private static double Errors(JsonNode report) => (double)report["detectors"]!.AsObject()[0]!["symbol_errors"]!;
}
