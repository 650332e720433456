namespace Stream1Bit.Pipeline;

/// <summary>Where the segments of a stream come from.</summary>
internal interface ISegmentSource
{
    int BodyBytes { get; }

    /// <summary>
    /// Whether it has all its data from the start. The link then ends with that, and is repeatable: it hears of each block a
    /// fixed number of vectors later, and waits for that if need be. Otherwise it runs for ever and hears as soon as it can.
    /// </summary>
    bool IsFinite { get; }

    /// <summary>Writes the next segment's body, or returns null if there is none to send now.</summary>
    SegmentKind? Next(Span<byte> body);

    /// <summary>
    /// A segment has failed every time that it was allowed. The first that <see cref="Next"/> gave is number 0.
    /// </summary>
    void GiveUp(long number)
    {
    }
}

/// <summary>Puts a stream's segments into code blocks, and sends those that fail again. Feedback is ideal.</summary>
internal sealed class ArqSender(ISegmentSource source, LinkOptions link, int retries) : IBlockSupply
{
    public const int DefaultRetries = 8, MostRetries = 1000;

    /// <summary>
    /// A link paced far beyond the computer drops frames for ever, and a file must still end. After this many with no
    /// segment decoded, unsent blocks count as failed. That takes seconds there, and far longer than any stall elsewhere.
    /// </summary>
    private const int MostDroppedFrames = 10_000_000;

    private readonly object _gate = new();
    private readonly Segment?[] _window = new Segment[SegmentHeader.Window];
    private readonly Stack<Segment> _free = [];
    private readonly Queue<Segment> _onAir = [], _failed = [];
    private readonly Dictionary<long, Segment> _byBlock = [];
    private long _oldest, _count, _nextPosition;
    private (long Start, BlockFormat Format)? _openBlock;
    private long _retransmissions, _droppedFrames;

    private enum Outcome
    {
        Passed,
        Failed,

        /// <summary>Some of the block never went on the air. That says nothing of the channel, so it costs no retry.</summary>
        Unsent,
    }

    public long Retransmissions => Volatile.Read(ref _retransmissions);

    /// <summary>Whether a segment has failed every time that it was allowed.</summary>
    public bool HasGivenUp { get; private set; }

    /// <summary>
    /// Chooses the segments for the blocks that begin in a frame, and returns how many of its vectors are to be sent.
    /// </summary>
    public int Admit(Frame frame, CancellationToken stopping)
    {
        Placement place = frame.Placement;
        BlockFormat format = place.Format(link.BlockBits);
        int vectors = format.Vectors, count = Math.Min(place.Count, ReturnChannel.LongestFrame);
        lock (_gate)
        {
            if (_openBlock is { } open && (place.DataPosition != _nextPosition || open.Format != format))
            {
                Settle(open.Start, Outcome.Unsent);
            }

            long start = place.Grid.StartAt(place.DataPosition + vectors - 1, vectors);
            for (; start < place.DataPosition + count; start += vectors)
            {
                // Feedback cannot be awaited in the middle of a frame, so it ends there, unless it is a tracking interval.
                bool isFirst = start == place.DataPosition, isSent = Choose(start, start + vectors, mayWait: isFirst, stopping);
                if (!isSent && source.IsFinite && (_onAir.Count == 0 || link.Cfo == 0))
                {
                    count = (int)(start - place.DataPosition);
                }
            }

            _nextPosition = place.DataPosition + count;
            long last = place.Grid.StartAt(_nextPosition, vectors);
            _openBlock = last < _nextPosition ? (last, format) : null;
            return count;
        }
    }

    /// <summary>A frame was not sent after all, so every block that it touches must go again.</summary>
    public void Drop(Frame frame)
    {
        Placement place = frame.Placement;
        int vectors = place.Format(link.BlockBits).Vectors;
        long first = place.Grid.StartAt(place.DataPosition, vectors);
        lock (_gate)
        {
            _droppedFrames++;
            for (long start = first; start < place.DataPosition + place.Count; start += vectors)
            {
                Settle(start, Outcome.Unsent);
            }
        }
    }

