using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Stream1Bit.Tests;

/// <summary>The real executable, under signals, broken pipes and a full disk.</summary>
public sealed class ProcessTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public ProcessTests() => Skip.IfNot(OperatingSystem.IsLinux(), "These tests use Linux's signals and devices.");

    private string Base => _folder.At("link");

    [SkippableTheory]
    [InlineData("INT", 1)]
    [InlineData("TERM", 1)]
    [InlineData("INT", 2)]
    [InlineData("TERM", 3)]
    public async Task A_signal_drains_the_link_and_the_recording_agrees(string signal, int afterLines)
    {
        using Process process = Tool.Start($"run --streams 2 --dither-dbm 12 --rate 20k --coherence 3000 --record {Base} --json");
        await ReadLinesAsync(process.StandardError, afterLines);
        process.Signal(signal);
        JsonNode live = (await process.FinishAsync()).Json;
        Assert.Equal(live.Errors(), (await Tool.ReportAsync($"decode {Base}")).Errors());
    }

    [SkippableFact]
    public async Task A_link_that_a_script_started_in_the_background_still_hears_the_interrupt()
    {
        string[] arguments = ["-c", "trap '' INT; exec \"$0\" run --streams 1 --rate 1k", Tool.Executable];
        using Process process = Process.Start(
            new ProcessStartInfo("sh", arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        await ReadLinesAsync(process.StandardOutput, 1);
        process.Signal("INT");
        Assert.Equal(0, (await process.FinishAsync()).ExitCode);
    }

    [SkippableFact]
    public async Task After_a_kill_the_recording_decodes_to_its_end()
    {
        using Process process = Tool.Start($"run --streams 2 --dither-dbm 12 --rate 50k --coherence 3000 --record {Base}");
        await ReadLinesAsync(process.StandardOutput, 3);
        process.Kill();
        await process.FinishAsync();
        await AssertRecordingIsAPrefixOfTheLinkAsync();
    }

    [SkippableFact]
    public async Task A_full_disk_is_an_error_and_the_recording_decodes_to_its_end()
    {
        // A limit on file size fails a write part-way, as a full disk does.
        const string Script =
            "trap '' XFSZ; ulimit -f 3001; exec \"$0\" run --streams 2 --dither-dbm 12 --coherence 3000 --record \"$1\"";
        var start = new ProcessStartInfo("sh", ["-c", Script, Tool.Executable, Base])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["DOTNET_EnableWriteXorExecute"] = "0";
        using Process process = Process.Start(start)!;
        Outcome outcome = await process.FinishAsync();
        Assert.Equal(1, outcome.ExitCode);
        Assert.StartsWith("error: ", Assert.Single(outcome.Err.TrimEnd().Split('\n')));
        await AssertRecordingIsAPrefixOfTheLinkAsync();
    }

    [SkippableTheory]
    [InlineData("--rate", "1000")]
    [InlineData("--bits-out", "-")]
    public async Task A_closed_output_pipe_ends_the_run(string flag, string value)
    {
        using Process process = Tool.Start($"run --streams 1 {flag} {value}");
        await ReadLinesAsync(process.StandardOutput, 1);
        process.StandardOutput.Close();
        string errors = await process.StandardError.ReadToEndAsync().WaitAsync(Tool.Patience);
        await process.WaitForExitAsync();
        Assert.Equal(1, process.ExitCode);
        Assert.Contains("error: Broken pipe", errors);
    }

    [SkippableFact]
    public async Task A_suspended_link_drops_what_it_missed_and_goes_on()
    {
        using Process process = Tool.Start($"run --streams 1 --rate 10k --vectors 40k --on-overload drop --json");
        await ReadLinesAsync(process.StandardError, 2);
        process.Signal("STOP");
        await Task.Delay(TimeSpan.FromSeconds(2));
        process.Signal("CONT");
        JsonNode report = (await process.FinishAsync()).Json;
        Assert.Equal(40_000, report.Count("vectors") + report.Count("dropped_vectors"));
        Assert.True(report.Count("dropped_vectors") > 0);
    }

    [SkippableFact]
    public async Task Samples_come_from_standard_input_and_a_signal_ends_the_wait_for_more()
    {
        JsonNode live = await Tool.ReportAsync($"run --streams 1 --dither-dbm 14 --vectors 400 --record {Base}");
        using Process process = Tool.Start($"decode - --seed 1 --streams 1 --dither-dbm 14 --json");
        await process.StandardInput.BaseStream.WriteAsync(File.ReadAllBytes(Base + ".sigmf-data"));
        await process.StandardInput.BaseStream.FlushAsync();
        await ReadLinesAsync(process.StandardError, 3);
        process.Signal("INT");
        Assert.Equal(live.Errors(), (await process.FinishAsync()).Json.Errors());
    }

    public void Dispose() => _folder.Dispose();

    private static async Task ReadLinesAsync(StreamReader reader, int count)
    {
        for (int i = 0; i < count; i++)
        {
            Assert.NotNull(await reader.ReadLineAsync().WaitAsync(Tool.Patience));
        }
    }

    private async Task AssertRecordingIsAPrefixOfTheLinkAsync()
    {
        long vectors = new FileInfo(Base + ".sigmf-data").Length / 128;
        Assert.Equal(
            (await Tool.ReportAsync($"run --streams 2 --dither-dbm 12 --coherence 3000 --vectors {vectors}")).Errors(),
            (await Tool.ReportAsync($"decode {Base}")).Errors());
    }
}
