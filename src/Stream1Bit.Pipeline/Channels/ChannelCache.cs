namespace Stream1Bit.Pipeline;

/// <summary>Prepares coming channels on pool threads, and keeps those that will return for as long as they fit.</summary>
/// <param name="options">The link.</param>
/// <param name="run">How it is run.</param>
/// <param name="ledger">Takes the counts and times.</param>
/// <param name="cores">Finds preparation a core.</param>
/// <param name="horizon">The position at which the stream ends, if that is known.</param>
internal sealed class ChannelCache(LinkOptions options, RunOptions run, Ledger ledger, CoreSharing cores, long? horizon)
{
    private const long RetentionBytes = 256L << 20;

    /// <summary>With blocks longer than this, one channel in preparation keeps ahead of the workers.</summary>
    private const long LongBlock = 200_000;

    private readonly Lock _gate = new();
    private readonly Dictionary<ChannelKey, Task<ChannelState>> _coming = [];

    // Channels return in a cycle, where evicting the least recent would always miss. So the first to come stay.
    private readonly Dictionary<ChannelKey, ChannelState> _retained = [];
    private readonly long _mostStates = (long)(options.MemoryLimit / StateBytes(options));
    private readonly long _mostRetained = (long)(Math.Min(RetentionBytes, options.MemoryLimit / 2) / StateBytes(options));
    private (ChannelKey Key, Task<ChannelState> State)? _reserved;
    private (IChannelTimeline Timeline, ChannelBlock Block, ChannelState State)? _current;
    private int _hasWarnedOfRank;

    /// <summary>Waits for a block's channel, and sets about the ones after it.</summary>
    public ChannelState Get(IChannelTimeline timeline, ChannelBlock block, CancellationToken stopping)
    {
        if (_current is { } current && current.Block == block && ReferenceEquals(current.Timeline, timeline))
        {
            return current.State;
        }

        if (!ReferenceEquals(_current?.Timeline, timeline))
        {
            _retained.Clear();
        }

        ChannelState? state = _current?.Block.Key == block.Key ? _current.Value.State : _retained.GetValueOrDefault(block.Key);
        if (_current?.Block.Index != block.Index)
        {
            // A retune prepares the same channel again.
            ledger.NoteChannel(isCacheHit: state is not null);
        }

        state ??= Request(timeline, block).WaitAsync(stopping).GetAwaiter().GetResult();
        if (timeline.Repeats && _retained.Count < _mostRetained)
        {
            _retained[block.Key] = state;
        }

        _current = (timeline, block, state);
        LookAhead(timeline, block);
        return state;
    }

    /// <summary>Prepares a channel that a change is about to need. Any thread may call this.</summary>
    public Task Reserve(IChannelTimeline timeline, ChannelBlock block)
    {
        lock (_gate)
        {
            // Nothing else waits for this one, so on an overloaded link it must not give way for ever.
            _reserved = (block.Key, Task.Run(() => Prepare(timeline.Load(block), isUrgent: true)));
            return _reserved.Value.State;
        }
    }

    /// <summary>Prepares a channel on this thread, and counts it.</summary>
    public ChannelState Prepare(Func<ChannelState> prepare, bool isUrgent = false)
    {
        (ChannelState state, TimeSpan took) = cores.Prepare(prepare, isUrgent);
        ledger.NotePreparation(took);
        if (state.Believed.Modes.Rank is int rank && rank < options.Streams && Interlocked.Exchange(ref _hasWarnedOfRank, 1) == 0)
        {
            run.Warn?.Invoke(Text.Of($"The channel has rank {rank}, fewer than the {options.Streams} streams: ")
                + "expect many errors, or lower --streams.");
        }

        return state;
    }

    private static double StateBytes(LinkOptions options) => options.DetectorBytes + 200.0 * options.Tx * options.Rx + 4096;

    private Task<ChannelState> Request(IChannelTimeline timeline, ChannelBlock block)
    {
        lock (_gate)
        {
            if (_reserved is { } reserved && reserved.Key == block.Key)
            {
                _reserved = null;
                return reserved.State;
            }
        }

        return _coming.Remove(block.Key, out Task<ChannelState>? coming) ? coming : Start(timeline, block);
    }

    private void LookAhead(IChannelTimeline timeline, ChannelBlock block)
    {
        long depth = Math.Min(block.End - block.Start > LongBlock ? 1 : run.Threads + 1, _mostStates - 2);
        List<ChannelBlock> wanted = [];
        for (ChannelBlock next = block; wanted.Count < depth && next.End < (horizon ?? long.MaxValue);)
        {
            wanted.Add(next = timeline.At(next.End));
        }

        foreach (ChannelKey passed in _coming.Keys.Except(wanted.Select(next => next.Key)).ToArray())
        {
            _coming.Remove(passed);
        }

        bool IsMissing(ChannelKey key) => key != block.Key && !_retained.ContainsKey(key) && !_coming.ContainsKey(key);
        foreach (ChannelBlock next in wanted.Where(next => IsMissing(next.Key)))
        {
            _coming[next.Key] = Start(timeline, next);
        }
    }

    private Task<ChannelState> Start(IChannelTimeline timeline, ChannelBlock block) =>
        Task.Run(() => Prepare(timeline.Load(block)));
}
