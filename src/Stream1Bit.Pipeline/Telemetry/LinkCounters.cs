namespace Stream1Bit.Pipeline;

/// <summary>A run's counters. The engine's threads add to them a frame at a time, and snapshots are read off them.</summary>
internal sealed partial class LinkCounters
{
    private readonly LinkOptions _options;
    private readonly RunOptions _run;
    private readonly Lock _gate = new();
    private readonly FrameResults _results, _resultsSinceReset;
    private readonly DelayHistogram _latencies = new();
    private readonly AvailabilityMeter? _availability;
    private readonly List<StageClock> _stageClocks = [];
    private readonly ScatterSampler _scatter;
    private readonly TaskCompletionSource _firstFrame = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Tally _atStart;
    private Func<IReadOnlyList<QueueDepth>> _queueDepths = () => [];
    private long? _closedAt;
    private long _overdueAtClose, _lastTime;
    private long _vectors, _dropped, _degraded, _pilots, _unlocked, _channels, _cacheHits, _preparations;
    private long _dataBits, _dataVectors, _wholeBlockVectors;

    // In vectors: the time without signal, the part of it that the input is about to declare lost, and all other losses.
    private double _silent;
    private long _silentAndLost, _lost;
    private bool _isSilent;
    private TimeSpan _preparationTime, _lastLatency;
    private (long Retunes, long Resets) _changes;
    private (long Index, LinkModel Model, double? Cfo)? _channel;
    private double? _inrDb, _sampleRate;
    private Waveform? _waveform;
    private bool _isReadingSamples;
    private (double ExcessDb, double AttenuationDb)? _fade;
    private Mcs? _mcs;
    private long _mcsChanges;
    private Reception _reception;
    private Tally _atReset;

    public LinkCounters(LinkOptions options, RunOptions run)
    {
        _options = options;
        _run = run;
        Schedule = new(run);
        (_scatter, Spectrum) = (new(run.SampleSymbols), new(options.Rx, run.SampleSymbols));
        _availability = options.IsCoded ? new(SymbolRate, options.BlockBits) : null;
        (_results, _resultsSinceReset) = (new(options), new(options));
        _window.Enqueue(_atReset = _atStart = TallyAt(0));
    }

    /// <summary>Completes when the first frame has been decoded or dropped.</summary>
    public Task FirstFrame => _firstFrame.Task;

    public Schedule Schedule { get; }

    /// <summary>The vectors in a second of the link's own time.</summary>
    public double SymbolRate => GivenSymbolRate ?? Fade.UsualSymbolRate;

    /// <summary>What the producer is waiting for.</summary>
    public Holdup Holdup { get; set; }

    /// <summary>Whether the consumer is in a sink.</summary>
    public bool IsInSink { get; set; }

    /// <summary>What the pictures need of the next frame.</summary>
    public FrameContents Wanted =>
        (_scatter.IsWanted ? FrameContents.Estimates : 0)
        | (!_isReadingSamples && Spectrum.IsWanted ? FrameContents.Received : 0);

    public SpectrumSampler Spectrum { get; }

    private double? GivenSymbolRate => _run.SymbolRate ?? _options.Fade?.SymbolRate ?? _run.Rate;

    /// <summary>The link decodes samples, which are given to <see cref="Spectrum"/> as they are read.</summary>
    public void NoteSamples(Waveform? waveform, double? sampleRate) =>
        (_isReadingSamples, _waveform, _sampleRate) = (true, waveform, sampleRate);

    public StageClock NewStageClock()
    {
        lock (_gate)
        {
            _stageClocks.Add(new(_run.Clock));
            return _stageClocks[^1];
        }
    }

    public void WatchQueues(Func<IReadOnlyList<QueueDepth>> depths) => _queueDepths = depths;

    /// <summary>Counts whatever was due but never decoded, whether it was not yet offered or was given up on the way.</summary>
    public void Close(long? stoppedAt)
    {
        lock (_gate)
        {
            long end = stoppedAt ?? _run.Clock.GetTimestamp();
            long givenUp = Schedule.Offered - _vectors - _dropped, late = Schedule.Overdue(end);
            long missed = Schedule.Rate is null ? 0 : givenUp + late;

            // What a source has not delivered was not the link's to drop.
            _overdueAtClose = !Schedule.Drops ? missed : Holdup == Holdup.Source ? late : 0;
            _dropped += missed - _overdueAtClose;
            bool wasHeldUp = givenUp + late > 0 || Holdup == Holdup.Channel || _vectors + _dropped == 0;
            _closedAt = wasHeldUp ? Math.Max(_lastTime, Math.Min(end, Schedule.Deadline)) : _lastTime;
            _availability?.Close();
        }
    }

