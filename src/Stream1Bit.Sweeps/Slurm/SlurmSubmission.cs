using System.ComponentModel;
using System.Diagnostics;

namespace Stream1Bit.Sweeps;

/// <summary>A job array of shards and the job that merges them, by their Slurm ids.</summary>
internal sealed record SlurmSubmission(string ArrayJob, string MergeJob)
{
    private const string ShardsScript = "shards.sh", MergeScript = "merge.sh";

    public static SlurmSubmission Submit(string folder, int shards, string shardsScript, string mergeScript, string[] options)
    {
        Directory.CreateDirectory(folder);
        TextFiles.Replace(folder, ShardsScript, shardsScript);
        TextFiles.Replace(folder, MergeScript, mergeScript);
        string[] tasks = [$"--array=0-{shards - 1}", Path.Combine(folder, ShardsScript)];
        string array = Sbatch(["--job-name=stream1bit", .. options, .. tasks]);
        try
        {
            // After any outcome, so that a failed shard is named in the log and no job waits for ever.
            string[] merge = [$"--dependency=afterany:{array}", "--cpus-per-task=1", Path.Combine(folder, MergeScript)];
            return new(array, Sbatch(["--job-name=stream1bit-merge", .. options, .. merge]));
        }
        catch (IOException error)
        {
            throw new IOException($"The shards are job {array}; run {MergeScript} in {folder} after it. {error.Message}", error);
        }
    }

    private static string Sbatch(string[] arguments)
    {
        var start = new ProcessStartInfo("sbatch", ["--parsable", "--output=/dev/null", .. arguments]);
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        try
        {
            using Process sbatch = Process.Start(start)!;
            Task<string> complaint = sbatch.StandardError.ReadToEndAsync();
            string job = sbatch.StandardOutput.ReadToEnd().Trim().Split('\n')[^1].Split(';')[0];
            sbatch.WaitForExit();
            return sbatch.ExitCode == 0 && job.Length > 0 && job.All(char.IsAsciiDigit)
                ? job
                : throw new IOException($"sbatch did not take the job: {complaint.Result.Trim()}");
        }
        catch (Win32Exception error)
        {
            throw new InvalidInputException("--slurm needs sbatch on the PATH. Without Slurm, use --shard and merge.", error);
        }
    }
}
