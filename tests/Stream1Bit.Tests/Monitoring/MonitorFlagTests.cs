using System.Net.Sockets;
using System.Text.Json.Nodes;

namespace Stream1Bit.Tests.Monitoring;

public sealed class MonitorFlagTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    private string Log => _folder.At("log.jsonl");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_log_ends_with_the_report_and_is_not_overwritten()
    {
        Outcome outcome = await Tool.RunAsync($"run --streams 1 --vectors 5000 --dashboard 0 --telemetry {Log} --json");
        JsonObject report = outcome.Json.AsObject();
        report.Remove("link");
        Assert.Equal(report.ToJsonString(), JsonNode.Parse(File.ReadLines(Log).Last())!.ToJsonString());
        Assert.Matches(@"(?m)^Dashboard: http://127\.0\.0\.1:\d+/\r?$", outcome.Err);
        Assert.Equal(2, (await Tool.RunAsync($"run --streams 1 --vectors 5000 --telemetry {Log}")).ExitCode);
    }

    [SkippableFact]
    public async Task A_log_that_cannot_be_written_ends_the_run_with_an_error()
    {
        Skip.IfNot(File.Exists("/dev/full"), "There is no /dev/full.");
        Outcome outcome = await Tool.RunAsync($"run --streams 1 --rate 1k --telemetry /dev/full");
        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains("/dev/full", outcome.Err);
    }

    [Theory]
    [InlineData("--dashboard", "")]
    [InlineData("--zmq-out", "tcp://127.0.0.1:")]
    public async Task A_port_in_use_is_refused_before_any_file_is_made(string flag, string prefix)
    {
        using TcpListener taken = Loopback.Occupy();
        Outcome outcome =
            await Tool.RunAsync($"run {flag} {prefix}{taken.Port()} --telemetry {Log} --record {_folder.At("link")}");
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("the port is in use", outcome.Err);
        Assert.Empty(Directory.GetFiles(_folder.Root));
    }
}
