namespace Stream1Bit.Sweeps;

/// <summary>The two batch scripts of a sweep on Slurm. Every word that comes from a user is quoted.</summary>
/// <param name="Program">The words that start <c>stream1bit</c>.</param>
/// <param name="Output">The sweep's folder.</param>
/// <param name="Shards">The tasks in the job array.</param>
internal sealed record SlurmScripts(IReadOnlyList<string> Program, string Output, int Shards)
{
    public const string FolderName = "slurm";

    public string Folder => Path.Combine(Path.GetFullPath(Output), FolderName);

    /// <summary>The shards that earlier submissions left, however many they were.</summary>
    public string[] EarlierShards => Directory.Exists(Folder) ? Directory.GetDirectories(Folder, "shard-*-of-*") : [];

    /// <summary>Runs the shard that the array task stands for.</summary>
    public string ForShards(IEnumerable<string> sweepFlags) => Script(
        $"{Quote(Path.Combine(Folder, "log-"))}\"$SLURM_ARRAY_TASK_ID\".txt",
        $"{Join([.. Program, "sweep", .. sweepFlags])} --threads \"${{SLURM_CPUS_PER_TASK:-1}}\""
        + $" --shard \"$SLURM_ARRAY_TASK_ID/{Shards}\" --out {ShardFolder("\"$SLURM_ARRAY_TASK_ID\"")}");

    public string ForMerge(IEnumerable<string> mergeFlags) => Script(
        Quote(Path.Combine(Folder, "log-merge.txt")),
        $"{Join([.. Program, "merge", .. mergeFlags, "--out", Path.GetFullPath(Output)])} {ShardFolder("*")}");

    private static string Quote(string word) => $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    private static string Join(IEnumerable<string> words) => string.Join(' ', words.Select(Quote));

    /// <summary>The script opens its own log, which is then the same file in every submission.</summary>
    private static string Script(string log, string command) =>
        $"#!/bin/sh\nset -e\nexec >>{log} 2>&1\ncd {Quote(Environment.CurrentDirectory)}\nexec {command}\n";

    private string ShardFolder(string index) => $"{Quote(Path.Combine(Folder, "shard-"))}{index}-of-{Shards}";
}
