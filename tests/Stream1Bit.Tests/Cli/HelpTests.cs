using System.Text.Json.Nodes;
using Stream1Bit.Cli;

namespace Stream1Bit.Tests;

public sealed class HelpTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Every_flag_is_under_one_heading_after_the_examples_in_80_columns()
    {
        foreach (ICommand command in CommandLine.Commands)
        {
            string[] lines = (await Tool.RunAsync($"{command.Name} --help")).Out.Split(Environment.NewLine);
            Assert.All(lines, line => Assert.InRange(line.Length, 0, 80));
            Assert.InRange(Array.IndexOf(lines, "Examples:"), 1, 8);
            Assert.Equal(
                command.Flags.Select(flag => flag.Spellings[0]).Order(),
                lines.Where(line => line.StartsWith("  --", StringComparison.Ordinal))
                    .Select(line => line.Trim().Split(' ', ',')[0]).Order());
        }
    }

    [Fact]
    public async Task Channels_has_a_clearer_name_in_each_command_and_in_configs()
    {
        File.WriteAllBytes(_folder.At("in.cf32"), new byte[48]);
        File.WriteAllText(_folder.At("config.json"), """{ "draws": 3, "streams": 1 }""");
        JsonNode sweep =
            await Tool.ReportAsync($"sweep --out {_folder.At("a")} --config {_folder.At("config.json")} --vectors 64");
        JsonNode typed = await Tool.ReportAsync($"sweep --out {_folder.At("b")} --draws 2 --streams 1 --vectors 64");
        Assert.Equal((3, 2), ((int)sweep["rows"]![0]!["channels"]!, (int)typed["rows"]![0]!["channels"]!));
        Assert.Equal(2, (int)(await Tool.ReportAsync($"info {_folder.At("in.cf32")} --antennas 3"))["samples"]!);
    }

    [Fact]
    public async Task A_sweep_plots_ber_but_not_over_a_users_own_plot()
    {
        (string folder, string plot) = (_folder.At("sweep"), Path.Combine(_folder.At("sweep"), "ber.svg"));
        Task<Outcome> SweepAsync() => Tool.RunAsync($"sweep --out {folder} --streams 1 --snr-db -9,0 --draws 2 --vectors 200");
        await SweepAsync();
        Assert.Equal("", (await SweepAsync()).Err);
        Assert.Contains(">Bit error rate<", File.ReadAllText(plot));

        File.WriteAllText(plot, "<svg/>");
        Outcome outcome = await SweepAsync();
        Assert.Equal((0, "<svg/>"), (outcome.ExitCode, File.ReadAllText(plot)));
        Assert.Contains("BER is not plotted", outcome.Err);
    }

    [Fact]
    public async Task A_refusal_or_a_failure_gives_its_real_reason()
    {
        string file = _folder.At("in.cf32");
        File.WriteAllBytes(file, [.. Enumerable.Repeat<byte>(0x3C, 8000)]);
        Outcome signal = await Tool.RunAsync($"run --transmitter symbol-level --source {file}");
        Outcome payload =
            await Tool.RunAsync($"run --detector blmmse --snr-db -30 --code-rate 0.9 --payload {file} --vectors 3k");
        Assert.Equal((2, 1), (signal.ExitCode, payload.ExitCode));
        Assert.Contains("symbol-level can send only symbols", signal.Err);
        Assert.Contains("Most blocks failed", payload.Err);
    }

    [Fact]
    public async Task The_dashboard_can_stay_after_the_run_until_Ctrl_C()
    {
        using var tool = Tool.Start($"run --streams 1 --vectors 5000 --dashboard 0 --dashboard-stay");
        string? line;
        while ((line = await tool.StandardOutput.ReadLineAsync().WaitAsync(Tool.Patience))?.Contains(
            "stays at", StringComparison.Ordinal) == false)
        {
        }

        using var client = new HttpClient(new HttpClientHandler { UseProxy = false });
        JsonNode snapshot = JsonNode.Parse(await client.GetStringAsync(new Uri(line!.Split(' ')[4] + "api/snapshot")))!;
        tool.Signal("INT");
        Assert.Equal(
            ("finished", 5000, 0), ((string?)snapshot["status"], (int)snapshot["vectors"]!, (await tool.FinishAsync()).ExitCode));
    }
}
