using System.Diagnostics;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;

namespace Stream1Bit.Tests.Network;

/// <summary>The real executable as a bridge on a light link, whose queue forgives a busy machine. It stops by itself.</summary>
internal sealed class RunningBridge(Process process, string ready) : IDisposable
{
    /// <summary>The line that says where its ends are.</summary>
    public string Ready => ready;

    public IPEndPoint Listen => IPEndPoint.Parse(ready.Split(' ')[3]);

    public static async Task<RunningBridge> StartAsync(FormattableString flags, Namespace? host = null, string queue = "5s")
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "These tests use Linux's signals.");
        const string Light = "bridge --tx 32 --rx 4 --channel rayleigh --snr-db 15 --transmitter symbol-level --adapt "
            + "--rate 200k --duration 3m --json ";
        Process Start() =>
            Tool.Start(FormattableStringFactory.Create($"{Light}--queue {queue} {flags.Format}", flags.GetArguments()));
        Process process = host is null ? Start() : await host.MakeAsync(Start);
        string? line = await process.StandardError.ReadLineAsync().WaitAsync(Tool.Patience);
        Assert.StartsWith("Bridge: ", line);
        return new(process, line!);
    }

    /// <summary>Reads its progress up to a line that has some text, and returns the warnings on the way.</summary>
    public async Task<List<string>> WarningsUntilAsync(string text)
    {
        List<string> lines = [];
        while (lines is [] || !lines[^1].Contains(text, StringComparison.Ordinal))
        {
            lines.Add(
                await process.StandardError.ReadLineAsync() ?? throw new InvalidOperationException($"No line had '{text}'."));
        }

        return lines.FindAll(line => line.StartsWith("warning", StringComparison.Ordinal));
    }

    public async Task<(JsonNode Report, string Progress)> InterruptAsync()
    {
        process.Signal("INT");
        Outcome outcome = await process.FinishAsync();
        JsonNode packets = outcome.Json["packets"]!;
        Assert.Equal(packets.Count("offered"), packets.Count("delivered") + packets.Count("dropped") + packets.Count("lost"));
        return (outcome.Json, outcome.Err);
    }

    public void Dispose()
    {
        process.Kill();
        process.Dispose();
    }
}
