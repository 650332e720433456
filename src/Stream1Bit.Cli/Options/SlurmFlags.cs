using Stream1Bit.Sweeps;

namespace Stream1Bit.Cli;

/// <summary>The flags that send a sweep to Slurm.</summary>
internal static class SlurmFlags
{
    private const int DefaultShards = 4;

    private static readonly Flag Shards = new("shards", "N", $"Tasks in the Slurm job array [default: {DefaultShards}]");
    private static readonly Flag Other =
        new("sbatch-options", "TEXT", "More for sbatch, split as a shell would, such as \"--nice=10 --array=%4\"");

    /// <summary>The flags that go to sbatch under their own name, and its short option for each.</summary>
    private static readonly (Flag Flag, char? Letter)[] PassedOn =
    [
        (new("partition", "NAME", "Passed to sbatch"), 'p'),
        (new("account", "NAME", "Passed to sbatch"), 'A'),
        (new("qos", "NAME", "Passed to sbatch"), 'q'),
        (new("time", "LIMIT", "Passed to sbatch"), 't'),
        (new("mem", "SIZE", "Passed to sbatch"), null),
    ];

    public static Flag Slurm { get; } = new("slurm", null, "Submit the shards as a Slurm job array, and a job that merges them");

    public static Flag[] Details { get; } = [Shards, .. PassedOn.Select(passed => passed.Flag), Other];

    public static int ShardCount(Arguments arguments, SweepPlan plan, Action<string> warn)
    {
        int shards = arguments.Count(Shards) ?? DefaultShards;
        Require.That(
            shards is >= 1 and <= Shard.MostShards,
            $"{Shards} is {shards}, but must be between 1 and {Shard.MostShards}, and within the cluster's MaxArraySize.");
        (int pieces, string why) = plan.Budget.MinErrors > 0
            ? (plan.Points, $"with {SweepFlags.MinErrors} they divide whole points")
            : (plan.Points * plan.Budget.Channels, "there are no more channels");
        if (shards > pieces)
        {
            warn($"Only {pieces} of the {shards} shards will have work, as {why}. Lower {Shards}.");
        }

        return shards;
    }

    public static SbatchOptions ForSbatch(Arguments arguments, int shards, Action<string> warn)
    {
        var other = SbatchOptions.Of(ShellWords.Split(Other.ToString(), arguments[Other] ?? ""));
        if (other.Tasks != "" && other.Tasks != $"0-{shards - 1}")
        {
            warn($"The indices {other.Tasks} of --array have no effect: {Shards} makes them 0-{shards - 1}. Only a %N is kept.");
        }

        foreach ((Flag flag, char? letter) in PassedOn.Append((RunFlags.Threads, 'c')))
        {
            string name = flag == RunFlags.Threads ? "cpus-per-task" : flag.Name;
            if (arguments.Has(flag) && other.Has(name, letter))
            {
                warn($"{flag} has no effect, as {Other} also sets --{name}.");
            }
        }

        string[] own =
        [
            $"--cpus-per-task={arguments.Count(RunFlags.Threads) ?? 1}",
            .. PassedOn.Select(passed => passed.Flag).Where(arguments.Has).Select(flag => $"{flag}={arguments[flag]}"),
        ];
        return other with { Shared = [.. own, .. other.Shared] };
    }
}
