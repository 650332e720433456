using System.Collections.Concurrent;
using System.Reactive.Linq;
using Spectre.Console;
using Spectre.Console.Rendering;
using Stream1Bit.Pipeline;
using Link = Stream1Bit.Pipeline.Link;

namespace Stream1Bit.Cli;

/// <summary>
/// The link's figures, redrawn in place. All text that is not our own goes in as <see cref="Spectre.Console.Text"/>,
/// never as markup.
/// </summary>
internal static class LiveView
{
    private const int StreamsShown = 4;

    private static readonly Color[] StageColors =
    [
        Color.Grey, Color.SteelBlue, Color.DodgerBlue1, Color.MediumPurple, Color.Orchid, Color.Orange1,
        Color.Salmon1, Color.Yellow, Color.SpringGreen3, Color.Silver, Color.Teal, Color.Olive, Color.RosyBrown,
        Color.CornflowerBlue,

    ];

    public static async Task ShowAsync(Link link, Terminal terminal)
    {
        ConcurrentQueue<string> warnings = [];
        terminal.WarningOverlay = warnings.Enqueue;
        var operatorView = new OperatorView(link.Options);
        try
        {
            await AnsiConsole.Live(Render(link.Latest, link.Options, warnings)).AutoClear(true).StartAsync(
                screen => link.Telemetry.ForEachAsync(
                    snapshot => screen.UpdateTarget(Render(snapshot, link.Options, warnings, operatorView))));
        }
        finally
        {
            terminal.WarningOverlay = null;
            foreach (string warning in warnings)
            {
                terminal.Warn(warning);
            }
        }
    }

    internal static IRenderable Render(
        LinkSnapshot now, LinkOptions link, IEnumerable<string> warnings, OperatorView? operatorView = null)
    {
        var facts = new Grid().AddColumn(new GridColumn().NoWrap()).AddColumn();
        void Add(string label, string text, Style? style = null) => facts.AddRow(Plain(label, Color.Grey), Plain(text, style));

        var statusStyle = new Style(StatusColor(now.Status), decoration: Decoration.Bold);
        Add("Status", $"{Figures.Status(now.Status)}, {now.Seconds:F1} s", statusStyle);
        Add("Processing", $"{Figures.Scaled(now.RecentVectorsPerSecond)}vectors/s"
            + (now.TargetRate is { } target ? $" of {Figures.Scaled(target).TrimEnd()}" : "")
            + $", {Figures.Scaled(now.RecentBitsPerSecond)}bit/s on {Simd.Name}");
        Add("Link rate", now.RecentLinkBitsPerSecond is { } linkRate ? Figures.LinkRate(linkRate, now) : "-");
        foreach ((string label, string text) in (operatorView ?? new(link)).Lines(now))
        {
            Add(label, text);
        }

        Add("Vectors", string.Join(", ", Figures.Exceptions(now).Prepend($"{now.Vectors:N0} decoded"))
            + (now.Resets > 0 ? " since the start" : ""));
        Add("Latency", Figures.Latency(now.Latency) + Figures.SinceReset(now));
        Add("Channel", now.Channel is { } channel
            ? $"no. {channel.Index}, SNR {channel.SnrDb:G4} dB{Figures.Fade(channel)}, {Figures.Dither(channel.DitherDbm)}; "
                + $"{now.PrepareSeconds * 1e3:F1} ms to prepare, {now.CacheHits:N0} cache hits"
            : "-");
        Add("Queues", string.Join(", ", now.Queues.Select(queue => $"{queue.Name} {queue.Depth}/{queue.Capacity}")));
        if (now.Evm is { } evm)
        {
            Add("EVM", $"{evm * 100:F2}%");
        }

        IRenderable[] parts = now.Detectors[0].Total.Bits > 0
            ? [facts, Errors(now), ErrorsByStream(now, link), Stages(now)]
            : [facts, Stages(now)];
        IEnumerable<IRenderable> latest = warnings.TakeLast(3).Select(warning => Plain("warning: " + warning, Color.Yellow));
        return new Panel(new Rows(parts.Concat(latest)))
        {
            Header = new($" Stream1Bit: {Figures.Shape(link)} "),
            Border = BoxBorder.Rounded,

            // The terminal echoes ^C at the end of the last line. If that wrapped, the top line would never be cleared.
            Width = Console.IsOutputRedirected ? 100 : Math.Clamp(Console.WindowWidth - 3, 20, 100),
        };
    }

    private static Table Errors(LinkSnapshot now)
    {
        Table table = new Table().Border(TableBorder.Simple)
            .AddColumns(now.Resets > 0 ? "Since reset" : "Detector", "BER", "95% interval", "Last 1 s", "SER");
        foreach (DetectorFigures detector in now.Detectors)
        {
            table.AddRow(
                Plain(detector.Name),
                Plain(Figures.Ber(detector.SinceReset), new Style(decoration: Decoration.Bold)),
                Plain(Figures.Interval(detector.SinceReset)),
                Plain(Figures.Ber(detector.Recent)),
                Plain(Figures.Ratio(detector.SinceReset.Ser)));
        }

        return table;
    }

    /// <summary>These have lines of their own, since as a column they would not fit in a terminal 80 wide.</summary>
    private static Grid ErrorsByStream(LinkSnapshot now, LinkOptions link)
    {
        Grid lines = new Grid().AddColumns(2);
        bool showsAll = link.MostStreams <= StreamsShown;
        foreach (DetectorFigures detector in now.Detectors.Where(_ => link.MostStreams > 1))
        {
            IReadOnlyList<ErrorCounts> all = detector.ByStreamSinceReset;
            IEnumerable<ErrorCounts> streams = showsAll ? all : [all.MaxBy(each => each.BitErrors)];
            lines.AddRow(
                Plain($"{detector.Name} {(showsAll ? "BER by stream" : "worst stream's BER")}", Color.Grey),
                Plain(string.Join(", ", streams.Select(Figures.Ber))));
        }

        return lines;
    }

    private static IRenderable Stages(LinkSnapshot now)
    {
        BreakdownChartItem[] items =
        [
            .. now.Stages
                .Zip(StageColors, (stage, color) => new BreakdownChartItem(stage.Name, Math.Round(stage.Share * 100), color))
                .Where(item => item.Value > 0),
        ];
        return items.Length == 0 ? Plain("") : new BreakdownChart().ShowPercentage().AddItems(items);
    }

    private static Color StatusColor(LinkStatus status) => status switch
    {
        LinkStatus.Dropping => Color.Red,
        LinkStatus.FlatOut or LinkStatus.HoldingRate or LinkStatus.Finished => Color.Green,
        _ => Color.Yellow,
    };

    private static Spectre.Console.Text Plain(string text, Style? style = null) => new(Terminal.Printable(text), style);
}
