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
    [InlineData("HUP", 2)]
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
        using Process process = StartAfter("trap '' INT", "run --streams 1 --rate 1k");
        await ReadLinesAsync(process.StandardOutput, 1);
        process.Signal("INT");
        Assert.Equal(0, (await process.FinishAsync()).ExitCode);
    }

    [SkippableFact]
    public async Task Under_nohup_a_hang_up_stops_nothing()
    {
        using Process process = StartAfter("trap '' HUP", "run --streams 1 --rate 1k --vectors 4k --json");
        await ReadLinesAsync(process.StandardError, 2);
        process.Signal("HUP");
        Assert.Equal(4000, (await process.FinishAsync()).Json.Count("vectors"));
    }

    [SkippableFact]
    public async Task A_terminal_that_closes_under_the_live_view_drains_the_link()
    {
        const string Script = """
            import os, pty, re, signal, sys, termios
            child, terminal = pty.fork()
            if child == 0:
                termios.tcsetwinsize(1, (50, 120))
                os.execve(sys.argv[1], sys.argv[1:], os.environ | {"TERM": "xterm"})
            signal.alarm(170)
            seen = b""
            while not re.search(rb"[1-9][0-9,]* decoded", seen):
                seen += os.read(terminal, 4096)
            os.close(terminal)
            sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
            """;
        string[] run = "run --streams 2 --dither-dbm 12 --coherence 3000 --rate 20k --duration 4m --record".Split();
        using Process process = Start(Monitoring.Installed.Program("python3"), ["-c", Script, Tool.Executable, .. run, Base]);
        Assert.Equal(0, (await process.FinishAsync()).ExitCode);
        await AssertRecordingIsAPrefixOfTheLinkAsync();
    }

    [SkippableTheory]
    [InlineData("convert \"$1.sigmf-meta\" -")]
    [InlineData("run --streams 8 --detector blmmse --vectors 100k --bits-out -")]
    [InlineData("--help")]
    public async Task A_full_pipe_that_does_not_block_is_waited_for(string command)
    {
        await Tool.ReportAsync($"run --streams 1 --vectors 4000 --record {Base}");
        Assert.Equal(await ReadLateAsync("true"), await ReadLateAsync(Unblock("oflag")));

        async Task<string> ReadLateAsync(string prepare)
        {
            using Process process = StartAfter($"head -c 65536 /dev/zero; {prepare}", command);
            using var output = new MemoryStream();
            await Task.WhenAny(process.WaitForExitAsync(), Task.Delay(TimeSpan.FromSeconds(2)));
            byte[] page = new byte[4096];
            while (await process.StandardOutput.BaseStream.ReadAsync(page).AsTask().WaitAsync(Tool.Patience) is int count and > 0)
            {
                output.Write(page, 0, count);
                await Task.Delay(10);
            }

            Assert.Equal(0, (await process.FinishAsync()).ExitCode);
            Assert.True(output.Length > 65536);
            return Convert.ToHexString(output.ToArray());
        }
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
        using Process process = StartAfter(
            "trap '' XFSZ; ulimit -f 3001; export DOTNET_EnableWriteXorExecute=0",
            "run --streams 2 --dither-dbm 12 --coherence 3000 --record \"$1\"");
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

    [SkippableTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Samples_come_from_standard_input_and_a_signal_ends_the_wait_for_more(bool blocks)
    {
        JsonNode live = await Tool.ReportAsync($"run --streams 1 --dither-dbm 14 --vectors 400 --record {Base}");
        using Process process =
            StartAfter(blocks ? "true" : Unblock("iflag"), "decode - --seed 1 --streams 1 --dither-dbm 14 --json");
        await process.StandardInput.BaseStream.WriteAsync(File.ReadAllBytes(Base + ".sigmf-data"));
        await process.StandardInput.BaseStream.FlushAsync();
        await ReadLinesAsync(process.StandardError, 3);
        process.Signal("INT");
        Assert.Equal(live.Errors(), (await process.FinishAsync()).Json.Errors());
    }

    [Fact]
    public async Task A_payload_waits_for_a_slow_writer_on_a_non_blocking_pipe()
    {
        byte[] sent = [.. Enumerable.Range(0, 200_000).Select(i => (byte)(i * i >> 5))];
        using Process process =
            StartAfter(Unblock("iflag"), "run --streams 2 --code-rate 0.5 --payload - --payload-out \"$1\" --json");

        // This is more than a pipe holds, so the program is reading by the time that the pause begins.
        await process.StandardInput.BaseStream.WriteAsync(sent.AsMemory(..150_000));
        await Task.Delay(300);
        await process.StandardInput.BaseStream.WriteAsync(sent.AsMemory(150_000..));
        process.StandardInput.Close();
        Assert.Equal(0, (await process.FinishAsync()).ExitCode);
        Assert.Equal(sent, File.ReadAllBytes(Base));
    }

    public void Dispose() => _folder.Dispose();

    /// <summary>A command that leaves standard input or output non-blocking, as Node.js does.</summary>
    private static string Unblock(string flag) => $"dd {flag}=nonblock count=0 status=none";

    private static Process Start(string program, string[] arguments) => Process.Start(new ProcessStartInfo(program, arguments)
    {
        RedirectStandardInput = true,
        RedirectStandardOutput = true,
        RedirectStandardError = true,
    })!;

    private static async Task ReadLinesAsync(StreamReader reader, int count)
    {
        for (int i = 0; i < count; i++)
        {
            Assert.NotNull(await reader.ReadLineAsync().WaitAsync(Tool.Patience));
        }
    }

    /// <summary>Starts the program from a shell that has run other commands. To both, $1 is <see cref="Base"/>.</summary>
    private Process StartAfter(string commands, string arguments) =>
        Start("sh", ["-c", $"{commands}; exec \"$0\" {arguments}", Tool.Executable, Base]);

    private async Task AssertRecordingIsAPrefixOfTheLinkAsync()
    {
        long vectors = new FileInfo(Base + ".sigmf-data").Length / 128;
        Assert.Equal(
            (await Tool.ReportAsync($"run --streams 2 --dither-dbm 12 --coherence 3000 --vectors {vectors}")).Errors(),
            (await Tool.ReportAsync($"decode {Base}")).Errors());
    }
}
