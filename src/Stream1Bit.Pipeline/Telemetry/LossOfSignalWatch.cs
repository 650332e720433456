namespace Stream1Bit.Pipeline;

/// <summary>
/// Times how long a live source keeps its reader waiting, and reports a long silence as loss of signal. Time that the reader
/// spends elsewhere is the computer's, and does not count. It does not own the source.
/// </summary>
/// <param name="source">Samples that arrive in their own time.</param>
/// <param name="sampleRate">Their rate.</param>
/// <param name="clock">Times the waits.</param>
/// <param name="counters">Hears of the loss.</param>
internal sealed class LossOfSignalWatch(IIqSource source, double sampleRate, TimeProvider clock, LinkCounters counters) : IIqSource
{
    /// <summary>Sockets and pipes deliver in bursts, so a shorter pause between buffers says nothing of the signal.</summary>
    private const double LeastSilenceSeconds = 1;

    /// <summary>A later glance was held up, as when the process is suspended, and so was the reader.</summary>
    private const double LongestGlanceSeconds = 0.5;

    private static readonly TimeSpan Glance = TimeSpan.FromSeconds(0.1);

    private readonly Lock _gate = new();
    private ITimer? _timer;
    private bool _isWaiting, _hasEnded;
    private long _timedTo;
    private long? _nextPosition;
    private double _silentSeconds, _reportedSeconds;

    /// <summary>A sender may start late, so the first wait counts only if it is long enough to be unavailable time.</summary>
    private double _allowedSeconds = AvailabilityRule.SecondsToChange;

    public IqStreamInfo Info => source.Info;

    public IqBlock Read(Span<float> destination, CancellationToken cancellation = default)
    {
        lock (_gate)
        {
            _timer ??= _hasEnded ? null : clock.CreateTimer(_ => Look(), null, Glance, Glance);
            _timedTo = clock.GetTimestamp();
            _isWaiting = true;
        }

        IqBlock? block = null;
        try
        {
            return (block = source.Read(destination, cancellation)).Value;
        }
        finally
        {
            EndWait(block);
        }
    }

    /// <summary>Stops timing, although a read that was given up on may still be waiting.</summary>
    public void Dispose()
    {
        lock (_gate)
        {
            _hasEnded = true;
            _timer?.Dispose();
        }
    }

    /// <summary>A read that was cancelled has no block, and the silence goes on.</summary>
    private void EndWait(IqBlock? read)
    {
        lock (_gate)
        {
            Look();
            _isWaiting = false;
            if (read is not { Count: > 0 } block)
            {
                return;
            }

            if (_reportedSeconds > 0)
            {
                double missingSeconds = Math.Max(0, block.Position - _nextPosition ?? 0) / sampleRate;
                counters.NoteSignalBack(Math.Min(missingSeconds, _reportedSeconds));
            }

            _nextPosition = block.Position + block.Count;
            _silentSeconds = _reportedSeconds = 0;

            // A slow source takes as long to fill its next buffer as it did this one.
            _allowedSeconds = Math.Min(LeastSilenceSeconds + block.Count / sampleRate, AvailabilityRule.SecondsToChange);
        }
    }

    private void Look()
    {
        lock (_gate)
        {
            if (!_isWaiting || _hasEnded)
            {
                return;
            }

            long now = clock.GetTimestamp();
            _silentSeconds += Math.Min(clock.GetElapsedTime(_timedTo, now).TotalSeconds, LongestGlanceSeconds);
            _timedTo = now;
            if (_silentSeconds >= _allowedSeconds)
            {
                counters.NoteSilence(_silentSeconds - _reportedSeconds);
                _reportedSeconds = _silentSeconds;
            }
        }
    }
}
