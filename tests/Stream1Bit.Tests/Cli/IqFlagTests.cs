using System.Text.Json.Nodes;
using Stream1Bit.Cli;
using Stream1Bit.IO;
using Stream1Bit.Tests.IO;

namespace Stream1Bit.Tests;

/// <summary>A flag about IQ files has its effect, or gets a warning.</summary>
public sealed class IqFlagTests : IDisposable
{
    private static readonly string Wav = IqFiles.AsSaved("auxi.wav"), Answer = IqFiles.AsSaved("right-answer.cf32");

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_wrong_label_needs_the_override()
    {
        string path = TestData.At("faults", "label.sigmf-meta");
        Outcome ignored = await Tool.RunAsync($"info {path} --format cf32 --json");
        Outcome overridden = await Tool.RunAsync($"info {path} --override-format cf32 --json");
        Assert.Contains("--override-format cf32", ignored.Err);
        Assert.Equal((150, 300, ""), (ignored.Json.Count("samples"), overridden.Json.Count("samples"), overridden.Err));
    }

    [Theory]
    [InlineData("--format=sc16q11", "holds ci16_le, so --format sc16q11 is ignored")]
    [InlineData("--sample-rate=5", "--override-sample-rate")]
    [InlineData("--center-frequency=5", "--override-center-frequency")]
    [InlineData("--recording=a", "--recording is ignored")]
    [InlineData("--skip-checksum", "--skip-checksum is ignored")]
    public async Task A_flag_that_the_file_makes_void_gets_a_warning(string flag, string warning)
    {
        Outcome outcome = await Tool.RunAsync($"info {Wav} {flag} --json");
        Assert.Equal((await Tool.ReportAsync($"info {Wav}")).ToJsonString(), outcome.Json.ToJsonString());
        Assert.Contains(warning, outcome.Err);
    }

    [Fact]
    public async Task Flags_that_agree_or_have_a_use_get_none()
    {
        Assert.Empty((await Tool.RunAsync($"info {Wav} --format cs16 --channels 4 --center-frequency 433.92M")).Err);
        Assert.Empty((await Tool.RunAsync($"info {IqFiles.AsSaved("array.sigmf-collection")} --skip-checksum")).Err);
    }

    [Fact]
    public async Task Overrides_replace_the_tuning()
    {
        Outcome outcome = await Tool.RunAsync(
            $"info {Wav} --override-sample-rate 5k --sample-rate 7 --override-center-frequency 1G --json");
        Assert.Equal((5e3, 1e9), ((double)outcome.Json["sample_rate"]!, (double)outcome.Json["center_frequency"]!));
        Assert.Equal("warning: --override-sample-rate 5k is used, so --sample-rate is ignored.", outcome.Err.Trim());
    }

    [Theory]
    [InlineData("a.cf32", "--sample-rate=1M", "--sample-rate is ignored")]
    [InlineData("a.npy", "--center-frequency=1G", "--center-frequency is ignored")]
    [InlineData("a.cs16", "--out-format=sc16q11", "--out-format sc16q11 is ignored")]
    [InlineData("a.sigmf-meta", "--out-format=sc16q11", "full scale as 32768")]
    [InlineData("a.cs8", "--scale=0.001", "rounding loses")]
    public async Task What_an_output_cannot_keep_gets_a_warning(string name, string flag, string warning)
    {
        Outcome outcome = await Tool.RunAsync($"convert {Answer} {_folder.At(name)} {flag} --json");
        Assert.Equal(800, outcome.Json.Count("samples"));
        Assert.Contains(warning, outcome.Err);
    }

    [Fact]
    public async Task A_link_uses_the_tuning_only_to_pace_or_to_record()
    {
        string record = _folder.At("a");
        Outcome unused = await Tool.RunAsync($"run --interferer {Answer} --streams 1 --vectors 64 --center-frequency 1G");
        Assert.Contains("--center-frequency is ignored", unused.Err);
        Assert.Empty((await Tool.RunAsync($"run --source {Answer} --sample-rate 1k --source-out {record}.wav")).Err);
        Assert.Empty((await Tool.RunAsync($"run --source {Wav} --record {record} --sample-rate 5k")).Err);
        Assert.Equal(5e3, (double)(await Tool.ReportAsync($"info {record}"))["sample_rate"]!);
    }

    [Fact]
    public async Task Files_in_the_shells_order_get_a_warning_from_every_command()
    {
        string[] rx = [.. "0 1 10 2".Split(' ').Select(number => TestData.At("faults", $"rx{number}.cf32"))];
        Outcome[] outcomes =
        [
            await Tool.RunAsync($"convert {rx[0]} {rx[1]} {rx[2]} {rx[3]} {_folder.At("all.sigmf-meta")}"),
            await Tool.RunAsync($"info {rx[0]} {rx[1]} {rx[2]} {rx[3]}"),
            await Tool.RunAsync($"decode {rx[0]} {rx[1]} {rx[2]} {rx[3]} --seed 1 --streams 1 --vectors 10"),
        ];
        Assert.All(outcomes, outcome => Assert.Equal((0, true), (outcome.ExitCode, outcome.Err.Contains("out of order"))));
    }

    [Theory]
    [InlineData("symbols-out", "out.csv", "writes a NumPy file")]
    [InlineData("llr-out", "out.f32", "writes a NumPy file")]
    [InlineData("bits-out", "out.npy", "writes bare bytes")]
    [InlineData("symbols-out", "out.NPY", null)]
    [InlineData("bits-out", "out.bin", null)]
    public void A_name_that_promises_another_format_gets_a_warning(string flag, string name, string? warning)
    {
        using var error = new StringWriter();
        var arguments = new Arguments(
            new RunCommand(), new Dictionary<string, string> { [flag] = _folder.At(name) }, new HashSet<string>(), []);
        DecisionOutput.WarnOfNames(arguments, new(TextWriter.Null, error));
        Assert.True(warning is null ? error.ToString() == "" : error.ToString().Contains(warning), error.ToString());
    }

    [Fact]
    public async Task An_integer_recording_without_its_gain_replays_with_an_estimate()
    {
        const int Vectors = 4000;
        string meta = _folder.At("a.sigmf-meta");
        JsonNode ran = await Tool.ReportAsync($"run --streams 2 --vectors {Vectors} --record {meta} --record-format ci16");
        JsonNode metadata = JsonNode.Parse(File.ReadAllText(meta))!;
        Assert.True(metadata["global"]!.AsObject().Remove("stream1bit:gain"));
        File.WriteAllText(meta, metadata.ToJsonString());

        using var recording = LinkRecording.Open(meta);
        Assert.Null(recording.KnownGain);
        double expected = (double)ran["detectors"]![0]!["ser"]!;
        double replayed = (await recording.Replay().RunAsync()).Detectors[0].Total.Ser!.Value;
        Expect.Near(expected, replayed, 4 * Math.Sqrt(expected * (1 - expected) / Vectors));
    }
}