    public void Fill(long start, Span<byte> data)
    {
        lock (_gate)
        {
            Segment? segment = _byBlock.GetValueOrDefault(start);
            long number = segment?.Number ?? _count;
            if (segment is null)
            {
                new RandomStream(link.Seed, RandomPurpose.BlockData, start).Fill(data);
            }

            // What was outstanding when it was chosen does not depend on how the stream is cut into frames.
            new SegmentHeader(
                segment?.Kind ?? SegmentKind.Idle, (uint)number, (ushort)(number - (segment?.OldestThen ?? _oldest))).Write(data);
            segment?.Body.CopyTo(data[SegmentHeader.Bytes..]);
        }
    }

    public void Acknowledge(long start, bool hasPassed) => Settle(start, hasPassed ? Outcome.Passed : Outcome.Failed);

    private void Settle(long start, Outcome outcome)
    {
        lock (_gate)
        {
            if (_byBlock.Remove(start, out Segment? segment))
            {
                _droppedFrames = outcome == Outcome.Unsent ? _droppedFrames : 0;
                segment.Outcome = source.IsFinite && _droppedFrames > MostDroppedFrames ? Outcome.Failed : outcome;
                _retransmissions += segment.IsRepeat && outcome != Outcome.Unsent ? 1 : 0;
                Monitor.Pulse(_gate);
            }
        }
    }

    private bool Choose(long start, long end, bool mayWait, CancellationToken stopping)
    {
        Hear(source.IsFinite ? start - ReturnChannel.DelayVectors : long.MinValue, stopping);
        Segment? segment = Next();
        if (segment is null && source.IsFinite && mayWait)
        {
            Hear(start, stopping);
            segment = Next();
        }

        if (segment is not null)
        {
            (segment.End, segment.Outcome, segment.OldestThen) = (end, null, _oldest);
            _onAir.Enqueue(_byBlock[start] = segment);
        }

        return segment is not null;
    }

    /// <summary>Takes the feedback for the blocks that end by a data position.</summary>
    private void Hear(long endedBy, CancellationToken stopping)
    {
        while (_onAir.TryPeek(out Segment? first) && (first.End <= endedBy || (!source.IsFinite && first.Outcome is not null)))
        {
            if (first.Outcome is not { } outcome)
            {
                stopping.ThrowIfCancellationRequested();
                Monitor.Wait(_gate, millisecondsTimeout: 20);
            }
            else if (outcome == Outcome.Unsent || (outcome == Outcome.Failed && first.Retries++ < retries))
            {
                _failed.Enqueue(_onAir.Dequeue());
            }
            else
            {
                if (outcome == Outcome.Failed)
                {
                    HasGivenUp = true;
                    source.GiveUp(first.Number);
                }

                _window[first.Number % _window.Length] = null;
                _free.Push(_onAir.Dequeue());
            }
        }

        while (_oldest < _count && _window[_oldest % _window.Length] is null)
        {
            _oldest++;
        }
    }

    private Segment? Next()
    {
        if (_failed.TryDequeue(out Segment? again))
        {
            again.IsRepeat = true;
            return again;
        }

        Segment segment = _free.TryPop(out Segment? free) ? free : new(new byte[source.BodyBytes]);
        if (_count - _oldest == _window.Length || source.Next(segment.Body) is not { } kind)
        {
            _free.Push(segment);
            return null;
        }

        (segment.Kind, segment.Number, segment.Retries, segment.IsRepeat) = (kind, _count, 0, false);
        return _window[_count++ % _window.Length] = segment;
    }

    private sealed class Segment(byte[] body)
    {
        public byte[] Body => body;

        public SegmentKind Kind { get; set; }

        public long Number { get; set; }

        public long OldestThen { get; set; }

        /// <summary>The data position at which its latest block ends.</summary>
        public long End { get; set; }

        public Outcome? Outcome { get; set; }

        /// <summary>Whether it has been in an earlier block.</summary>
        public bool IsRepeat { get; set; }

        public int Retries { get; set; }
    }
}
