using System.Numerics.Tensors;

namespace Stream1Bit.Pipeline;

/// <summary>
/// Frames from a capture with pilots, about which nothing else is known. Preambles are searched for wherever the data is not
/// verified to go on, so a block that comes early, after samples were lost unannounced, is still found.
/// </summary>
internal sealed class BlindFeed : IFrameFeed
{
    /// <summary>
    /// The vectors that are searched or followed at a time. It is fixed, so that results do not depend on timing.
    /// </summary>
    private const int Stretch = CarrierTracker.LongestInterval;

    /// <summary>Pilots that begin this near the end of what was followed may not have shown yet.</summary>
    private const int Unverified = 2 * PhaseDetector.Length;

    /// <summary>Lock that seems lost this near the next pilots was lost to them.</summary>
    private const int Slack = 16;

    /// <summary>After so many vectors without lock, the band is searched again.</summary>
    private const int VectorsBeforeSearch = 4096;

    /// <summary>A drift between the antennas is looked for in so many blocks at first, and then in one of so many.</summary>
    private const int ExaminedIntervals = 8;

    private readonly Capture _capture;
    private readonly SampleReader _reader;
    private readonly LinkOptions _options;
    private readonly DecodeOptions _decode;
    private readonly ChannelCache _channels;
    private readonly FitMonitor _monitor;
    private readonly LockReport _report;
    private readonly Preamble _preamble;
    private readonly PreambleFinder _finder;
    private readonly PreambleReader _preambles;

    // Positions are the source's. The transmitter's are greater by the shift.
    private long _expectedPosition, _shift, _intervals, _pilotsFound, _unlockedSincePilots;
    private Interval? _interval, _latest;

    /// <summary>Why there is no block, while there is none.</summary>
    private LossCause _absence = LossCause.BeforeSignal;

    public BlindFeed(Capture capture, LinkOptions options, DecodeOptions decode, ChannelCache channels, Action<string>? warn)
    {
        (_capture, _reader, _options, _decode, _channels) = (capture, capture.Reader, options, decode, channels);
        _preamble = new(options.Sounding, options.Mcs);
        _report = new(capture, options, _preamble, decode.Waveform, warn);
        _monitor = new(new(options, DrawsChannels: false, EstimatesGain: true), warn is null ? null : _report.WarnOfFit);
        _finder = new(_reader, _preamble, options.Whiten);
        _preambles = new(_preamble, options, decode.Waveform is null ? 0 : Waveform.WidestOffset);
        capture.Report(gain: null, isLocked: false);
    }

    public FeedResult Read(Frame frame, long mostVectors, int frameSize, CancellationToken stopping)
    {
        if (!_reader.Fill(1, stopping))
        {
            _report.NoteEnd();
            return FeedResult.End;
        }

        long position = _reader.Position, end;
        if (position != _expectedPosition)
        {
            _finder.Restart(position);
        }

        _interval = position >= _expectedPosition && position < _interval?.End ? _interval : null;
        while ((end = LookAhead(stopping)) == position)
        {
            if (_finder.Next == position)
            {
                Acquire(stopping);
            }
            else
            {
                _reader.Fill(_reader.Available + 1, stopping);
            }
        }

        (bool isLocked, long until) = LockAt(position);
        long available = Math.Min(mostVectors, Math.Min(end, until) - position);
        if (isLocked)
        {
            Place(frame, _interval!, available, frameSize, stopping);
        }
        else
        {
            frame.Placement = new(position, (int)Math.Min(available, frameSize), IntervalPart.Data, position, _options.Mcs);
            PassOver(frame.Count);
        }

        _expectedPosition = _reader.Position;
        return isLocked ? FeedResult.Frame : FeedResult.Unlocked;
    }

    /// <summary>The channel came out of the samples, so it is ready.</summary>
    public ChannelState? Channel(int milliseconds) => _interval?.State;

    public void Review(Frame frame) => _monitor.Review(frame);

    public void Close() => _capture.Dispose();

    public void Complete(bool wasInterrupted, CancellationToken givingUp)
    {
        _report.Notices.NoteDrift(_latest?.Tracker.Drift?.Found);
        _monitor.Complete(givingUp);
        _capture.WarnOfClipping();
        _report.Complete(wasInterrupted);
    }

    /// <summary>Follows and searches what comes next, and returns how far frames may go.</summary>
    private long LookAhead(CancellationToken stopping)
    {
        long position = _reader.Position, offset = position - _interval?.DataStart ?? -1;
        if (_interval is not { } interval || offset < 0)
        {
            long wanted = _interval?.DataStart ?? position + Stretch;
            _finder.SearchTo(_finder.ClearTo > position ? position : wanted, stopping);
            return Math.Min(wanted, _finder.ClearTo);
        }

        long end = Math.Min(interval.End, position + Stretch - offset % Stretch);
        int ahead = (int)(Math.Min(interval.End, end + IntervalTracker.LookAhead) - position);
        int furthest = (int)(Math.Min(interval.End, position + ahead + GainFollower.LookAhead) - position);
        bool isPaused = !_reader.FillUnlessPaused(furthest, stopping);
        IntervalTracker tracker = interval.Tracker;
        FollowGain(tracker.Gain, Math.Min(ahead, _reader.Available), furthest, stopping);
        tracker.Follow(position + _shift, Next(ahead));
        _report.Notices.NoteDrift(tracker.Drift is { IsSettled: true } ? tracker.Drift.Found : null);
        if (_reader.Available < ahead && !isPaused)
        {
            tracker.Lock.NoteEnd(tracker.FollowedTo);
        }

        end = Math.Min(end, position + _reader.Available);
        bool isBright = tracker.DimTo <= position + _shift;
        _finder.Skip(isBright ? tracker.FollowedTo - _shift - Unverified : position);
        if (!_finder.SearchTo(end + Slack, stopping) && isBright)
        {
            _finder.Skip(end);
        }

        return Math.Min(end, _finder.ClearTo);
    }

