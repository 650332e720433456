using System.Text.Json.Nodes;
using Stream1Bit.Sweeps;

namespace Stream1Bit.Cli;

internal sealed class SweepCommand : ICommand
{
    private static readonly Flag ShardFlag = new("shard", "I/N", "Compute share I of N, counting from 0, for 'merge' to join");

    /// <summary>The flags that decide the numbers.</summary>
    private static readonly Flag[] Settings =
        [SweepFlags.Channels, SweepFlags.Vectors, SweepFlags.MinErrors, SweepFlags.MinChannels, .. LinkFlags.All];

    public string Name => "sweep";

    public string Summary => "Measure error rates over a grid: a link option takes a list (1,2,3) or a range (start:stop:step).";

    public IReadOnlyList<string> Examples =>
    [
        "sweep --out dither --dither-dbm -10:30:2 --streams 1,2 --detector ml,blmmse --channels 20",
        "sweep --out snr --snr-db 0:40:5 --channels 1000 --min-errors 500 --slurm --shards 9 --time 30",
    ];

    public IReadOnlyList<Flag> Flags { get; } =
    [
        SweepFlags.Out, .. Settings, SweepFlags.XAxis, RunFlags.Threads,
        ShardFlag, SlurmFlags.Slurm, .. SlurmFlags.Details, Flag.Json,
    ];

    public Task RunAsync(Arguments arguments, Terminal terminal, CancellationToken stop)
    {
        string folder = SweepFlags.Folder(arguments);
        arguments.RequireFor(SlurmFlags.Slurm, SlurmFlags.Details);
        Shard shard = arguments[ShardFlag] is { } text ? Shard.Parse(text) : Shard.Whole;
        var job = new SweepJob(SweepFlags.Build(arguments, terminal), shard);
        if (arguments.Has(SlurmFlags.Slurm))
        {
            Require.That(shard == Shard.Whole, $"{SlurmFlags.Slurm} submits every shard. Use --shards N, not {ShardFlag}.");
            Submit(job, folder, arguments, terminal);
        }
        else
        {
            SweepRow[] rows = SweepDisplay.Resumable(
                folder, () => job.Run(folder, arguments[SweepFlags.XAxis], SweepDisplay.Progress(terminal, Name), stop));
            SweepDisplay.Report(terminal, folder, job.Manifest, rows);
        }

        return Task.CompletedTask;
    }

    private static void Submit(SweepJob job, string folder, Arguments arguments, Terminal terminal)
    {
        IEnumerable<string> Words(IEnumerable<Flag> flags) => flags.Where(arguments.Has)
            .SelectMany<Flag, string>(flag => flag.Placeholder is null ? [$"{flag}"] : [$"{flag}", arguments[flag]!]);

        // Whatever the merge job would refuse is refused now, before the cluster does any work.
        var scripts = new SlurmScripts(ThisProgram(), folder, SlurmFlags.ShardCount(arguments));
        _ = new SweepPlot(job.Plan, arguments[SweepFlags.XAxis]);
        new SweepFolder(folder, job.Manifest).Dispose();

        (string array, string merge) = SlurmSubmission.Submit(
            scripts.Folder,
            scripts.Shards,
            scripts.ForShards(Words(Settings.Except([Flag.Config]))),
            scripts.ForMerge(Words([SweepFlags.XAxis])),
            SlurmFlags.ForSbatch(arguments));
        string table = Path.Combine(folder, SweepFolder.TableName);
        terminal.Report(
            new JsonObject { ["array_job"] = array, ["merge_job"] = merge, ["shards"] = scripts.Shards, ["table"] = table },
            [$"Submitted {scripts.Shards} shards as job {array}. Job {merge} will write {table}.", $"Logs: {scripts.Folder}"]);
    }

    private static string[] ThisProgram() => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, typeof(SweepCommand).Assembly.Location]
        : [Environment.ProcessPath!];
}
