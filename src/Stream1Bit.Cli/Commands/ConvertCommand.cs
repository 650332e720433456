using System.Text.Json.Nodes;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

internal sealed class ConvertCommand : ICommand
{
    private static readonly Flag OutFormat =
        new("out-format", "TYPE", "How to store the samples, such as ci16_le [default: by extension, else float32]");

    public string Name => "convert";

    public string Summary => "Copy IQ samples into another format.";

    public IReadOnlyList<string> Examples =>
        ["convert link.sigmf-meta link.wav", "convert capture.cu8 capture.sigmf-meta --sample-rate 2.4M"];

    public IReadOnlyList<Operand> Operands =>
    [
        new("FILES", "The input, or one input an antenna, then the output, whose extension picks its format; - is a pipe",
            Repeats: true),
    ];

    public IReadOnlyList<Flag> Flags { get; } = [.. IqFlags.All, OutFormat, Flag.Force, Flag.Json];

    public Task RunAsync(Arguments arguments, Terminal terminal, CancellationToken stop)
    {
        Require.That(arguments.Operands.Count > 1, $"convert needs an input and an output, as in: stream1bit {Examples[0]}");
        (string[] inputs, string output) = ([.. arguments.Operands.SkipLast(1)], arguments.Operands[^1]);
        terminal = output == "-" ? terminal.WithDataOnOutput() : terminal;
        var writing = new IqWriteOptions
        {
            Format = arguments[OutFormat],
            Overwrite = arguments.Has(Flag.Force),
            Warn = terminal.Warn,
        };

        using IIqSource source = IqReader.Open(inputs, IqFlags.Build(arguments, terminal));
        OutputGuard.Check(IqWriter.FilesOf(output, source.Info.Channels), inputs.SelectMany(IqReader.FilesOf), writing.Overwrite);
        using IIqSink sink = IqWriter.Create(output, source.Info, writing);
        long samples = IqCopy.Copy(source, sink, stop);
        terminal.Report(
            new JsonObject { ["channels"] = source.Info.Channels, ["samples"] = samples },
            [$"Wrote {samples:N0} samples on each of {source.Info.Channels} channels to {output}"]);
        return Task.CompletedTask;
    }
}
