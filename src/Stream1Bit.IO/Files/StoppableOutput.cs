namespace Stream1Bit.IO;

/// <summary>
/// A sink's file. A write to a pipe whose reader has stopped can block for ever and cannot be interrupted, so another thread
/// makes it, and the sink waits for that only until the link is to stop.
/// </summary>
internal sealed class StoppableOutput(string path, bool overwrite) : IDisposable
{
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(0.4);

    private readonly Stream _file = OutputFile.Create(path, overwrite);
    private readonly MemoryStream _pending = new();
    private CancellationToken _stopping;
    private bool _isStuck;

    /// <summary>Adds to what <see cref="Flush(CancellationToken)"/> will write.</summary>
    public void Append(ReadOnlySpan<byte> bytes) => _pending.Write(_isStuck ? [] : bytes);

    public void Flush(CancellationToken stopping)
    {
        _stopping = stopping;
        if (_isStuck || _pending.Length == 0)
        {
            return;
        }

        if (_file.CanSeek)
        {
            WritePending();
        }
        else
        {
            Task writing = Task.Run(WritePending, CancellationToken.None);
            writing.WaitAsync(stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
            _isStuck = Task.WaitAny([writing], Grace) < 0;
            (_isStuck ? Task.CompletedTask : writing).GetAwaiter().GetResult();
        }
    }

    public void Complete()
    {
        Flush(_stopping);
        if (_isStuck)
        {
            throw new IOException(
                $"{(path == "-" ? "Standard output" : path)}: its reader has stopped, so the last bytes are missing.");
        }
    }

    public void Dispose() => _file.Dispose();

    private void WritePending()
    {
        _file.Append(_pending.GetBuffer().AsSpan(0, (int)_pending.Length));
        _pending.SetLength(0);
    }
}
