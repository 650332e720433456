namespace Stream1Bit.Pipeline;

/// <summary>
/// Lets the preparation of a channel take a worker's core between two frames. Left to the operating system, it would
/// take the core in the middle of one, and every later frame would wait in order behind that frame.
/// </summary>
internal sealed class CoreSharing(int cores)
{
    private readonly object _gate = new();
    private int _working, _preparing, _waitingToPrepare;

    /// <summary>One worker may always go on, so that the link never stops for channels that it does not need yet.</summary>
    public void BeginFrame()
    {
        lock (_gate)
        {
            while (_working > 0 && _working + _preparing + _waitingToPrepare >= cores)
            {
                Monitor.Wait(_gate);
            }

            _working++;
        }
    }

    public void EndFrame() => Release(ref _working);

    public T Prepare<T>(Func<T> prepare)
    {
        lock (_gate)
        {
            _waitingToPrepare++;
            while (_working + _preparing >= Math.Max(cores, 2))
            {
                Monitor.Wait(_gate);
            }

            (_waitingToPrepare, _preparing) = (_waitingToPrepare - 1, _preparing + 1);
        }

        try
        {
            return prepare();
        }
        finally
        {
            Release(ref _preparing);
        }
    }

    private void Release(ref int count)
    {
        lock (_gate)
        {
            count--;
            Monitor.PulseAll(_gate);
        }
    }
}
