using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Stream1Bit.Tests.Monitoring;

namespace Stream1Bit.Tests;

/// <summary>
/// What commits 87b3625 and 33eada7 counted, printed and accepted, as taken from their own builds. Every release keeps all of it.
/// </summary>
public sealed class ReleasedBehaviourTests : IDisposable
{
    private static readonly JsonNode Released = JsonNode.Parse(File.ReadAllText(TestData.At("released", "87b3625.json")))!;

    private static readonly JsonNode Second = JsonNode.Parse(File.ReadAllText(TestData.At("released", "33eada7.json")))!;

    private readonly ScratchFolder _folder = new();

    public static TheoryData<string> Links => [.. Released["links"]!.AsArray().Select(link => (string)link!["flags"]!)];

    public static TheoryData<string> ExactLinks => [.. Second["exact"]!.AsArray().Select(Commands)];

    public static TheoryData<string> SearchedLinks => [.. Second["no_worse"]!.AsArray().Select(Commands)];

    public static TheoryData<string> Reports => [.. Released["keys"]!.AsObject().Select(report => report.Key)];

    /// <summary>That build counts the same at all three vector widths. One near tie may fall the other way elsewhere.</summary>
    [Theory]
    [MemberData(nameof(Links))]
    public async Task A_seed_keeps_its_counts(string flags)
    {
        JsonNode report = await Tool.ReportAsync(FormattableStringFactory.Create("run " + flags));
        ExpectCounts(Released["links"]!.AsArray().Single(link => (string)link!["flags"]! == flags)!["counts"]!, report);
    }

    [Theory]
    [MemberData(nameof(ExactLinks))]
    public async Task A_coded_faded_or_oversampled_link_keeps_its_counts(string commands) =>
        ExpectCounts(Second["exact"]!.AsArray().Single(link => Commands(link) == commands)!["counts"]!, await RunAsync(commands));

    /// <summary>These may change, but only for the better. Where the run ends may cost one block, and a near tie another.</summary>
    [Theory]
    [MemberData(nameof(SearchedLinks))]
    public async Task An_adaptive_symbol_level_or_blind_link_carries_no_less(string commands)
    {
        JsonNode then = Second["no_worse"]!.AsArray().Single(link => Commands(link) == commands)!, now = await RunAsync(commands);
        double bits = (double)then["good_bits"]!, blockBits = bits / ((double)then["blocks"]! - (double)then["block_errors"]!);
        double vectors = (double)now["vectors"]! + (double)now["dropped_vectors"]!;
        Assert.InRange((double)now["goodput_bits_per_vector"]! * vectors, bits - 2 * blockBits, double.MaxValue);
        JsonNode coded = now["detectors"]!.AsObject().First().Value!["coded"]!;
        Assert.InRange((int)coded["block_errors"]!, 0, (int)then["block_errors"]! + 1);
    }

    [Theory]
    [MemberData(nameof(Reports))]
    public async Task A_report_keeps_its_keys(string command)
    {
        string format =
            command.Replace("OUT", "{0}", StringComparison.Ordinal).Replace("tests/Data", "{1}", StringComparison.Ordinal);
        JsonNode report = await Tool.ReportAsync(FormattableStringFactory.Create(format, _folder.At("out"), TestData.At()));
        Assert.Empty(Words(Released["keys"]![command]).Except(Keys(report, "")));
    }

    [Fact]
    public async Task A_config_of_version_1_gives_the_same_link_and_counts()
    {
        JsonNode report = await Tool.ReportAsync($"run --config {TestData.At("released", "config-v1.json")}");
        JsonNode link = report["link"]!;
        Assert.Equal(
            [2, 3, 6, 512, 5e-5, 50_000],
            "streams dither-dbm adc-bits pilots cfo coherence".Split(' ').Select(key => (double)link[key]!));
        Assert.Equal(155_136, report.Figure("ml", "bits"));
        Expect.Near(11, report.Figure("ml", "bit_errors"), 2);
    }

    [Fact]
    public async Task A_command_keeps_its_flags()
    {
        foreach ((string command, JsonNode? flags) in Released["flags"]!.AsObject())
        {
            Assert.Empty(Words(flags).Except((await Tool.RunAsync($"{command} --help")).Out.Split(' ', ',', '\n')));
        }
    }

    [Fact]
    public async Task The_metrics_keep_their_names()
    {
        await using ServedLink served = await ServedLink.StartAsync(vectors: 1000);
        IEnumerable<string> names =
            (await served.Http.GetStringAsync("metrics")).Split('\n').Select(line => line.Split(' ', '{')[0]);
        Assert.Empty(Words(Released["metrics"]).Except(names));
    }

    public void Dispose() => _folder.Dispose();

    private static void ExpectCounts(JsonNode counts, JsonNode report)
    {
        foreach ((string detector, JsonNode? expected) in counts.AsObject())
        {
            Assert.Equal((double)expected![0]!, report.Figure(detector, "symbols"));
            Expect.Near((double)expected[1]!, report.Figure(detector, "symbol_errors"), 1, detector);
            Expect.Near((double)expected[2]!, report.Figure(detector, "bit_errors"), 2, detector);
            if (report["detectors"]![detector]!["coded"] is { } coded)
            {
                Assert.Equal(((int)expected[3]!, (int)expected[4]!), ((int)coded["blocks"]!, (int)coded["block_errors"]!));
            }
        }
    }

    private static string Commands(JsonNode? link) => (string)link!["commands"]!;

    /// <summary>Runs commands in turn, and returns the last one's report.</summary>
    private async Task<JsonNode> RunAsync(string commands)
    {
        string rain = Path.Combine(TestData.RepositoryRoot, "samples", "fades", "rain.csv");
        JsonNode? report = null;
        foreach (string command in commands.Split(" && "))
        {
            string format =
                command.Replace("OUT", "{0}", StringComparison.Ordinal).Replace("RAIN", "{1}", StringComparison.Ordinal);
            report = await Tool.ReportAsync(FormattableStringFactory.Create(format, _folder.At("out"), rain));
        }

        return report!;
    }

    private static IEnumerable<string> Words(JsonNode? list) => list!.AsArray().Select(word => (string)word!);

    private static IEnumerable<string> Keys(JsonNode? node, string path) => node switch
    {
        JsonObject json => json.SelectMany(entry => Keys(entry.Value, $"{path}{entry.Key}.").Prepend(path + entry.Key)),
        JsonArray { Count: > 0 } list => Keys(list[0], path),
        _ => [],
    };
}
