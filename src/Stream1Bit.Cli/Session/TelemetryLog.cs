using System.Reactive.Linq;
using System.Text;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>Writes a snapshot a line. Each line is one unbuffered write, so the file can be followed as it grows.</summary>
internal sealed class TelemetryLog(string path, bool overwrite) : IDisposable
{
    /// <summary>How long a reader that has stopped reading may hold up the end, after Ctrl-C or a duration.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(0.5);

    private readonly bool _isNew = path != "-" && !Path.Exists(path);
    private readonly Stream _file = OutputFile.Create(path, overwrite);

    /// <summary>Logs a run up to its final snapshot. A failed write stops the link, and is thrown once it has drained.</summary>
    public async Task<LinkSnapshot> RecordAsync(
        Link link, Func<CancellationToken, Task<LinkSnapshot>> run, CancellationToken stop)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
        Task logging = link.Telemetry.OnErrorResumeNext(Observable.Empty<LinkSnapshot>())
            .ForEachAsync(Write, CancellationToken.None);
        Task<LinkSnapshot> running = run(ending.Token);
        if (await Task.WhenAny(logging, running) is { IsFaulted: true })
        {
            await ending.CancelAsync();
        }

        await ((Task)running).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await logging.WaitAsync(link.IsTimed ? Grace : Timeout.InfiniteTimeSpan, stop)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        bool isLogged = await Task.WhenAny(logging, Task.Delay(Grace, CancellationToken.None)) == logging;
        if (running.Exception?.InnerException is InvalidInputException && link.Latest.Vectors == 0)
        {
            Discard();
        }

        LinkSnapshot final = await running;
        await (isLogged ? logging : throw new IOException($"{path}: its reader has stopped, so the last snapshots are missing."));
        return final;
    }

    public void Dispose() => _file.Dispose();

    /// <summary>Removes the log of a run that was refused, unless the file was there before.</summary>
    private void Discard()
    {
        _file.Dispose();
        if (_isNew)
        {
            File.Delete(path);
        }
    }

    private void Write(LinkSnapshot snapshot)
    {
        _file.Append(Encoding.UTF8.GetBytes(SnapshotJson.From(snapshot).ToJsonString() + "\n"));
        _file.Flush();
    }
}