    /// <summary>The next vectors, as far as they have come.</summary>
    private ReadOnlySpan<float> Next(int vectors) => _reader.Window[..(Math.Min(vectors, _reader.Available) * 2 * _options.Rx)];

    /// <summary>Pilots are dimmer than data, so a step is one of gain only if no preamble starts there.</summary>
    private void FollowGain(GainFollower gain, int vectors, int furthest, CancellationToken stopping)
    {
        long position = _reader.Position + _shift;
        if (gain.Examine(position, Next(furthest), position + vectors) is { } step)
        {
            _finder.SearchTo(step - _shift + Slack, stopping);
            gain.CancelFrom(_finder.Next + _shift - Slack ?? long.MaxValue);
        }
    }

    private (bool IsLocked, long Until) LockAt(long position)
    {
        if (_interval is not { } interval)
        {
            return (false, long.MaxValue);
        }

        (bool isLocked, long until) = interval.Tracker.Lock.At(position + _shift);
        long end = Math.Min(interval.End, _finder.Next ?? long.MaxValue);
        until = until == long.MaxValue || (isLocked && end - (until - _shift) <= Slack) ? end : until - _shift;
        return (isLocked, until);
    }

    private void Place(Frame frame, Interval interval, long available, int frameSize, CancellationToken stopping)
    {
        long position = _reader.Position;
        frame.Placement = new IntervalLayout(_options, IsTracked: true)
            .Place(interval.Start + _shift, interval.State.Mcs, position + _shift, available, frameSize) with
        {
            ChannelIndex = _intervals - 1,
        };
        frame.Carrier = interval.Tracker.Carrier(frame.Position, frame.Count, frame.Buffers.Wander);
        _reader.Read(frame.Buffers.Received, interval.Found.Gain, stopping);
        interval.Tracker.Gain.Undo(frame.Position, frame.Buffers.Received);
        _report.NoteFrame(frame, interval.Found, interval.Tracker.Lock.Fits);

        // Nobody can know where a front end's own count of the symbols starts.
        _decode.Assign(frame, _decode.Waveform is null ? position : frame.Position);
    }

    private void PassOver(int vectors)
    {
        _reader.Advance(vectors);
        _report.NoteLost(vectors, _interval is null ? _absence : _interval.Tracker.Lock.IsFaint ? LossCause.Faded : LossCause.Astray);
        bool isTime = _unlockedSincePilots < VectorsBeforeSearch && (_unlockedSincePilots += vectors) >= VectorsBeforeSearch;
        if (isTime && _pilotsFound > 0)
        {
            _capture.SearchAgain();
        }
    }

    private void Acquire(CancellationToken stopping)
    {
        (long start, int length) = (_reader.Position, _options.Sounding.Length);
        _finder.Restart(start + 1);
        _interval = null;
        _reader.Fill(length, stopping);
        if (_reader.Available < length || !TensorPrimitives.IsFiniteAll(Next(length)))
        {
            return;
        }

        _report.NotePilots();
        _pilotsFound++;
        _unlockedSincePilots = 0;
        bool watchesDrift = _pilotsFound <= ExaminedIntervals || _pilotsFound % ExaminedIntervals == 0;
        _report.Notices.NoteDrift(
            _latest?.Tracker.Drift?.Found ?? (watchesDrift ? PhaseDrift.InPilots(_preamble, Next(length)) : null));

        Interval? interval = null;
        _channels.PrepareNow(() => (interval = ReadPreamble(start, Next(length), watchesDrift))?.State, stopping);
        _absence = interval is null ? LossCause.FalsePreamble : LossCause.NoPreamble;
        if (interval is not null)
        {
            _interval = _latest = interval;
            _intervals++;
            _capture.Oversampling.Stop();
            _report.NoteInterval(interval.Found, start + _shift, Next(length));
        }
    }

    /// <summary>The block that a preamble opens, or null if it is a false one.</summary>
    private Interval? ReadPreamble(long start, ReadOnlySpan<float> samples, bool watchesDrift)
    {
        // A transmitter in another mode is still decoded, so that the diagnosis of the fit can speak too.
        BlindAcquisition found = _preambles.Read(samples);
        if (!found.IsVerified && (_report.HasVerified || WrongSettings.OtherMcs(_preamble, samples) is null))
        {
            return null;
        }

        _shift = (found.IntervalStart ?? Foreseen(start + _shift)) - start;

        // The capture's own ADC has already quantised it, at steps that we cannot know exactly.
        var state = new ChannelState(_options, found.Model) { Adc = null };
        var tracker = new IntervalTracker(state, found, start + _shift, samples, _latest?.Tracker)
        {
            Drift = watchesDrift ? new() : null,
        };
        long end = start + Math.Min(_options.Coherence, long.MaxValue / 4);
        return new(start, start + _preamble.Length, end, found, state, tracker);
    }

    /// <summary>A block whose header cannot be read, and that is only a little early or late, has slipped.</summary>
    private long Foreseen(long start) =>
        _intervals > 0 && Math.IEEERemainder(start, _options.Coherence) is >= -Unverified and <= Unverified and var slip
            ? start - (long)slip
            : Math.Max(0, start);

    private sealed record Interval(
        long Start, long DataStart, long End, BlindAcquisition Found, ChannelState State, IntervalTracker Tracker);
}
