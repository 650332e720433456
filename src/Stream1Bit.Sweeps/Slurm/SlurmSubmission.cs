using System.ComponentModel;
using System.Globalization;

namespace Stream1Bit.Sweeps;

/// <summary>Submits a job array of shards, and the job that merges them.</summary>
/// <param name="folder">Takes the scripts and Slurm's messages. A full path.</param>
/// <param name="options">The user's options for sbatch.</param>
/// <param name="warn">Hears what sbatch says of a job that it takes.</param>
/// <param name="cancellation">Ends a wait for sbatch.</param>
internal sealed class SlurmSubmission(string folder, SbatchOptions options, Action<string> warn, CancellationToken cancellation)
{
    private const string ShardsScript = "shards.sh", MergeScript = "merge.sh", SbatchLog = "sbatch.txt";

    /// <summary>Returns the two jobs' ids.</summary>
    public (string ArrayJob, string MergeJob) Submit(int shards, string shardsScript, string mergeScript)
    {
        Directory.CreateDirectory(folder);
        TextFiles.Replace(folder, ShardsScript, shardsScript);
        TextFiles.Replace(folder, MergeScript, mergeScript);
        string array = SubmitShards(shards);
        try
        {
            // After any outcome, so that a failed shard is named in the log and no job waits for ever.
            string[] own = [$"--dependency=afterany:{array}", "--cpus-per-task=1"];
            return (array, Sbatch("stream1bit-merge", "slurm-%j.out", own, MergeScript));
        }
        catch (IOException error)
        {
            throw new IOException($"The shards are job {array}; run {MergeScript} in {folder} after it. {error.Message}", error);
        }
    }

    private string SubmitShards(int shards)
    {
        try
        {
            return Sbatch("stream1bit", "slurm-%A_%a.out", [$"--array=0-{shards - 1}{options.Throttle}"], ShardsScript);
        }
        catch (IOException error) when (error.Message.Contains("job array specification", StringComparison.OrdinalIgnoreCase))
        {
            string limit = MaxArraySize() is { } most && most < shards
                ? $"MaxArraySize is {most}"
                : "MaxArraySize or max_array_tasks is lower (see 'scontrol show config')";
            throw new InvalidInputException(
                $"--shards is {shards}, but the cluster's {limit}. Take fewer. {error.Message}", error);
        }
    }

    private int? MaxArraySize()
    {
        try
        {
            string? value = SlurmCommand.Run("scontrol", ["show", "config"], cancellation).Output.Split('\n')
                .FirstOrDefault(line => line.StartsWith("MaxArraySize", StringComparison.Ordinal))?.Split('=')[^1];
            return int.TryParse(value, CultureInfo.InvariantCulture, out int most) ? most : null;
        }
        catch (Win32Exception)
        {
            return null;
        }
    }

    private string Sbatch(string name, string outputPattern, string[] own, string script)
    {
        string[] defaults = ["--parsable", $"--job-name={name}", $"--output={Output(outputPattern)}", "--open-mode=append"];
        try
        {
            string[] arguments = [.. defaults, .. options.Shared, .. own, Path.Combine(folder, script)];
            var answer = SlurmCommand.Run("sbatch", arguments, cancellation);
            string[] messages = answer.Messages.Split('\n', StringSplitOptions.RemoveEmptyEntries);
            string outcome = $"{script}: exit code {answer.ExitCode}, job '{answer.Output}'";
            File.AppendAllLines(Path.Combine(folder, SbatchLog), [.. messages, outcome]);
            string job = answer.Output.Split('\n')[^1].Split(';')[0];
            if (answer.ExitCode != 0 || job is "" || !job.All(char.IsAsciiDigit))
            {
                throw new IOException($"sbatch did not take the job: {answer.Messages}");
            }

            Array.ForEach(messages, warn);
            return job;
        }
        catch (OperationCanceledException error)
        {
            throw new IOException("Interrupted while waiting for sbatch. squeue shows whether it took the job.", error);
        }
        catch (Win32Exception error)
        {
            throw new InvalidInputException("--slurm needs sbatch on the PATH. Without Slurm, use --shard and merge.", error);
        }
    }

    /// <summary>Where Slurm says why it ended a job. A backslash turns its patterns off, so all jobs then share a file.</summary>
    private string Output(string pattern) => folder.Contains('\\', StringComparison.Ordinal)
        ? Path.Combine(folder.Replace("\\", "\\\\", StringComparison.Ordinal), "slurm.out")
        : Path.Combine(folder.Replace("%", "%%", StringComparison.Ordinal), pattern);
}
