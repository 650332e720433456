using System.Diagnostics;

namespace Stream1Bit.Sweeps;

/// <summary>What one of Slurm's programs answered.</summary>
internal sealed record SlurmCommand(int ExitCode, string Output, string Messages)
{
    /// <summary>Runs the program to its end. It can wait for minutes on a controller, so cancellation kills it.</summary>
    public static SlurmCommand Run(string program, IEnumerable<string> arguments, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };

        // This is --array by another way, and would make an array of the merge job.
        start.Environment.Remove("SBATCH_ARRAY_INX");
        using Process process = Process.Start(start)!;
        using CancellationTokenRegistration kill = cancellation.Register(() => process.Kill(entireProcessTree: true));
        Task<string> messages = process.StandardError.ReadToEndAsync(CancellationToken.None);
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode != 0)
        {
            cancellation.ThrowIfCancellationRequested();
        }

        return new(process.ExitCode, output.Trim(), messages.Result.Trim());
    }
}
