using Stream1Bit.Sweeps;

namespace Stream1Bit.Cli;

/// <summary>The flags that send a sweep to Slurm.</summary>
internal static class SlurmFlags
{
    private const int DefaultShards = 4;

    private static readonly Flag Shards = new("shards", "N", $"Tasks in the Slurm job array [default: {DefaultShards}]");
    private static readonly Flag Other = new("sbatch-options", "TEXT", "More for sbatch, such as \"--nice=10 --exclusive\"");

    private static readonly Flag[] PassedOn =
    [
        new("partition", "NAME", "Passed to sbatch"),
        new("account", "NAME", "Passed to sbatch"),
        new("qos", "NAME", "Passed to sbatch"),
        new("time", "LIMIT", "Passed to sbatch"),
        new("mem", "SIZE", "Passed to sbatch"),
    ];

    public static Flag Slurm { get; } = new("slurm", null, "Submit the shards as a Slurm job array, and a job that merges them");

    public static Flag[] Details { get; } = [Shards, .. PassedOn, Other];

    public static int ShardCount(Arguments arguments)
    {
        int shards = arguments.Count(Shards) ?? DefaultShards;
        Require.InRange(Shards.ToString(), shards, 1, Shard.MostShards);
        return shards;
    }

    public static string[] ForSbatch(Arguments arguments) =>
    [
        $"--cpus-per-task={arguments.Count(RunFlags.Threads) ?? 1}",
        .. PassedOn.Where(arguments.Has).Select(flag => $"{flag}={arguments[flag]}"),
        .. System.CommandLine.Parsing.CommandLineParser.SplitCommandLine(arguments[Other] ?? ""),
    ];
}
