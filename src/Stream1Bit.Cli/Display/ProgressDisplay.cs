using System.Reactive.Linq;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>Runs a link while showing its telemetry: redrawn on a terminal, else a line a second.</summary>
internal static class ProgressDisplay
{
    public static async Task<LinkSnapshot> RunAsync(Link link, Terminal terminal, CancellationToken stop)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
        Task<LinkSnapshot> running = link.RunAsync(ending.Token);
        try
        {
            await (terminal.IsInteractive ? LiveView.ShowAsync(link, terminal) : PrintLinesAsync(link, terminal));
        }
        finally
        {
            // If the display failed, as when its pipe closes, the link still drains and finishes its files.
            await ending.CancelAsync();
            await running;
        }

        return await running;
    }

    private static Task PrintLinesAsync(Link link, Terminal terminal)
    {
        terminal.Progress($"Stream1Bit: {Figures.Shape(link.Options)}");
        double next = 0;
        return link.Telemetry.ForEachAsync(snapshot =>
        {
            if (snapshot is { IsFinal: false, Status: not LinkStatus.Starting } && snapshot.Seconds >= next)
            {
                next = Math.Floor(snapshot.Seconds + 0.1) + 0.9;
                terminal.Progress(Summary.Line(snapshot));
            }
        });
    }
}
