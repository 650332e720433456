namespace Stream1Bit.Pipeline;

/// <summary>
/// Offers frames at their due times and applies the overload policy. The backlog is only a number, how late the next
/// frame is, so falling behind takes no memory. A wait for a channel or for a worker is lateness like any other.
/// </summary>
internal sealed class Producer(
    LinkOptions options,
    RunOptions run,
    IFrameFeed feed,
    IOrderedStage[] stages,
    FramePool pool,
    LinkCounters counters,
    ChangeMailbox changes,
    CoreSharing cores,
    Func<FrameContents> openSinks)
{
    /// <summary>Waking this often lets a request to stop be seen, and a test's clock, which jumps, be followed.</summary>
    private const int LongestWaitMilliseconds = 20;

    private readonly Schedule _schedule = counters.Schedule;
    private readonly FrameSizer _sizer = new(options, run, counters.Schedule);
    private readonly StageClock _clock = counters.NewStageClock();
    private (long Retunes, long Resets) _changeCounts;
    private FrameContents? _contents;

    /// <summary>The job being filled, and the one that takes its place once it has been sent.</summary>
    private Job? _job, _spare;

    public void Run(CancellationToken stopping)
    {
        _job = pool.TakeFree(milliseconds: 0)!;
        _schedule.Open();
        while (!stopping.IsCancellationRequested && Read(stopping) is var result and not FeedResult.End)
        {
            if (result == FeedResult.Frame && WaitUntilReady(stopping))
            {
                Send(stopping);
            }
            else if (result == FeedResult.Unlocked || _schedule.Drops)
            {
                Offer(stopping);
                feed.Drop(_job.Frame);
                counters.NoteDrop(_job.Frame.Count, isUnlocked: result == FeedResult.Unlocked);
            }
            else
            {
                return;
            }
        }
    }

    private FeedResult Read(CancellationToken stopping)
    {
        ApplyChanges();
        long remaining = _schedule.Remaining();
        if (remaining == 0 && (_schedule.Offered > 0 || _schedule.Start <= run.Clock.GetTimestamp()))
        {
            return FeedResult.End;
        }

        _clock.Restart();
        counters.Holdup = Holdup.Source;
        FeedResult result = feed.Read(_job!.Frame, Math.Max(1, remaining), _sizer.Next(), stopping);
        counters.Holdup = Holdup.None;
        _clock.Lap(Stage.Source);
        if (result == FeedResult.End)
        {
            _schedule.NoteEnd();
        }
        else if (_schedule.Offered == 0)
        {
            // A peer that starts late uses up the duration, but leaves no backlog: it could never be made up.
            _schedule.SetRate(_schedule.Rate);
        }

        return result;
    }

    /// <summary>Waits for the frame's channel and for room in the pipeline. False if they do not come in time.</summary>
    private bool WaitUntilReady(CancellationToken stopping)
    {
        Frame frame = _job!.Frame;
        long lastChance = _schedule.LastChance(_schedule.Plan(frame.Count));
        for (ChannelState? state = null; MillisecondsUntil(lastChance) is var patience and > 0;)
        {
            state ??= feed.Channel(patience);
            if (state is not null && (_spare ??= pool.TakeFree(patience)) is not null)
            {
                frame.State = state;
                return MillisecondsUntil(lastChance) > 0;
            }

            stopping.ThrowIfCancellationRequested();
        }

        return false;
    }

    private void Send(CancellationToken stopping)
    {
        (Job job, Frame frame) = (_job!, _job!.Frame);
        _contents ??= openSinks();
        job.Due = Offer(stopping);
        _clock.Restart();
        frame.Route = frame.Route with
        {
            Wanted = _contents.Value | counters.Wanted,
            IsDegraded = run.OnOverload == OverloadPolicy.Degrade && frame.IsData
                && run.Clock.GetElapsedTime(job.Due) > run.MaxLatency / 2,
        };
        foreach (IOrderedStage stage in stages)
        {
            stage.Apply(frame);
            _clock.Lap(stage.Stage);
        }

        job.Changes = _changeCounts;
        job.Done.Reset();
        cores.Offer(isPaced: _schedule.Rate is not null);
        pool.Waiting.Add(job);
        pool.InOrder.Add(job);
        (_job, _spare) = (_spare, null);
        _sizer.Learn(_job!);
    }

    /// <summary>Waits until the frame is due, counts it as offered, and returns its due time.</summary>
    private long Offer(CancellationToken stopping)
    {
        if (_schedule.Offered == 0 && !_schedule.TryStartNow())
        {
            run.Warn?.Invoke("The first frame took over a second to get ready, and --duration counts the rest of that wait.");
        }

        long due = _schedule.Plan(_job!.Frame.Count);
        while (TimeUntil(due) is { Ticks: > 0 } wait)
        {
            Nap.For(wait, stopping);
            stopping.ThrowIfCancellationRequested();
        }

        _schedule.NoteOffer(_job.Frame.Count);
        return due;
    }

    private int MillisecondsUntil(long timestamp) => (int)Math.Ceiling(TimeUntil(timestamp).TotalMilliseconds);

    private TimeSpan TimeUntil(long timestamp) => TimeSpan.FromMicroseconds(Math.Clamp(
        Math.Ceiling((timestamp - run.Clock.GetTimestamp()) * 1e6 / run.Clock.TimestampFrequency), 0,
            1e3 * LongestWaitMilliseconds));

    private void ApplyChanges()
    {
        while (changes.Take() is var (change, applied))
        {
            if (change.TouchesSignal)
            {
                feed.Tuner!.Apply(change);
            }

            if (change.Rate is { } rate)
            {
                _schedule.SetRate(rate == LinkChange.FlatOut ? null : rate);
            }

            _changeCounts.Retunes += change.TouchesSignal || change.Rate is not null ? 1 : 0;
            _changeCounts.Resets += change.ResetCounters ? 1 : 0;
            applied.TrySetResult();
        }
    }
}
