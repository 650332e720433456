using System.Text.Json.Nodes;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

internal sealed class InfoCommand : ICommand
{
    public string Name => "info";

    public string Summary => "Describe an IQ file and measure its level.";

    public IReadOnlyList<string> Examples => ["info link.sigmf-meta", "info capture.bin --format cu8 --json"];

    public IReadOnlyList<Operand> Operands =>
        [new("FILE", "An IQ file, one file an antenna, or - for standard input", Repeats: true)];

    public IReadOnlyList<Flag> Flags { get; } = [.. IqFlags.All, Flag.Json];

    public Task RunAsync(Arguments arguments, Terminal terminal, CancellationToken stop)
    {
        using IIqSource source = IqReader.Open(arguments.Operands, IqFlags.ForFiles(arguments, terminal, stop));
        (IqStreamInfo info, IqStatistics level) = (source.Info, IqStatistics.Measure(source, stop));
        var report = new JsonObject
        {
            ["channels"] = info.Channels,
            ["samples"] = level.Samples,
            ["sample_rate"] = info.SampleRate,
            ["center_frequency"] = info.CenterFrequency,
            ["datatype"] = info.Datatype,
            ["seconds"] = level.Samples / info.SampleRate is { } seconds && double.IsFinite(seconds) ? seconds : null,
            ["rms"] = level.Rms,
            ["peak"] = level.Peak,
            ["non_finite_samples"] = level.NonFinite,
            ["lost_samples"] = level.LostSamples,
        };
        IEnumerable<string> lines = report.Select(
            entry => $"{entry.Key.Replace('_', ' '),-20}{entry.Value?.ToString() ?? "unknown"}");
        terminal.Report(report, lines);
        return Task.CompletedTask;
    }
}
