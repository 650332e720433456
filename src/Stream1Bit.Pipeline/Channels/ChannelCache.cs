namespace Stream1Bit.Pipeline;

/// <summary>Prepares coming channels on pool threads, and keeps those that will return for as long as they fit.</summary>
/// <param name="options">The link.</param>
/// <param name="run">How it is run.</param>
/// <param name="counters">Takes the counts and times.</param>
/// <param name="cores">Finds preparation a core.</param>
/// <param name="horizon">The position at which the stream ends, if that is known.</param>
internal sealed class ChannelCache(LinkOptions options, RunOptions run, LinkCounters counters, CoreSharing cores, long? horizon)
{
    private const long RetentionBytes = 256L << 20;

    /// <summary>About what the modes that an adapting link has tried on one channel take.</summary>
    private const long AdaptiveBytes = 32L << 20;

    /// <summary>With blocks longer than this, one channel in preparation keeps ahead of the workers.</summary>
    private const long LongInterval = 200_000;

    private readonly Lock _gate = new();
    private readonly Dictionary<ChannelKey, Preparation> _coming = [];

    // Channels return in a cycle, where evicting the least recent would always miss. So the first to come stay.
    private readonly Dictionary<ChannelKey, ChannelState> _retained = [];
    private readonly long _mostStates = (long)(options.MemoryLimit / StateBytes(options));
    private readonly long _mostRetained = (long)(Math.Min(RetentionBytes, options.MemoryLimit / 2) / StateBytes(options));
    private (ChannelKey Key, Task<ChannelState> State)? _reserved;
    private (IChannelTimeline Timeline, CoherenceInterval Interval, ChannelState State)? _current;
    private CoherenceInterval? _asked;
    private Task _abandoned = Task.CompletedTask;
    private int _hasWarnedOfRank;

    /// <summary>Waits for a block's channel.</summary>
    public ChannelState Get(IChannelTimeline timeline, CoherenceInterval interval, CancellationToken stopping)
    {
        const int Milliseconds = 20;
        while (true)
        {
            stopping.ThrowIfCancellationRequested();
            if (TryGet(timeline, interval, Milliseconds) is { } state)
            {
                return state;
            }
        }
    }

    /// <summary>A block's channel, or null if it is not ready in time. Also sets about the ones after it.</summary>
    public ChannelState? TryGet(IChannelTimeline timeline, CoherenceInterval interval, int milliseconds)
    {
        if (_current is { } current && current.Interval == interval && ReferenceEquals(current.Timeline, timeline))
        {
            return current.State;
        }

        if (!ReferenceEquals(_current?.Timeline, timeline))
        {
            _retained.Clear();
        }

        ChannelState? cached = _current?.Interval.Key == interval.Key ? _current.Value.State : _retained.GetValueOrDefault(interval.Key);
        if ((cached ?? Await(timeline, interval, milliseconds)) is not { } state)
        {
            return null;
        }

        if (_current?.Interval.Index != interval.Index)
        {
            // A retune prepares the same channel again.
            counters.NoteChannel(isCacheHit: cached is not null);
        }

        if (timeline.Repeats && _retained.Count < _mostRetained)
        {
            _retained[interval.Key] = state;
        }

        _current = (timeline, interval, state);
        LookAhead(timeline, interval);
        return state;
    }

    /// <summary>Prepares a channel that could not be foreseen, and waits for it. It may turn out that there is none.</summary>
    public void PrepareNow(Func<ChannelState?> prepare, CancellationToken stopping)
    {
        counters.Holdup = Holdup.Channel;
        (ChannelState? state, TimeSpan took) = Task.Run(() => cores.Prepare(prepare, isUrgent: true, stopping), stopping)
            .WaitAsync(stopping).GetAwaiter().GetResult();
        counters.Holdup = Holdup.Source;
        if (state is not null)
        {
            Count(state, took);
            counters.NoteChannel(isCacheHit: false);
        }
    }

    /// <summary>Says what the producer waits for, when it prepares a channel by itself.</summary>
    public void NoteHoldup(Holdup holdup) => counters.Holdup = holdup;

    /// <summary>Prepares a channel that a change is about to need. Any thread may call this.</summary>
    public Task Reserve(IChannelTimeline timeline, CoherenceInterval interval)
    {
        lock (_gate)
        {
            // Nothing else waits for this one, so on an overloaded link it must not give way for ever.
            _reserved = (interval.Key, Task.Run(() => Prepare(timeline.Load(interval), isUrgent: true, CancellationToken.None)));
            return _reserved.Value.State;
        }
    }

