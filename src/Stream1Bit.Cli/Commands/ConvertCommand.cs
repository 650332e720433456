using System.Text.Json.Nodes;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

internal sealed class ConvertCommand : ICommand
{
    private static readonly Flag OutFormat =
        new("out-format", "TYPE", "How to store the samples, such as ci16_le [default: by extension, else float32]");

    private static readonly Flag Scale =
        new("scale", "FACTOR", "Multiply the samples by this; auto brings the largest I or Q to 0.99 [default: 1]");

    public string Name => "convert";

    public string Summary => "Copy IQ samples into another format.";

    public IReadOnlyList<string> Examples =>
    [
        "convert link.sigmf-meta link.wav",
        "convert link.sigmf-meta link.cs16 --scale auto",
        "convert capture.cu8 capture.sigmf-meta --sample-rate 2.4M",
    ];

    public IReadOnlyList<Operand> Operands =>
    [
        new("FILES", "The input, or one input an antenna, then the output, whose extension picks its format; - is a pipe",
            Repeats: true),
    ];

    public IReadOnlyList<Flag> Flags { get; } = [.. IqFlags.All, OutFormat, Scale, Flag.Force, Flag.Json];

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

        IqReadOptions reading = IqFlags.ForFiles(arguments, terminal, stop);
        using IIqSource source = IqReader.Open(inputs, reading);
        OutputGuard.Check(IqWriter.FilesOf(output, source.Info.Channels), inputs.SelectMany(IqReader.FilesOf), writing.Overwrite);
        IqWriter.Check(output, source.Info, writing.Format);
        IqFlags.WarnOfTuningLostIn(output, arguments, terminal);
        float scale = Quantity.IsWord(arguments[Scale] ?? "", "auto")
            ? ScaleToFit(inputs, source, reading, stop)
            : GivenScale(arguments);
        writing = writing with { Carried = CarriedMetadata.For(output, source, scale, new(terminal.Warn)) };

        using IIqSink sink = IqWriter.Create(output, source.Info, writing);
        using var scaled = new ScaledSource(source, scale);
        long samples = IqCopy.Copy(scale == 1 ? source : scaled, sink, stop);
        string scaling = scale == 1 ? "" : Text.Of($", scaled by {scale}");
        terminal.Report(
            new JsonObject { ["channels"] = source.Info.Channels, ["samples"] = samples, ["scale"] = scale },
            [$"Wrote {samples:N0} samples on each of {source.Info.Channels} channels to {output}{scaling}"]);
        return Task.CompletedTask;
    }

    private static float GivenScale(Arguments arguments)
    {
        float scale = (float)(arguments.Number(Scale) ?? 1);
        Require.That(
            scale > 0 && float.IsNormal(scale), $"{Scale} is {arguments[Scale]}, but must be auto, or from 1e-37 to 1e38.");
        return scale;
    }

    private static float ScaleToFit(string[] inputs, IIqSource source, IqReadOptions reading, CancellationToken stop)
    {
        Require.That(
            source.Info.Samples is not null,
            $"{Scale} auto reads the input twice, so it needs a file. For a pipe, give a number.");
        using IIqSource again = IqReader.Open(inputs, reading with { Warn = null, SkipChecksum = true });
        return ScaledSource.FactorToFit(again, stop);
    }
}
