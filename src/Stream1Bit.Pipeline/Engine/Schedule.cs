namespace Stream1Bit.Pipeline;

/// <summary>
/// When a run starts and ends, what is due by when, and how much of it has been offered. The producer moves it on, and
/// any thread may read it.
/// </summary>
internal sealed class Schedule(RunOptions run)
{
    /// <summary>The clock starts with the first frame, but a timed run waits no longer than this for it.</summary>
    public static readonly TimeSpan StartAllowance = TimeSpan.FromSeconds(1);

    /// <summary>A paced link is on time while it is no later than this, or than this share of the run.</summary>
    private const double OnTimeSeconds = 0.025, OnTimeShare = 0.001;

    /// <summary>A timestamp that never comes, and that can still be added to.</summary>
    private const long Never = long.MaxValue / 4;

    private readonly Lock _gate = new();
    private readonly Pacer _pacer = new(run.Clock, run.Rate);
    private long _start = Never, _offered, _limit = run.Vectors ?? long.MaxValue;
    private int _nextFrame = 1;

    public double? Rate
    {
        get
        {
            lock (_gate)
            {
                return _pacer.Rate;
            }
        }
    }

    /// <summary>The timestamp from which the run is counted. It lies ahead until the clock has started.</summary>
    public long Start => Volatile.Read(ref _start);

    public long Deadline => run.Duration is { } duration ? Start + Ticks(duration) : Never;

    public long Offered => Volatile.Read(ref _offered);

    /// <summary>Whether frames that are too late are discarded, rather than waited for.</summary>
    public bool Drops => run.OnOverload != OverloadPolicy.Wait && Rate is not null;

    public static bool IsOnTime(double secondsLate, double secondsRun) =>
        secondsLate <= Math.Max(OnTimeSeconds, OnTimeShare * secondsRun);

    public long Ticks(TimeSpan time) => (long)Math.Min(time.TotalSeconds * run.Clock.TimestampFrequency, Never);

    /// <summary>Begins the wait for the first frame.</summary>
    public void Open() => StartAt(run.Duration is null ? Never : run.Clock.GetTimestamp() + Ticks(StartAllowance));

    /// <summary>Starts the clock, and returns false if the allowance has run out and started it already.</summary>
    public bool TryStartNow()
    {
        long now = run.Clock.GetTimestamp();
        bool isInTime = now <= Start;
        if (isInTime)
        {
            StartAt(now);
        }

        return isInTime;
    }

    /// <summary>Paces from now on, and forgives any backlog.</summary>
    public void SetRate(double? rate)
    {
        lock (_gate)
        {
            _pacer.Restart(rate, _offered, Math.Max(_start, run.Clock.GetTimestamp()));
        }
    }

    /// <summary>Notes the size of the frame that is to be offered next, and returns when its last vector is due.</summary>
    public long Plan(int vectors)
    {
        lock (_gate)
        {
            _nextFrame = vectors;
            return _pacer.DueAt(_offered + vectors);
        }
    }

    public void NoteOffer(int vectors) => Interlocked.Add(ref _offered, vectors);

    /// <summary>The data has ended, so no more is due.</summary>
    public void NoteEnd() => Volatile.Write(ref _limit, Offered);

    /// <summary>The timestamp after which a frame that is due then is no longer worth waiting for.</summary>
    public long LastChance(long due) =>
        Drops ? due + Ticks(run.MaxLatency) : Deadline + (Rate is null ? 0 : Ticks(run.MaxLatency));

    /// <summary>A paced run offers exactly rate × duration vectors, unless waiting has left it too far behind.</summary>
    public long Remaining() =>
        run.Duration is null ? _limit - Offered
        : !Drops && run.Clock.GetTimestamp() >= LastChance(Deadline) ? 0
        : Backlog(Deadline);

    /// <summary>The vectors that are due by a timestamp and have not been offered. Flat out, all are due.</summary>
    public long Backlog(long timestamp)
    {
        lock (_gate)
        {
            return Math.Max(0, Math.Min(_limit, _pacer.CountBy(Math.Max(_start, Math.Min(timestamp, Deadline)))) - _offered);
        }
    }

    /// <summary>The backlog of a paced link whose next frame is late, and otherwise 0.</summary>
    public long Overdue(long timestamp)
    {
        lock (_gate)
        {
            double Since(long earlier) => (double)(timestamp - earlier) / run.Clock.TimestampFrequency;
            return _pacer.Rate is null || IsOnTime(Since(Math.Min(_pacer.DueAt(_offered + _nextFrame), Deadline)), Since(_start))
                ? 0
                : Backlog(timestamp);
        }
    }

    private void StartAt(long timestamp)
    {
        lock (_gate)
        {
            _pacer.Restart(_pacer.Rate, 0, _start = timestamp);
        }
    }
}