    /// <summary>Prepares a channel on this thread, and counts it.</summary>
    private ChannelState Prepare(Func<ChannelState> prepare, bool isUrgent, CancellationToken unwanted)
    {
        (ChannelState state, TimeSpan took) = cores.Prepare(prepare, isUrgent, unwanted);
        Count(state, took);
        return state;
    }

    private void Count(ChannelState state, TimeSpan took)
    {
        counters.NotePreparation(took);
        if (state.Believed.Modes.Rank is int rank && rank < state.Mcs.Streams
            && Interlocked.Exchange(ref _hasWarnedOfRank, 1) == 0)
        {
            run.Warn?.Invoke(Text.Of($"The channel has rank {rank}, fewer than the {state.Mcs.Streams} streams: ")
                + "expect many errors, or lower --streams.");
        }
    }

    private static double StateBytes(LinkOptions options) => options.ChannelBytes + 200.0 * options.Tx * options.Rx + 4096
        + (options.Adapts ? Math.Min(AdaptiveBytes, options.MemoryLimit / 4) : 0);

    private ChannelState? Await(IChannelTimeline timeline, CoherenceInterval interval, int milliseconds)
    {
        if (_asked != interval || !_coming.TryGetValue(interval.Key, out Preparation? wanted))
        {
            // The first channel has the machine to itself. After that, the stream may move on without this one.
            Abandon(timeline, interval);
            wanted = TakeReserved(interval) ?? _coming.GetValueOrDefault(interval.Key) ?? Start(timeline, interval);
            _coming[interval.Key] = wanted;
            if (_asked is not null)
            {
                LookAhead(timeline, interval);
            }

            _asked = interval;
        }

        Task<ChannelState> state = wanted.State;
        counters.Holdup = Holdup.Channel;
        if (Task.WaitAny([state], milliseconds) < 0)
        {
            return null;
        }

        counters.Holdup = Holdup.None;
        _coming.Remove(interval.Key);
        return state.GetAwaiter().GetResult();
    }

    private Preparation? TakeReserved(CoherenceInterval interval)
    {
        lock (_gate)
        {
            Preparation? taken = _reserved is { } reserved && reserved.Key == interval.Key ? new(reserved.State, new()) : null;
            _reserved = taken is null ? _reserved : null;
            return taken;
        }
    }

    private void LookAhead(IChannelTimeline timeline, CoherenceInterval interval)
    {
        Abandon(timeline, interval);
        bool IsMissing(ChannelKey key) => key != interval.Key && !_retained.ContainsKey(key) && !_coming.ContainsKey(key);
        foreach (CoherenceInterval next in After(timeline, interval).Where(next => IsMissing(next.Key)))
        {
            _coming[next.Key] = Start(timeline, next);
        }
    }

    /// <summary>Gives up the channels that the stream has passed, but for a few that will return and can be kept.</summary>
    private void Abandon(IChannelTimeline timeline, CoherenceInterval interval)
    {
        bool mayKeep = timeline.Repeats && ReferenceEquals(_current?.Timeline ?? timeline, timeline);
        long kept = mayKeep ? Math.Clamp(_mostRetained - _retained.Count, 0, run.Threads) : 0;
        foreach (ChannelKey passed in _coming.Keys.Except(After(timeline, interval).Append(interval).Select(next => next.Key))
            .Skip((int)kept).ToArray())
        {
            _coming.Remove(passed, out Preparation? preparation);
            preparation!.Unwanted.Cancel();
            _abandoned = Task.WhenAll(_abandoned.IsCompleted ? Task.CompletedTask : _abandoned, preparation.State);
        }
    }

    /// <summary>The blocks that are worth preparing while this one runs.</summary>
    private IEnumerable<CoherenceInterval> After(IChannelTimeline timeline, CoherenceInterval interval)
    {
        long depth = Math.Min(interval.End - interval.Start > LongInterval ? 1 : 2 * run.Threads + 1, _mostStates - 2);
        for (; depth > 0 && interval.End < (horizon ?? long.MaxValue); depth--)
        {
            yield return interval = timeline.At(interval.End);
        }
    }

    private Preparation Start(IChannelTimeline timeline, CoherenceInterval interval)
    {
        // Those that were abandoned give their memory back first.
        var unwanted = new CancellationTokenSource();
        Task<ChannelState> state = _abandoned.ContinueWith(
            _ => Prepare(timeline.Load(interval), isUrgent: false, unwanted.Token),
            unwanted.Token,
            TaskContinuationOptions.LazyCancellation,
            TaskScheduler.Default);
        return new(state, unwanted);
    }

    private sealed record Preparation(Task<ChannelState> State, CancellationTokenSource Unwanted);
}
