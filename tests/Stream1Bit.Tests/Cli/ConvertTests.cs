using System.Text.Json.Nodes;
using Stream1Bit.Tests.IO;

namespace Stream1Bit.Tests;

/// <summary>What a copy keeps of its original: the metadata and the level.</summary>
public sealed class ConvertTests : IDisposable
{
    private static readonly string Noted = TestData.At("faults", "noted.sigmf-meta");

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    private string Copy => _folder.At("copy.sigmf-meta");

    [Theory]
    [InlineData("a.sigmf-meta")]
    [InlineData("a.sigmf")]
    [InlineData("a.sigmf-collection")]
    public async Task Times_annotations_and_the_licence_are_carried_over(string between)
    {
        Assert.Empty((await Tool.RunAsync($"convert {Noted} {_folder.At(between)}")).Err);
        Assert.Empty((await Tool.RunAsync($"convert {_folder.At(between)} {Copy}")).Err);
        (JsonNode original, JsonNode copy) = (Load(Noted), Load(Copy));
        Assert.All(original["global"]!.AsObject(), key => Assert.True(JsonNode.DeepEquals(key.Value, copy["global"]![key.Key])));
        Assert.True(JsonNode.DeepEquals(original["annotations"], copy["annotations"]));
        Assert.Equal("0,2026-01-01T00:00:00Z 500,2026-01-01T00:00:05Z", Table(copy["captures"], "sample_start", "datetime"));
    }

    [Fact]
    public async Task A_format_without_metadata_says_what_is_lost() =>
        Assert.Contains("times and annotations", (await Tool.RunAsync($"convert {Noted} {_folder.At("a.wav")}")).Err);

    [Fact]
    public async Task Indices_lose_their_offset_and_the_layout_is_stated_afresh()
    {
        string input = Recording("a", """
            "core:offset": 1000, "core:trailing_bytes": 8, "core:author": "Tölli <a@b>", "lab:mast": {"height": [3]},
            "core:extensions": [{"name": "lab", "version": "2.0.0", "optional": false}]
            """, """
            {"core:sample_start": 1000, "core:header_bytes": 16, "core:frequency": 1e6, "lab:gain": 3},
            {"core:sample_start": 1100, "core:global_index": 1164, "core:frequency": 2e6}
            """, """{"core:sample_start": 1150}, {"core:sample_start": 1090, "core:sample_count": 2e1}""");
        Assert.Contains("'lab' with \"optional\": false", (await Tool.RunAsync($"convert {input} {Copy}")).Err);
        JsonNode copy = Load(Copy);
        Assert.Equal(IqFiles.Read(input).Samples, IqFiles.Read(Copy).Samples);
        Assert.Equal("0,0,1000000 100,164,2000000", Table(copy["captures"], "sample_start", "global_index", "frequency"));
        Assert.Equal("90,20 150,", Table(copy["annotations"], "sample_start", "sample_count"));
        Assert.Equal((3, 3), ((int)copy["captures"]![0]!["lab:gain"]!, (int)copy["global"]!["lab:mast"]!["height"]![0]!));
        Assert.False((bool)copy["global"]!["core:extensions"]![0]!["optional"]!);
        Assert.Contains("Tölli <a@b>", File.ReadAllText(Copy));

        await Tool.ReportAsync($"convert {input} {Copy} --override-center-frequency 5 --force");
        Assert.Equal("5 5", Table(Load(Copy)["captures"], "frequency"));
    }

    [Fact]
    public async Task Joined_antennas_keep_annotations_on_their_samples_and_a_collection_keeps_them_apart()
    {
        string whole = Recording("a", """ "core:hw": "left" """, "", """{"core:sample_start": 200, "core:label": "a"}""");
        string gappy = Recording(
            "b",
            """ "core:hw": "right" """,
            """{"core:sample_start": 0}, {"core:sample_start": 100, "core:global_index": 164}""",
            """{"core:sample_start": 110, "core:label": "b"}""");
        Assert.Contains("differs in 'core:hw'", (await Tool.RunAsync($"convert {whole} {gappy} {Copy}")).Err);
        Assert.Equal("110,b 136,a", Table(Load(Copy)["annotations"], "sample_start", "label"));

        await Tool.ReportAsync($"convert {whole} {gappy} {_folder.At("c.sigmf-collection")}");
        JsonNode second = Load(_folder.At("c-1.sigmf-meta"));
        Assert.Equal("right", (string?)second["global"]!["core:hw"]);
        Assert.Equal("110,b", Table(second["annotations"], "sample_start", "label"));
    }

