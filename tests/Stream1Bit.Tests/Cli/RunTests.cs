using System.Numerics;
using System.Text;
using System.Text.Json.Nodes;
using Spectre.Console;
using Stream1Bit.Cli;

namespace Stream1Bit.Tests;

public sealed class RunTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    [Fact]
    public async Task The_report_has_the_promised_keys_and_its_link_is_a_config()
    {
        JsonNode report = await Tool.ReportAsync(
            $"run --streams 2 --snr-db -3 --modulation QAM64 --paths 9 --vectors 5e3 --coherence 2k --detector ml,blmmse");
        string[] keys =
        [
            "dropped_vectors",
            "degraded_vectors",
            "seconds",
            "vectors_per_second",
            "bits_per_second",
            "prepare_seconds",
            "simd",
        ];
        Assert.All(keys, key => Assert.NotNull(report[key]));
        Assert.All(["p50", "p99", "max"], key => Assert.NotNull(report["latency_ms"]![key]));
        Assert.Equal((5000, 3, 60_000.0), (report.Count("vectors"), report.Count("channels"), report.Figure("ml", "bits")));

        File.WriteAllText(_folder.At("link.json"), report["link"]!.ToJsonString());
        JsonNode again = await Tool.ReportAsync($"run --config {_folder.At("link.json")} --vectors 5000");
        Assert.Equal(report.Errors(), again.Errors());
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    public async Task A_config_as_people_save_it_gives_the_flags_result(string encoding)
    {
        File.WriteAllText(_folder.At("link.json"), """
            // A short test
            { "version": 1, "Streams": "2", "SNR_DB": " -3 ", "ditherDbm": 9, "--detector": ["ML", "blmmse"],
              /* flags win */ "vectors": 1, }
            """.ReplaceLineEndings("\r\n"), Encoding.GetEncoding(encoding));
        Assert.Equal(
            (await Tool.ReportAsync($"run --streams 2 --snr-db -3 --dither-dbm 9 --detector ml,blmmse --vectors 2000")).Errors(),
            (await Tool.ReportAsync($"run --config {_folder.At("link.json")} --vectors 2000")).Errors());
    }

    [Theory]
    [InlineData("""{ "stremas": 2 }""", "Unknown key 'stremas'. Did you mean 'streams'?")]
    [InlineData("""{ "streams": 2, "STREAMS": 1 }""", "twice")]
    [InlineData("""{ "streams": null }""", "'streams'")]
    [InlineData("""{ "version": 2 }""", "version")]
    [InlineData("""{ "\u001b[2J": 2 }""", "'?[2J'")]
    [InlineData("[1]", "one JSON object")]
    public async Task A_bad_config_is_refused_by_name(string config, string cause)
    {
        File.WriteAllText(_folder.At("link.json"), config);
        AssertRefused(await Tool.RunAsync($"run --config {_folder.At("link.json")} --vectors 1"), cause);
    }

    [Theory]
    [InlineData("--streams", "17", "between 1 and 16")]
    [InlineData("--rx", "2", "at most 2 streams")]
    [InlineData("--tx", "4097", "4096")]
    [InlineData("--rx", "1025", "1024")]
    [InlineData("--streams", "8", "near-ml")]
    [InlineData("--memory-limit", "1MiB", "memory")]
    [InlineData("--snr-db", "nan", "'nan'")]
    [InlineData("--snr-db", "2,5", "point")]
    [InlineData("--snr-db", "--json", "--snr-db")]
    [InlineData("--rate", "0", "--rate")]
    [InlineData("--frame-size", "0", "--frame-size")]
    [InlineData("--adc-bits", "17", "--adc-bits")]
    [InlineData("--pilots", "100", "128")]
    [InlineData("--detector", "mml", "Did you mean 'ml'?")]
    [InlineData("--detector", "ml,ML", "twice")]
    [InlineData("--modulation", "16qma", "Did you mean '16qam'?")]
    [InlineData("--channel", "raleigh", "Did you mean 'rayleigh'?")]
    [InlineData("--on-overload", "dorp", "Did you mean 'drop'?")]
    [InlineData("--snr", "5", "Did you mean '--snr-db'?")]
    [InlineData("--inr-db", "5", "needs --interferer")]
    public async Task A_bad_option_is_refused_with_its_cause(string flag, string value, string cause) =>
        AssertRefused(await Tool.RunAsync($"run --vectors 1 {flag} {value}"), cause);

    [Fact]
    public async Task Every_help_has_an_example_and_a_mistyped_command_a_suggestion()
    {
        foreach (ICommand command in CommandLine.Commands)
        {
            Assert.Contains($"  stream1bit {command.Name} ", (await Tool.RunAsync($"{command.Name} --help")).Out);
        }

        AssertRefused(await Tool.RunAsync($"decdoe x"), "Did you mean 'decode'?");
    }

    [Fact]
    public async Task Too_many_streams_for_the_channels_rank_get_a_warning()
    {
        Outcome outcome = await Tool.RunAsync($"run --paths 2 --vectors 100 --json");
        Assert.Equal(100, outcome.Json.Count("vectors"));
        Assert.Contains("rank 2", outcome.Err);
    }

    [Fact]
    public async Task A_rate_that_cannot_be_held_is_reported()
    {
        Outcome outcome = await Tool.RunAsync($"run --rate 1e12 --on-overload drop --max-latency 100us --vectors 1e6 --json");
        Assert.Equal(1_000_000, outcome.Json.Count("vectors") + outcome.Json.Count("dropped_vectors"));
        Assert.Contains("could not hold its rate", outcome.Err);
    }

    [Fact]
    public async Task A_faint_channel_file_gets_a_warning_and_normalising_restores_it()
    {
        Complex[] entries = new StoredChannels([new RayleighChannel().Draw(4, 20, 1, 0)]).Normalized()
            .Matrices[0].Entries.ToArray();
        string unit = Arrays.SaveNpy(_folder.At("unit.npy"), [20], entries);
        string faint = Arrays.SaveNpy(_folder.At("faint.npy"), [20], Array.ConvertAll(entries, entry => entry * 1e-6));
        Assert.Contains("--normalize-channel", (await Tool.RunAsync($"run --channel {faint} --streams 2 --vectors 100")).Err);
        Assert.Equal(
            (await Tool.ReportAsync($"run --channel {unit} --streams 2 --vectors 2000")).Errors(),
            (await Tool.ReportAsync($"run --channel {faint} --streams 2 --vectors 2000 --normalize-channel")).Errors());
    }

    [SkippableFact]
    public async Task Ray_traced_channels_give_the_known_error_rates_from_npy_and_mat()
    {
        Task<JsonNode> RunAsync(string file) => Tool.ReportAsync(
            $"""
            run --channel {TestData.ThirdParty("nist-qd", file)} --normalize-channel --streams 2 --dither-dbm 3
            --coherence 20000 --vectors 200000 --detector ml,blmmse
            """);
        JsonNode report = await RunAsync("street-canyon.npy");
        Assert.Equal(report.Errors(), (await RunAsync("street-canyon.mat")).Errors());

        // Two samples of 400,000 symbols whose errors come at most two at a time, and a figure given to two digits.
        Expect.Near(7.5e-3, report.Figure("ml", "ser"), Expect.Sigmas * Math.Sqrt(4 * 7.5e-3 / 400_000) + 5e-5);
        Expect.Near(7.1e-2, report.Figure("blmmse", "ser"), Expect.Sigmas * Math.Sqrt(4 * 7.1e-2 / 400_000) + 5e-4);
    }

    [Fact]
    public async Task The_live_view_shows_the_figures_and_keeps_text_as_text()
    {
        Pipeline.LinkSnapshot final = await Pipeline.Link.Emulate(Doubles.SmallLink, new() { Vectors = 1234 }).FinishAsync();
        using var screen = new StringWriter();
        IAnsiConsole console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(screen), Ansi = AnsiSupport.No });
        console.Profile.Width = 100;
        console.Write(LiveView.Render(final, Doubles.SmallLink, ["[red]a\u001b[2Jb[/]"]));
        Assert.Contains(Figures.Ber(final.Totals()[1]), screen.ToString());
        Assert.Contains("[red]a?[2Jb[/]", screen.ToString());
    }

    public void Dispose() => _folder.Dispose();

    private static void AssertRefused(Outcome outcome, string cause)
    {
        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Out));
        Assert.Contains(cause, Assert.Single(outcome.Err.TrimEnd().Split('\n')));
    }
}
