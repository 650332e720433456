namespace Stream1Bit.Pipeline;

/// <summary>
/// Offers frames at their due times and applies the overload policy. The backlog is only a number, how late the next
/// frame is, so falling behind takes no memory.
/// </summary>
internal sealed class Producer(
    LinkOptions options,
    RunOptions run,
    IFrameFeed feed,
    FramePool pool,
    Ledger ledger,
    ChangeMailbox changes,
    CoreSharing cores,
    Action onStart)
{
    /// <summary>A paced frame spans at most this many seconds, which its first vector spends waiting for its last.</summary>
    private const double PacedFrameSeconds = 0.5e-3;

    private readonly Pacer _pacer = new(run.Clock, run.Rate);
    private readonly StageClock _clock = ledger.NewStageClock();
    private readonly FrameProcessor _tracking = new(options, NoStageClock.Instance);
    private readonly FrameContents _contents = run.Sinks.Aggregate(FrameContents.None, (all, sink) => all | sink.Needs);
    private readonly int _fullFrameSize = run.FullFrameSize(options);
    private readonly long _maxLateness = Ticks(run.MaxLatency, run.Clock);
    private (long Retunes, long Resets) _changeCounts;
    private long _offered;
    private long? _deadline;

    public void Run(CancellationToken stopping)
    {
        Job? job = null;
        while (!stopping.IsCancellationRequested && (job is not null || pool.Free.TryTake(out job)))
        {
            ApplyChange();
            _clock.Restart();
            long remaining = Remaining();
            FeedResult result = remaining > 0 ? feed.Read(job.Frame, remaining, FrameSize(), stopping) : FeedResult.End;
            if (result == FeedResult.End)
            {
                return;
            }

            _clock.Lap(Stage.Source);
            job = Offer(job, result, stopping) ? null : job;
        }
    }

    private static long Ticks(TimeSpan time, TimeProvider clock) =>
        (long)Math.Min(time.TotalSeconds * clock.TimestampFrequency, 1e18);

    /// <summary>Sends the frame to the workers, or counts it as dropped and returns false.</summary>
    private bool Offer(Job job, FeedResult result, CancellationToken stopping)
    {
        Frame frame = job.Frame;
        bool isFirst = _offered == 0;
        bool isKept = result == FeedResult.Frame
            && (isFirst || run.OnOverload == OverloadPolicy.Wait
                || Lateness(_pacer.DueAt(_offered + frame.Count)) <= _maxLateness);
        if (isKept)
        {
            feed.Attach(frame, stopping);
        }

        if (isFirst)
        {
            StartClock();
            frame.Count = (int)Math.Clamp(Remaining(), 1, frame.Count);
        }

        job.Due = _pacer.DueAt(_offered + frame.Count);
        _pacer.WaitUntil(job.Due, stopping);
        _offered += frame.Count;
        if (!isKept)
        {
            ledger.NoteDrop(frame.Count, isUnlocked: result == FeedResult.Unlocked);
            return false;
        }

        _clock.Restart();
        frame.IsDegraded = run.OnOverload == OverloadPolicy.Degrade && frame.IsData && Lateness(job.Due) > _maxLateness / 2;
        frame.Contents = _contents | (frame.IsData && ledger.WantsSymbols ? FrameContents.Estimates : 0);
        _tracking.TrackCarrier(frame);
        _clock.Lap(Stage.Detect);

        job.Changes = _changeCounts;
        job.Done.Reset();
        cores.Offer(isPaced: _pacer.Rate is not null);
        pool.Waiting.Add(job);
        pool.InOrder.Add(job);
        return true;
    }

    private void StartClock()
    {
        _pacer.Restart(_pacer.Rate, 0);
        _deadline = run.Duration is { } duration ? _pacer.DueAt(0) + Ticks(duration, run.Clock) : null;
        ledger.NoteStart(_pacer.DueAt(0));
        onStart();
    }

    private long Lateness(long due) => run.Clock.GetTimestamp() - due;

    /// <summary>
    /// A paced run offers exactly rate × duration vectors, unless waiting has left it too far behind to get there.
    /// </summary>
    private long Remaining()
    {
        long remaining = (run.Vectors ?? long.MaxValue) - _offered;
        if (_deadline is not { } deadline)
        {
            return remaining;
        }

        long grace = _pacer.Rate is null ? 0 : run.OnOverload == OverloadPolicy.Wait ? _maxLateness : long.MaxValue;
        return Lateness(deadline) >= grace ? 0 : Math.Min(remaining, _pacer.CountBy(deadline) - _offered);
    }

    private int FrameSize()
    {
        if (run.FrameSize is not null || _pacer.Rate is not { } rate)
        {
            return _fullFrameSize;
        }

        // A link that is behind shares out all that is due: larger frames cost less to hand over, so it catches up sooner.
        double overdue = _offered == 0 ? 0 : _pacer.CountBy(run.Clock.GetTimestamp()) - _offered;
        int vectors = (int)Math.Clamp(Math.Max(rate * PacedFrameSeconds, overdue / run.Threads), 1, _fullFrameSize);

        // A part of a tile costs as much as a whole one, so only slow links send less.
        return vectors < 4 ? vectors : Math.Min(Simd.RoundUp(vectors, SignalTile.Width), _fullFrameSize);
    }

    private void ApplyChange()
    {
        if (changes.Take() is not var (change, applied))
        {
            return;
        }

        if (change.TouchesSignal)
        {
            ((EmulatedFeed)feed).Apply(change);
        }

        if (change.Rate is { } rate)
        {
            _pacer.Restart(rate == LinkChange.FlatOut ? null : rate, _offered);
            ledger.NoteRate(_pacer.Rate);
        }

        _changeCounts.Retunes += change.TouchesSignal || change.Rate is not null ? 1 : 0;
        _changeCounts.Resets += change.ResetCounters ? 1 : 0;
        applied.SetResult();
    }
}
