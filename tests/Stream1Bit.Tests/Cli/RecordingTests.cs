using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;
using Stream1Bit.Tests.IO;

namespace Stream1Bit.Tests;

public sealed class RecordingTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    private string Base => _folder.At("liaison hertzienne é");

    private string Meta => Base + ".sigmf-meta";

    [Theory]
    [InlineData("--dither-dbm", "off")]
    [InlineData("--dither-dbm", "auto")]
    [InlineData("--adc-bits", "3")]
    [InlineData("--adc-bits", "1")]
    [InlineData("--pilots", "64")]
    [InlineData("--cfo", "1e-4")]
    [InlineData("--detector", "near-ml,shared-dither")]
    [InlineData("--channel", "rayleigh")]
    public async Task Decode_with_no_other_flag_gives_the_runs_counts(string flag, string value)
    {
        JsonNode live = await Tool.ReportAsync(
            $"run --tx 32 --rx 6 --streams 2 --seed 5 --coherence 1500 --vectors 4000 {flag} {value} --record {Base}");
        Outcome replay = await Tool.RunAsync($"decode {Meta} --json");
        Assert.True(live["detectors"]!.AsObject().All(detector => (long)detector.Value!["bit_errors"]! > 0));
        Assert.Equal(live.Errors(), replay.Json.Errors());
        Assert.DoesNotContain("warning", replay.Err);
    }

    [Fact]
    public async Task Integers_WAV_and_the_transmit_signal_hold_the_same_link()
    {
        JsonNode live = await Tool.ReportAsync(
            $"run --streams 2 --dither-dbm 12 --vectors 3000 --record {Base} --record-format ci16 --record-wav --record-tx");
        double errors = live.Figure("ml", "symbol_errors");
        Expect.Near(errors, (await Tool.ReportAsync($"decode {Meta}")).Figure("ml", "symbol_errors"), Math.Sqrt(errors));
        JsonNode fromWav = await Tool.ReportAsync($"decode {Base}.wav --seed 1 --streams 2 --dither-dbm 12");
        Expect.Near(errors, fromWav.Figure("ml", "symbol_errors"), Math.Sqrt(errors));
        Assert.Equal([-64, 64], File.ReadAllBytes(Base + ".tx.sigmf-data").Distinct().Select(level => (int)(sbyte)level).Order());
        Assert.Equal(3000 * 128 * 2, new FileInfo(Base + ".tx.sigmf-data").Length);
    }

    [Fact]
    public async Task The_version_1_fixture_gives_the_counts_of_the_run_that_made_it()
    {
        // Shared dither pins the dither's generator; the blind decode pins the preamble and the data's generator.
        string fixture = TestData.At("recording-v1", "link.sigmf-meta");
        JsonNode report = await Tool.ReportAsync($"decode {fixture}");
        Assert.Equal("ml 752 164 204; blmmse 752 261 278; shared-dither 752 72 88", report.Errors());
        JsonNode blind = await Tool.ReportAsync($"decode {fixture} --ignore-tables");
        Assert.Equal(752, blind.Figure("ml", "symbols"));
        Assert.InRange(blind.Figure("ml", "symbol_errors"), 1, 2 * 164);
    }

    [Fact]
    public async Task A_newer_format_or_a_missing_table_is_named()
    {
        await Tool.ReportAsync($"run --streams 1 --vectors 300 --record {Base}");
        File.Delete(Base + ".channel.npy");
        Assert.Contains(".channel.npy", (await Tool.RunAsync($"decode {Meta}")).Err);
        Assert.Equal(300.0, (await Tool.ReportAsync($"decode {Meta} --ignore-tables")).Figure("ml", "symbols"));

        string newer = File.ReadAllText(Meta)
            .Replace("\"stream1bit:version\": 1", "\"stream1bit:version\": 5", StringComparison.Ordinal);
        File.WriteAllText(Meta, newer);
        Assert.Contains("version 5", (await Tool.RunAsync($"decode {Meta}")).Err);
    }

    [Fact]
    public async Task Damaged_recordings_give_results_or_clean_errors()
    {
        await Tool.ReportAsync($"run --tx 8 --rx 2 --streams 1 --cfo 1e-5 --coherence 40 --vectors 100 --record {Base}");
        string[] files = [Meta, Base + ".blocks.npy", Base + ".channel.npy", Base + ".precoder.npy", Base + ".reference.npy"];
        var random = new Random(1);
        for (int trial = 0; trial < 300; trial++)
        {
            string file = files[trial % files.Length];
            byte[] sound = File.ReadAllBytes(file), damaged = [.. sound];
            damaged[random.Next(damaged.Length)] = file == Meta ? (byte)"0123456789-e,"[random.Next(13)] : (byte)random.Next(256);
            File.WriteAllBytes(file, trial % 7 == 0 ? damaged[..random.Next(damaged.Length)] : damaged);
            Outcome outcome = await Tool.RunAsync($"decode {Meta} --json");
            Assert.True(outcome.ExitCode is 0 or 2, $"Trial {trial}: {outcome.Err}");
            File.WriteAllBytes(file, sound);
        }
    }

    [Fact]
    public async Task A_recording_is_replaced_only_with_force()
    {
        await Tool.ReportAsync($"run --streams 1 --vectors 100 --record {Base}");
        Assert.Contains("--force", (await Tool.RunAsync($"run --streams 1 --vectors 50 --record {Base}")).Err);
        Assert.Equal(2, (await Tool.RunAsync($"run --streams 1 --rate 0 --record {Base} --force")).ExitCode);
        Assert.Equal(2, (await Tool.RunAsync($"decode {Meta} --symbols-out {Base}.reference.npy --force")).ExitCode);
        Assert.Equal(100, (await Tool.ReportAsync($"decode {Meta}")).Count("vectors"));
        await Tool.ReportAsync($"run --streams 1 --vectors 50 --record {Base} --force");
        Assert.Equal(50, (await Tool.ReportAsync($"decode {Meta}")).Count("vectors"));
    }

    [Theory]
    [InlineData("--sample-rate", "1e9", "byte rate")]
    [InlineData("--symbols-out", "-", "pipe")]
    [InlineData("--source-out", "estimate.mp3", "names no format")]
    public async Task An_output_that_is_refused_leaves_the_old_recording_whole(string flag, string value, string cause)
    {
        await Tool.ReportAsync($"run --streams 1 --vectors 100 --record {Base}");
        string signal = Arrays.SaveFloats(_folder.At("in.cf32"), [1, 0, 0, 1]);
        (string inputFlag, string input) = flag == "--source-out" ? ("--source", signal) : ("--vectors", "50");
        Outcome outcome = await Tool.RunAsync(
            $"run --streams 1 {inputFlag} {input} --record {Base} --record-wav --force {flag} {value}");
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(cause, outcome.Err);
        Assert.Equal(100, (await Tool.ReportAsync($"decode {Meta}")).Count("vectors"));
        Assert.False(File.Exists(Base + ".wav"));
    }

    [Theory]
    [InlineData("--modulation", "qpsk", 2, "--modulation is qpsk, but the recording was made with 16qam")]
    [InlineData("--streams", "2", 2, "--streams is 2, but the recording was made with 1")]
    [InlineData("--pilots", "256", 2, "--pilots is 256, but the recording was made with 0")]
    [InlineData("--coherence", "10", 0, "--coherence has no effect")]
    [InlineData("--channel", "rayleigh", 0, "--channel has no effect")]
    public async Task A_flag_that_contradicts_the_recording_is_named(string flag, string value, int exitCode, string message)
    {
        await Tool.ReportAsync($"run --streams 1 --vectors 100 --record {Base}");
        Outcome outcome = await Tool.RunAsync($"decode {Meta} {flag} {value}");
        Assert.Equal(exitCode, outcome.ExitCode);
        Assert.Contains(message, outcome.Err);
        Assert.Empty((await Tool.RunAsync($"decode {Meta} --modulation QAM16 --streams 1 --coherence 1M")).Err);
    }

    [Fact]
    public async Task A_recorded_signal_is_not_mistaken_for_a_bad_fit()
    {
        string signal = Arrays.SaveFloats(_folder.At("in.cf32"), Enumerable.Range(0, 2000).Select(i => MathF.Sin(i * i)));
        Outcome live = await Tool.RunAsync($"run --source {signal} --streams 1 --detector ml --record {Base}");
        Assert.Contains("--detector has no effect", live.Err);
        Outcome replay = await Tool.RunAsync($"decode {Meta}");
        Assert.Contains("recording of --source", replay.Err);
        Assert.DoesNotContain("fit the model", replay.Err);
    }

    [SkippableFact]
    public async Task The_metadata_passes_the_schema_and_NumPy_reads_the_tables()
    {
        await Tool.ReportAsync($"run --coherence 60 --vectors 100 --record {Base} --record-tx");
        string schemaPath = TestData.ThirdParty("sigmf-schema", "sigmf-schema.json");
        var schema = JsonSchema.FromFile(schemaPath, new() { SchemaRegistry = new() });
        Assert.All(
            [Meta, Base + ".tx.sigmf-meta"],
            path => Assert.True(schema.Evaluate(JsonElement.Parse(File.ReadAllText(path))).IsValid));
        Assert.Equal(
            "(2, 16, 128) (2, 128, 3) (100, 3) (2, 10)",
            ExternalTool.Numpy(
                "print(*(np.load(sys.argv[1] + f'.{n}.npy').shape for n in ('channel', 'precoder', 'reference', 'blocks')))",
                Base));
    }

    public void Dispose() => _folder.Dispose();
}
