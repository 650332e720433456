using System.Text.Json.Nodes;
using Stream1Bit.Dashboard;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>All that watches a command's link: the terminal, the metrics, and if asked for the dashboard and the log.</summary>
internal sealed class Monitors(Arguments arguments, Terminal terminal, LinkDashboard? dashboard) : IAsyncDisposable
{
    public bool HasDashboard => dashboard is not null;

    public static async Task<Monitors> OpenAsync(Arguments arguments, Terminal terminal) => new(
        arguments, terminal, MonitorFlags.Dashboard(arguments) is { } options ? await LinkDashboard.ListenAsync(options) : null);

    public async Task<LinkSnapshot> RunAsync(Link link, JsonObject settings, CancellationToken stop)
    {
        // A dashboard publishes the metrics itself.
        using LinkMetrics? metrics = HasDashboard ? null : new(link);
        using TelemetryLog? log = arguments[MonitorFlags.Telemetry] is { } path ? new(path, arguments.Has(Flag.Force)) : null;
        if (dashboard is not null)
        {
            dashboard.Watch(link, settings);
            string fragment = dashboard.Token is { } token && arguments[MonitorFlags.Token] is null ? "#token=" + token : "";
            terminal.Progress($"Dashboard: {dashboard.Address}{fragment}");
        }

        try
        {
            return await (log?.RecordAsync(link, RunWithDisplayAsync, stop) ?? RunWithDisplayAsync(stop));
        }
        catch (InvalidInputException) when (link.Latest.Vectors == 0)
        {
            log?.Discard();
            throw;
        }

        Task<LinkSnapshot> RunWithDisplayAsync(CancellationToken ending) => ProgressDisplay.RunAsync(link, terminal, ending);
    }

    public ValueTask DisposeAsync() => dashboard?.DisposeAsync() ?? ValueTask.CompletedTask;
}