    public void NoteReception(Reception reception)
    {
        lock (_gate)
        {
            long lost = reception.Lost - _reception.Lost, counted = Math.Min(lost, _silentAndLost);
            if (lost > counted)
            {
                _availability?.AddGap(Schedule.Offered, lost - counted, GapKind.Lost);
                _lost += lost - counted;
            }

            _silentAndLost -= counted;
            _reception = reception;
        }
    }

    /// <summary>A live input has been without signal for so much longer.</summary>
    public void NoteSilence(double seconds)
    {
        lock (_gate)
        {
            long before = (long)_silent;
            _silent += seconds * SymbolRate;
            _isSilent = true;
            if ((long)_silent > before)
            {
                _availability?.AddGap(Schedule.Offered, (long)_silent - before, GapKind.Silent);
            }
        }
    }

    /// <summary>Samples flow again, and say that so much of the silence is missing from them. That time counts once.</summary>
    public void NoteSignalBack(double missingSeconds)
    {
        lock (_gate)
        {
            _isSilent = false;
            _silentAndLost = (long)(missingSeconds * SymbolRate);
        }
    }

    public void NoteChannel(bool isCacheHit)
    {
        lock (_gate)
        {
            (_channels, _cacheHits) = (_channels + 1, _cacheHits + (isCacheHit ? 1 : 0));
        }
    }

    public void NotePreparation(TimeSpan took)
    {
        lock (_gate)
        {
            (_preparations, _preparationTime) = (_preparations + 1, _preparationTime + took);
        }
    }

    public void NoteDrop(int vectors, bool isUnlocked)
    {
        lock (_gate)
        {
            _availability?.AddGap(Schedule.Offered - vectors, vectors, isUnlocked ? GapKind.Unlocked : GapKind.Dropped);
            _dropped += vectors;
            _unlocked += isUnlocked ? vectors : 0;
            _lastTime = _run.Clock.GetTimestamp();
        }

        _firstFrame.TrySetResult();
    }

    public void NoteFrame(Job job)
    {
        Frame frame = job.Frame;
        lock (_gate)
        {
            if (job.Changes.Resets != _changes.Resets)
            {
                _atReset = TallyAt(0);
                _resultsSinceReset.Restart(frame.Placement.Mcs);
                _latencies.Reset();
            }

            (_changes, _lastTime) = (job.Changes, _run.Clock.GetTimestamp());
            _latencies.Add(_lastLatency = _run.Clock.GetElapsedTime(job.Due, _lastTime));
            _vectors += frame.Count;
            _degraded += frame.IsDegraded ? frame.Count : 0;
            _pilots += frame.IsData ? 0 : frame.Count;
            _dataBits += frame.IsData ? (long)frame.Count * frame.Placement.Mcs.BitsPerVector : 0;
            _dataVectors += frame.IsData ? frame.Count : 0;
            _wholeBlockVectors += _options.IsCoded ? frame.Results.Coded[0].Vectors - frame.Blocks.Lost.Vectors : 0;
            _channel =
                (frame.Placement.ChannelIndex, frame.Model, frame.Carrier?.Frequency ?? frame.State.Carrier?.Phase.Frequency);
            _inrDb = frame.State.Believed.Whitener?.InrDb;
            long last = frame.Position + frame.Count - 1;
            _fade = frame.State.Fading is { } fading ? (fading.ExcessAt(last), fading.Fade.AttenuationAt(last)) : null;
            _mcsChanges += frame.IsData && _mcs is { } before && before != frame.Placement.Mcs ? 1 : 0;
            _mcs = frame.IsData ? frame.Placement.Mcs : _mcs;
            _results.Add(frame.Results);
            _resultsSinceReset.Add(frame.Results);
            _availability?.AddFrame(frame);
        }

        _scatter.Take(frame);
        Spectrum.Take(Spectrum.IsWanted && !_isReadingSamples ? frame.Received : []);
        _firstFrame.TrySetResult();
    }

    private Tally TallyAt(double seconds) =>
        new(seconds, _vectors, _dataBits, _dropped - _unlocked, _degraded, [.. _results.Errors.Select(counter => counter.Total)],
            [.. _results.Coded], _run.Packets?.Invoke())
        {
            MissingVectors = _unlocked + _lost + _silent,
            DataVectors = (_dataVectors, _wholeBlockVectors),
        };
}
