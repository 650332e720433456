using System.Text.Json.Nodes;

namespace Stream1Bit.Tests;

public sealed class AdaptiveFlagTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("--code-rate", "0.5", 1)]
    [InlineData("--channel", "cdl-d", 1)]
    [InlineData("--transmitter", "symbol-level", 2)]
    [InlineData("--code-rate", "auto", 2)]
    public async Task A_recording_has_the_oldest_version_that_holds_it(string flag, string value, int version)
    {
        JsonNode run = await Tool.ReportAsync($"run {flag} {value} --streams 2 --vectors 5000 --record {_folder.At("link")}");
        JsonNode meta = JsonNode.Parse(File.ReadAllText(_folder.At("link.sigmf-meta")))!;
        Assert.Equal(version, (int)meta["global"]!["stream1bit:version"]!);
        Assert.Equal(Counts(run), Counts(await Tool.ReportAsync($"decode {_folder.At("link")}")));
    }

    [Fact]
    public async Task The_stored_version_2_recording_gives_its_file_fixture()
    {
        JsonNode report = await Tool.ReportAsync(
            $"decode {TestData.At("recording-v2", "link.sigmf-meta")} --payload-out {_folder.At("out")}");
        Assert.Equal(File.ReadAllBytes(TestData.At("recording-v2", "payload.txt")), File.ReadAllBytes(_folder.At("out")));
        Assert.True((int)report["mode_changes"]! > 1);
    }

    [Fact]
    public async Task A_reports_link_runs_the_same_link_again()
    {
        File.WriteAllText(_folder.At("fade.csv"), "Zeit (s);Dämpfung (dB)\n0;0,5\n1;10,5\n");
        JsonNode first = await Tool.ReportAsync(
            $@"run --transmitter symbol-level --adapt --streams 2 --fade {_folder.At("fade.csv")}
                --fade-speed 20 --vectors 25001");
        Expect.Near(5.5, (double)first["channel"]!["attenuation_db"]!, 1e-9);
        Expect.Near(-0.5, (double)first["channel"]!["snr_db"]!, 1e-9);
        File.WriteAllText(_folder.At("link.json"), first["link"]!.ToJsonString());
        JsonNode again = await Tool.ReportAsync($"run --config {_folder.At("link.json")} --vectors 25001");
        Assert.Equal(
            (Counts(first), 2, $"{first["mode"]}"), (Counts(again), (int)again["mode"]!["streams"]!, $"{again["mode"]}"));
    }

    [Fact]
    public async Task A_symbol_level_capture_is_decoded_blind()
    {
        File.WriteAllBytes(_folder.At("in"), new byte[30_000]);
        await Tool.ReportAsync($@"run --transmitter symbol-level --streams 4 --modulation 64qam --code-rate 0.75 --pilots 512
            --cfo 1e-4 --coherence 6000 --payload {_folder.At("in")} --record {_folder.At("link")} --record-format ci16");
        await Tool.ReportAsync($"decode {_folder.At("link")} --ignore-tables --payload-out {_folder.At("out")}");
        Assert.Equal(new byte[30_000], File.ReadAllBytes(_folder.At("out")));
    }

    [Theory]
    [InlineData("--code-rate", "off", "--adapt needs a code")]
    [InlineData("--bits-out", "-", "rows of one size")]
    [InlineData("--fade-speed", "2", "--fade-speed needs --fade")]
    [InlineData("--passes", "0", "--passes is 0")]
    [InlineData("--transmitter", "symbol", "symbol-level")]
    public async Task What_cannot_work_is_refused(string flag, string value, string message)
    {
        Outcome outcome = await Tool.RunAsync($"run --adapt {flag} {value} --vectors 100");
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(message, outcome.Err);
    }

    [Fact]
    public async Task A_sweep_takes_lists_and_skips_impossible_points_with_a_note()
    {
        FormattableString Sweep(string name, string shard) => $@"sweep --out {_folder.At(name)} --shard {shard} --channels 2
            --vectors 200 --transmitter linear,symbol-level --channel cdl-a,scatterers --modulation qpsk,256qam --tx 32 --json";
        Outcome whole = await Tool.RunAsync(Sweep("whole", "0/1"));
        Assert.Equal(
            ["256qam projection", "qpsk ml", "qpsk projection"],
            whole.Json["rows"]!.AsArray().Where(row => (string?)row!["channel"]! == "cdl-a")
                .Select(row => $"{row!["modulation"]} {row["detector"]}").Order());
        Assert.Equal(6, whole.Json["rows"]!.AsArray().Count);
        Assert.Contains("skipped. At --modulation 256qam --transmitter linear --channel cdl-a", whole.Err);

        await Tool.RunAsync(Sweep("a", "0/2"));
        await Tool.RunAsync(Sweep("b", "1/2"));
        await Tool.ReportAsync($"merge {_folder.At("a")} {_folder.At("b")} --out {_folder.At("merged")}");
        Assert.Equal(File.ReadAllText(_folder.At("whole/results.csv")), File.ReadAllText(_folder.At("merged/results.csv")));
    }

    [Fact]
    public async Task An_adaptive_sweeps_settings_serve_as_its_config()
    {
        JsonNode first = await Tool.ReportAsync(
            $"sweep --out {_folder.At("a")} --adapt --transmitter symbol-level --tx 32 --rx 4 --channels 3 --vectors 100");
        JsonNode again = await Tool.ReportAsync($"sweep --out {_folder.At("b")} --config {_folder.At("a/sweep.json")}");
        Assert.Equal(("auto", 3), ((string?)first["rows"]![0]!["streams"]!, (int)first["rows"]![0]!["blocks"]!));
        Assert.Equal(first["rows"]!.ToJsonString(), again["rows"]!.ToJsonString());
    }

    [Fact]
    public async Task A_stored_sweep_with_lists_and_skipped_points_opens_whole()
    {
        string fixture = TestData.At("sweep-v1-lists");
        Array.ForEach(["sweep.json", "channels.log"], name => File.Copy(Path.Combine(fixture, name), _folder.At(name)));
        Outcome outcome = await Tool.RunAsync($"sweep --config {_folder.At("sweep.json")} --out {_folder.Root} --json");
        Assert.Contains("resuming with 16 done", outcome.Err);
        Assert.Equal(File.ReadAllLines(Path.Combine(fixture, "results.csv")), File.ReadAllLines(_folder.At("results.csv")));
    }

    private static string Counts(JsonNode report) =>
        string.Join(
            ' ', report["detectors"]!.AsObject().Select(each => $"{each.Value!["bit_errors"]} {each.Value["coded"]?["blocks"]}"));
}