    [Fact]
    public async Task Values_that_other_tools_would_refuse_are_left_out_with_a_warning()
    {
        string input = Recording(
            "a",
            """ "core:description": "\ud800", "core:hw": "kept", "core:extensions": 5 """,
            """{"core:datetime": 1700000000}""",
            """7, {"core:label": "nowhere"}, {"core:sample_start": 4}""");
        Outcome outcome = await Tool.RunAsync($"convert {input} {Copy}");
        Assert.All(["core:datetime", "Unicode", "annotations without"], (string cause) => Assert.Contains(cause, outcome.Err));
        JsonNode copy = Load(Copy);
        Assert.Equal("kept", (string?)copy["global"]!["core:hw"]);
        Assert.Equal(("", "4"), (Table(copy["captures"], "datetime"), Table(copy["annotations"], "sample_start")));
    }

    [Fact]
    public async Task Our_recording_fits_integers_once_scaled_and_still_replays()
    {
        string link = _folder.At("link.sigmf-meta"), raw = _folder.At("a.cs16");
        JsonNode ran = await Tool.ReportAsync($"run --streams 2 --vectors 2000 --record {link}");
        Assert.Contains("--scale auto", (await Tool.RunAsync($"convert {link} {raw}")).Err);

        Outcome scaled = await Tool.RunAsync($"convert {link} {raw} --scale auto --force --json");
        float factor = (float)scaled.Json["scale"]!;
        float[] expected = [.. IqFiles.Read(link).Samples.Select(value => value * factor)];
        Assert.Empty(scaled.Err);
        Expect.Near(0.99, expected.Max(Math.Abs), 1e-6);
        IqFiles.AssertClose(expected, IqFiles.Read(raw).Samples, 0.5 / 32768);

        // A power of two changes no decision.
        await Tool.ReportAsync($"convert {link} {Copy} --scale 0.25");
        JsonNode replayed = await Tool.ReportAsync($"decode {Copy}");
        Assert.Equal((double)ran["detectors"]![0]!["ser"]!, (double)replayed["detectors"]![0]!["ser"]!);

        string archive = _folder.At("a.sigmf"), channel = _folder.At("link.channel.npy");
        Assert.Contains("settings are left out", (await Tool.RunAsync($"convert {link} {archive}")).Err);
        Assert.Equal(0, (await Tool.RunAsync($"decode {archive} --channel {channel} --streams 2")).ExitCode);
    }

    [Fact]
    public async Task Damaged_keys_of_ours_do_not_stop_a_copy()
    {
        string input = Recording("a", """ "stream1bit:link": {}, "stream1bit:files": "../b" """, "", "");
        Assert.Equal(800, (await Tool.ReportAsync($"convert {input} {Copy}")).Count("samples"));
        Assert.DoesNotContain("stream1bit:", File.ReadAllText(Copy));
    }

    [Theory]
    [InlineData("0")]
    [InlineData("1e60")]
    [InlineData("loud")]
    public async Task A_bad_scale_leaves_no_file(string scale)
    {
        Outcome outcome = await Tool.RunAsync($"convert {Noted} {Copy} --scale {scale}");
        Assert.Equal((2, true), (outcome.ExitCode, outcome.Err.Contains("--scale")));
        Assert.Empty(Directory.GetFiles(_folder.Root));
    }

    private static JsonNode Load(string path) => JsonNode.Parse(File.ReadAllText(path))!;

    private static string Table(JsonNode? list, params string[] keys) =>
        string.Join(' ', list!.AsArray().Select(item => string.Join(',', keys.Select(key => item!["core:" + key]))));

    private string Recording(string name, string global, string captures, string annotations)
    {
        _folder.Put($"{name}.sigmf-data", IqFiles.Bytes("right-answer.cf32"));
        File.WriteAllText(_folder.At($"{name}.sigmf-meta"), $$"""
            {"global": {"core:datatype": "cf32_le", {{global}} }, "captures": [{{captures}}], "annotations": [{{annotations}}]}
            """);
        return _folder.At($"{name}.sigmf-meta");
    }
}
