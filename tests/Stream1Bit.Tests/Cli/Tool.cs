using System.Diagnostics;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Stream1Bit.Cli;

namespace Stream1Bit.Tests;

/// <summary>Runs the command line. Arguments are split at white space, except inside an interpolated value.</summary>
internal static class Tool
{
    /// <summary>Only a hang gets this far.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    public static string Executable { get; } =
        Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "stream1bit.exe" : "stream1bit");

    /// <summary>Runs inside the test's process, which is quick.</summary>
    public static Task<Outcome> RunAsync(FormattableString arguments, CancellationToken stop = default) =>
        RunOnScreenAsync(arguments, columns: null, stop);

    /// <summary>The same as if on a screen of so many columns.</summary>
    public static async Task<Outcome> RunOnScreenAsync(
        FormattableString arguments, int? columns, CancellationToken stop = default)
    {
        using StringWriter output = new(), error = new();
        var terminal = new Terminal(TextWriter.Synchronized(output), TextWriter.Synchronized(error)) { Columns = columns };
        int exitCode = await Task.Run(() => CommandLine.RunAsync(Split(arguments), terminal, stop), CancellationToken.None)
            .WaitAsync(Patience, CancellationToken.None);
        return new(exitCode, output.ToString(), error.ToString());
    }

    /// <summary>Runs with <c>--json</c>, requires success, and returns the report.</summary>
    public static async Task<JsonNode> ReportAsync(FormattableString arguments) =>
        (await RunAsync(FormattableStringFactory.Create(arguments.Format + " --json", arguments.GetArguments()))).Json;

    /// <summary>Starts the real executable with all three standard streams redirected, for tests of signals and pipes.</summary>
    public static Process Start(FormattableString arguments) => Process.Start(new ProcessStartInfo(Executable, Split(arguments))
    {
        RedirectStandardInput = true,
        RedirectStandardOutput = true,
        RedirectStandardError = true,
    })!;

    /// <summary>Reads a started process to its end.</summary>
    public static async Task<Outcome> FinishAsync(this Process process)
    {
        try
        {
            Task<string> output = process.StandardOutput.ReadToEndAsync(), error = process.StandardError.ReadToEndAsync();
            await process.WaitForExitAsync().WaitAsync(Patience);
            return new(process.ExitCode, await output, await error);
        }
        finally
        {
            process.Kill();
        }
    }

    /// <summary>Sends a signal such as <c>INT</c>.</summary>
    public static void Signal(this Process process, string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{name} {process.Id}"]);
        kill.WaitForExit();
    }

    private static string[] Split(FormattableString arguments) =>
    [
        .. arguments.Format.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
            .Select(word => string.Format(CultureInfo.InvariantCulture, word, arguments.GetArguments())),
    ];
}

internal sealed record Outcome(int ExitCode, string Out, string Err)
{
    public JsonNode Json
    {
        get
        {
            Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Err}");
            return JsonNode.Parse(Out)!;
        }
    }
}
