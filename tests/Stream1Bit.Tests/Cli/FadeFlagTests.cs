using System.Text.Json.Nodes;
using Stream1Bit.IO;
using Stream1Bit.Tests.IO;

namespace Stream1Bit.Tests;

public sealed class FadeFlagTests : FadeLogs
{
    [Fact]
    public async Task Flags_choose_what_is_played_and_a_report_repeats_them()
    {
        string log = Write(Log("time_min,link,sent,rsl,snr", (minute, db) => $"{minute},a,0,-50,9\n{minute},b,{db},-42,9"));
        JsonNode first = await Tool.ReportAsync($@"run --streams 1 --vectors 1k --fade {log} --fade-link b --fade-column snr
            --fade-tx-column sent --fade-baseline 10 --record {At("first")}");
        File.WriteAllText(At("link.json"), first["link"]!.ToJsonString());
        await Tool.ReportAsync($"run --config {At("link.json")} --vectors 1k --record {At("again")}");

        // The transmit level's median is 2 dB, at which the SNR is 1 dB under the baseline.
        Assert.All(["first", "again"], name => Assert.Equal(
            Rain.Select(db => db - 1), Global(name)["stream1bit:fade"]!["attenuation_db"]!.AsArray().Select(db => (double)db!)));
        Assert.Contains("--fade-link needs --fade", (await Tool.RunAsync($"run --fade-link b")).Err);
    }

    [Theory]
    [InlineData(RecordedFade.MostListedRows, 2)]
    [InlineData(RecordedFade.MostListedRows + 1, 4)]
    public async Task A_recording_of_a_long_log_decodes(int rows, int version)
    {
        string log = Write("time_s,fade\n" + string.Join('\n', Enumerable.Range(0, rows).Select(row => $"{row},{row % 9}")));
        JsonNode run = await Tool.ReportAsync($"run --streams 2 --vectors 3k --fade {log} --fade-speed 5000 --record {At("r")}");
        JsonNode decoded = await Tool.ReportAsync($"decode {At("r")}");
        Assert.Equal(run.Figure("ml", "bit_errors"), decoded.Figure("ml", "bit_errors"));
        Assert.Equal((version, version == 4), ((int)Global("r")["stream1bit:version"]!, File.Exists(At("r.fade.npy"))));
        using var recording = LinkRecording.Open(At("r"));
        Assert.True(FadeFile.Read(log).Rows.SequenceEqual(recording.Options.Fade!.Profile.Rows));
    }

    [Fact]
    public async Task The_stored_version_4_recording_gives_its_fade_and_its_errors_fixture()
    {
        JsonNode report = await Tool.ReportAsync($"decode {TestData.At("recording-v4", "link.sigmf-meta")}");
        Expect.Near(5.99, (double)report["channel"]!["attenuation_db"]!, 1e-9);
        Assert.Equal(350, report.Figure("ml", "bit_errors"));
    }

    [Fact]
    public async Task A_fades_table_that_is_missing_or_wrong_is_named()
    {
        foreach (string file in Directory.GetFiles(TestData.At("recording-v4")))
        {
            File.Copy(file, At(Path.GetFileName(file)));
        }

        File.Copy(At("link.blocks.npy"), At("link.fade.npy"), overwrite: true);
        Assert.Contains("a fade is float64 [rows, 2]", (await Tool.RunAsync($"decode {At("link")}")).Err);
        File.Delete(At("link.fade.npy"));
        Assert.Contains("link.fade.npy: this part", (await Tool.RunAsync($"decode {At("link")}")).Err);
    }

    [Fact]
    public void Metadata_that_could_not_be_read_is_not_written()
    {
        var keys = new JsonObject { ["note"] = new string('x', 2000) };
        Assert.Throws<InvalidInputException>(() => new SigmfMetaWriter(At("a.sigmf-meta"), new(1), keys, maxBytes: 2000));
        Assert.False(File.Exists(At("a.sigmf-meta")));
    }

    /// <summary>The peaks are those of tsl − rsl over its median, as NumPy finds them.</summary>
    [SkippableTheory]
    [InlineData("10168", 49.9, 2, 2)]
    [InlineData("10280", 49.7, 2, 0)]
    [InlineData("10286", 51.4, 0, 0)]
    public async Task A_real_links_log_plays_through_an_adaptive_link(string link, double peakDb, int gaps, int outages)
    {
        string log = TestData.ThirdParty("openmrg", $"link-{link}.csv");
        FadeProfile profile = FadeFile.Read(log);
        Assert.Equal(peakDb, profile.Rows.Max(row => row.AttenuationDb));

        Outcome run = await Tool.RunAsync($"run --adapt --fade {log} --fade-speed 1M --vectors 90k --json");
        Assert.Equal(profile.AttenuationAt(89_999), (double)run.Json["channel"]!["attenuation_db"]!, 1e-6);
        Assert.Equal((gaps, outages), (run.Err.Split("is a gap").Length - 1, run.Err.Split("an outage").Length - 1));
    }

    private JsonNode Global(string name) => JsonNode.Parse(File.ReadAllText(At(name + ".sigmf-meta")))!["global"]!;
}
