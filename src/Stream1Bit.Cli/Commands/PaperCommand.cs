using System.Text.Json.Nodes;
using Stream1Bit.Sweeps;

namespace Stream1Bit.Cli;

internal sealed class PaperCommand : ICommand
{
    private static readonly Flag Quick = new("quick", null, "A rough version: 10 channels a point, and dither in 4 dB steps");
    private static readonly Flag Seed = LinkFlags.All.Single(flag => flag.Name == "seed");

    public string Name => "paper";

    public string Summary => "Reproduce the paper's four plots, and set its claims beside what was measured.";

    public IReadOnlyList<string> Examples => ["paper --out rough --quick", "paper --out paper"];

    public IReadOnlyList<Flag> Flags { get; } =
        [SweepFlags.Out, Quick, SweepFlags.Channels, SweepFlags.Vectors, Seed, RunFlags.Threads, Flag.Json];

    public Task RunAsync(Arguments arguments, Terminal terminal, CancellationToken stop)
    {
        string folder = SweepFlags.Folder(arguments);
        return Interruptible.RunAsync(folder, terminal, () => Run(folder, arguments, terminal, stop), stop);
    }

    private static void Run(string folder, Arguments arguments, Terminal terminal, CancellationToken stop)
    {
        bool quick = arguments.Has(Quick);
        var full = new Sweep(LinkSetting.Apply(new(), name => arguments[name])) { Warn = SweepDisplay.Warnings(terminal) };
        var study = new PaperStudy(SweepFlags.Size(arguments, quick ? full with { Channels = 10 } : full), quick);
        Claim[] claims = study.Run(folder, name => SweepDisplay.Progress(terminal, name), stop);

        JsonArray files = [.. PaperStudy.Files.Select(name => (JsonNode)Path.Combine(folder, name))];
        terminal.Report(
            new() { ["files"] = files, ["claims"] = Claim.ToJson(claims) },
            [
                .. claims.SelectMany(
                    (claim, i) => new[] { $"{i + 1}. {claim.Statement}", $"   {claim.Measured}: {claim.Verdict}." }),
                $"Wrote {string.Join(", ", PaperStudy.Files)} in {folder}.",
            ]);
    }
}
