using System.Text.Json.Nodes;

namespace Stream1Bit.Tests;

/// <summary>
/// <c>decode</c> against the decisions of an independent NumPy model. CI runs these at all three vector widths.
/// </summary>
public sealed class GoldenCaptureTests
{
    public static TheoryData<string, string> Cases()
    {
        TheoryData<string, string> cases = [];
        string[] folders = Directory.GetDirectories(TestData.At("golden", "captures"));
        foreach (string capture in folders.Select(Path.GetFileName).OfType<string>())
        {
            cases.Add(capture, "ml");
            cases.Add(capture, "blmmse");
        }

        cases.Add("k2-odd-sizes", "ml-exhaustive");
        cases.Add("k2-snr40-light-dither", "ml-exhaustive");
        return cases;
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task Decisions_are_the_golden_ones(string capture, string detector)
    {
        using var folder = new ScratchFolder();
        string In(string name) => TestData.At("golden", "captures", capture, name);
        JsonNode settings = JsonNode.Parse(File.ReadAllText(In("case.json")))!;
        Outcome outcome = await Tool.RunAsync(
            $"""
            decode {In("rx.sigmf-meta")} --channel {In("channel.npy")} --precoder {In("precoder.npy")}
            --reference {In("sent.npy")} --json --detector {detector} --modulation {settings["modulation"]}
            --snr-db {settings["snr_db"]} --dither-dbm {settings["dither_dbm"]} --symbols-out {folder.At("labels.npy")}
            """);

        string family = detector.Split('-')[0];
        (byte[] expected, byte[] decided) = (Arrays.Npy<byte>(In(family + ".npy")), Arrays.Npy<byte>(folder.At("labels.npy")));
        float[] margins = Arrays.Npy<float>(In("ml-margin.npy"));
        int[] differing = [.. Enumerable.Range(0, expected.Length).Where(i => expected[i] != decided[i])];
        Assert.Equal(expected.Length, decided.Length);
        Assert.All(differing, i => Assert.True(family == "ml" && margins[i / (int)settings["streams"]!] < 0.01));
        double expectedErrors = (double)settings[family + "_symbol_errors"]!;
        Expect.Near(expectedErrors, outcome.Json.Figure(detector, "symbol_errors"), differing.Length);
        Expect.Near((double)settings[family + "_bit_errors"]!, outcome.Json.Figure(detector, "bit_errors"), 8 * differing.Length);
        Assert.DoesNotContain("warning", outcome.Err);
    }
}
