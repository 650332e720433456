namespace Stream1Bit.Pipeline;

/// <summary>
/// Shares the cores between frames and the preparation of channels. Left to the operating system, a preparation would take
/// a core in the middle of a frame for milliseconds, and every later frame would wait in order behind that one.
/// Flat out, a preparation replaces a worker between two frames. Paced, it runs only in the gaps that frames leave.
/// </summary>
internal sealed class CoreSharing(int workers, TimeProvider clock)
{
    private readonly int _cores = Math.Max(workers, Environment.ProcessorCount);
    private readonly object _gate = new();
    private int _unfinished, _working, _preparing, _waitingToPrepare;
    private bool _isPaced, _isClosed;

    /// <summary>Counts a frame that is about to join the workers' queue.</summary>
    public void Offer(bool isPaced)
    {
        lock (_gate)
        {
            (_unfinished, _isPaced) = (_unfinished + 1, isPaced);
        }
    }

    /// <summary>One worker may always go on, so that the link never stops for channels that it does not need yet.</summary>
    public void BeginFrame()
    {
        lock (_gate)
        {
            while (!_isPaced && _working > 0 && _working + _preparing + _waitingToPrepare >= _cores)
            {
                Monitor.Wait(_gate);
            }

            _working++;
        }
    }

    public void EndFrame(bool hadFrame)
    {
        lock (_gate)
        {
            (_working, _unfinished) = (_working - 1, _unfinished - (hadFrame ? 1 : 0));
            Monitor.PulseAll(_gate);
        }

        if (Volatile.Read(ref _isPaced))
        {
            // The consumer has just been woken. If it is queued on this core, it would wait out a whole time slice.
            Thread.Yield();
        }
    }

    /// <summary>Abandons the preparations still under way.</summary>
    public void Close()
    {
        lock (_gate)
        {
            _isClosed = true;
            Monitor.PulseAll(_gate);
        }
    }

    /// <summary>Prepares a channel on this thread, and returns the time that it took, pauses aside.</summary>
    public (T State, TimeSpan Took) Prepare<T>(Func<T> prepare, bool isUrgent, CancellationToken unwanted)
    {
        lock (_gate)
        {
            _waitingToPrepare++;
            while (!isUrgent && !unwanted.IsCancellationRequested && _working + _preparing >= Math.Max(_cores, 2))
            {
                Monitor.Wait(_gate);
            }

            (_waitingToPrepare, _preparing) = (_waitingToPrepare - 1, _preparing + 1);
        }

        long start = clock.GetTimestamp();
        Checkpoints.Handler = () =>
        {
            start += isUrgent ? 0 : GiveWay(unwanted);
            if (Volatile.Read(ref _isClosed) || unwanted.IsCancellationRequested)
            {
                throw new OperationCanceledException("The channel is no longer needed.");
            }
        };
        try
        {
            Checkpoints.Reach();
            return (prepare(), clock.GetElapsedTime(start));
        }
        finally
        {
            Checkpoints.Handler = null;
            lock (_gate)
            {
                _preparing--;
                Monitor.PulseAll(_gate);
            }
        }
    }

    /// <summary>Waits while paced frames need every core, and returns for how many ticks.</summary>
    private long GiveWay(CancellationToken unwanted)
    {
        long start = clock.GetTimestamp();
        if (Volatile.Read(ref _isPaced))
        {
            // The producer or the consumer may be queued behind this thread.
            Thread.Yield();
        }

        lock (_gate)
        {
            while (_isPaced && !_isClosed && !unwanted.IsCancellationRequested && Math.Min(_unfinished, workers) >= _cores)
            {
                Monitor.Wait(_gate);
            }

            return clock.GetTimestamp() - start;
        }
    }
}
