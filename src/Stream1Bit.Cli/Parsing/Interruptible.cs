namespace Stream1Bit.Cli;

/// <summary>Runs work that leaves the disk good whenever the process ends, so that a stop need not wait for it.</summary>
internal static class Interruptible
{
    /// <summary>Long enough to reach a checkpoint. Reading a file, an SVD or drawing a plot has none.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(0.75);

    public static async Task<T> RunAsync<T>(Func<T> work, Terminal terminal, CancellationToken stop)
    {
        using var abandon = new CancellationTokenSource();
        using CancellationTokenRegistration countdown = stop.Register(() => abandon.CancelAfter(Grace));

        // Only the end of the process ends work that was abandoned.
        return await Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            .WaitAsync(terminal.OwnsProcess ? abandon.Token : CancellationToken.None);
    }

    /// <summary>For work that keeps its results in a folder.</summary>
    public static async Task RunAsync(string folder, Terminal terminal, Action work, CancellationToken stop)
    {
        try
        {
            await RunAsync(Work, terminal, stop);
        }
        catch (OperationCanceledException error) when (Directory.Exists(folder))
        {
            throw new IOException($"Interrupted. {folder} keeps the work so far: the same command resumes it.", error);
        }

        bool Work()
        {
            work();
            return true;
        }
    }
}
