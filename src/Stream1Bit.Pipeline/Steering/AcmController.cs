namespace Stream1Bit.Pipeline;

/// <summary>
/// Steers an emulated link through a fade and from mode to mode. The level is reviewed at fixed positions and the mode at
/// block boundaries, and a frame ends wherever either changes, so nothing depends on how the stream is cut into frames.
/// </summary>
internal sealed class AcmController(LinkOptions link)
{
    /// <summary>
    /// How often the level is reviewed, and how far it may be from nominal before the detectors are made again.
    /// </summary>
    private const int LevelInterval = 1024;
    private const double LevelToleranceDb = 1.5;

    /// <summary>How much later the transmitter hears of the level, and how far ahead it trusts the level's trend.</summary>
    private const int LevelDelay = 2048;
    private const double MostTrendDb = 3;

    /// <summary>A channel that holds so many blocks ends with a whole one. Through shorter channels a block runs on.</summary>
    private const int LeastBlocksInChannel = 3;

    private readonly OuterLoopMargin _margin = new(link.Iterations);
    private IChannelPlan? _plan;
    private long _intervalStart, _expected, _nextBlock, _nextLevel;
    private AcmState _state;
    private AcmState? _pending;

    /// <summary>Null until a mode has been chosen on this channel.</summary>
    private (Mcs? From, ChannelQuality Quality, Mcs To)? _lastChoice;

    public ReturnChannel Return { get; } = new();

    /// <summary>Gives a frame its mode and its blocks, and ends it where those or the level change.</summary>
    /// <param name="place">The frame, within one part of one channel.</param>
    /// <param name="opening">That channel as it opens.</param>
    /// <param name="channelEnd">The position at which it ends.</param>
    /// <param name="stopping">Ends a wait for reports.</param>
    public (Placement Place, ChannelState State) Steer(
        Placement place, ChannelState opening, long channelEnd, CancellationToken stopping)
    {
        if (place.Part != IntervalPart.Data)
        {
            return (place with { Mcs = opening.Plan!.Opening }, opening);
        }

        if (_plan != opening.Plan || _intervalStart != place.IntervalStart || _expected != place.DataPosition)
        {
            Open(place, opening);
        }

        long end = place.DataPosition + Math.Min(place.Count, ReturnChannel.LongestFrame);
        while (_pending?.From == place.DataPosition || (_pending is null && Math.Min(_nextBlock, _nextLevel) < end))
        {
            (_state, _pending) = _pending is { } due ? (due, null) : (_state, Review(place, channelEnd, stopping));
        }

        int count = (int)(Math.Min(end, _pending?.From ?? end) - place.DataPosition);
        return (place with { Count = count, Mcs = _state.Mcs, Grid = _state.Grid },
            _plan!.StateFor(_state.Mcs, _state.NominalDb));
    }

    /// <summary>Follows each frame that has been steered, at the length that it came to have.</summary>
    public void NoteSent(Frame frame)
    {
        _expected = frame.IsData ? frame.Placement.DataPosition + frame.Count : _expected;
        Return.NoteSent(frame);
    }

    private void Open(Placement place, ChannelState opening)
    {
        long at = place.DataPosition;
        if (!link.Adapts)
        {
            (_state, _nextBlock) = (new(at, link.Mcs, default, 0), long.MaxValue);
        }
        else if (_plan is null || _expected != at)
        {
            long blocks = _plan is null ? 0 : _state.Grid.NumberAt(_expected + Vectors(_state) - 1, Vectors(_state));
            (_state, _nextBlock) = (new(at, opening.Plan!.Opening, new(at, blocks), 0), at);
        }
        else
        {
            // A block that is under way is finished as it began.
            _nextBlock = _state.Grid.StartAt(at + Vectors(_state) - 1, Vectors(_state));
        }

        _state = _state with { NominalDb = opening.Fading?.NominalDb ?? 0 };
        (_plan, _intervalStart, _pending, _lastChoice) = (opening.Plan, place.IntervalStart, null, null);
        _nextLevel = link.Fade is null ? long.MaxValue : at;
    }

    /// <summary>Holds the next review, and returns the course from there on if that is a new one.</summary>
    private AcmState? Review(Placement place, long channelEnd, CancellationToken stopping)
    {
        long at = Math.Min(_nextBlock, _nextLevel), position = place.Position + at - place.DataPosition;
        AcmState next = _state;
        if (at == _nextLevel)
        {
            bool isNear = Math.Abs(link.Fade!.AttenuationAt(position) - next.NominalDb) <= LevelToleranceDb;
            (next, _nextLevel) = (isNear ? next : next with { NominalDb = _plan!.NominalAt(position) }, at + LevelInterval);
        }

        if (at == _nextBlock)
        {
            Mcs mcs = Choose(position, next.NominalDb, stopping);
            long vectors = new BlockFormat(mcs, link.BlockBits).Vectors, left = channelEnd - position - vectors;
            bool isLast = left >= 0 && left < vectors && link.Coherence - link.Sounding.Length >= LeastBlocksInChannel * vectors;
            int padding = isLast ? (int)left : 0;
            if (mcs != next.Mcs || padding != next.Grid.Padding)
            {
                next = next with { Mcs = mcs, Grid = new(at, next.Grid.NumberAt(at, Vectors(next)), padding) };
            }

            _nextBlock = at + vectors + padding;
        }

        return next == _state ? null : next with { From = at };
    }

    private Mcs Choose(long position, double nominalDb, CancellationToken stopping)
    {
        while (Return.Hear(position, stopping) is { } block)
        {
            // A block that met a sudden fade says nothing of the model.
            const double SuddenDb = 0.5;
            bool wasSudden =
                link.Fade is { } fade && fade.AttenuationAt(block.End) - Expected(block.Start, block.End) >= SuddenDb;

            // Nor does a failure in the lowest mode: backing off further would only slow the recovery from an outage.
            if (!wasSudden && (block.HasPassed || block.Mcs != link.Mcs))
            {
                _margin.Take(block, position);
            }
        }

        // Tenths of a dB are fine enough, and let a choice stand for many blocks.
        double attenuationDb = Math.Ceiling(10 * Expected(position, position + Vectors(_state))) / 10;
        var quality = new ChannelQuality(nominalDb, attenuationDb, _margin.Db);
        Mcs? current = _lastChoice is null ? null : _state.Mcs;
        if (_lastChoice is not { } last || last.From != current || last.Quality != quality)
        {
            _lastChoice = (current, quality, _plan!.Choose(current, quality));
        }

        return _lastChoice.Value.To;
    }

    /// <summary>
    /// The attenuation that the transmitter must allow for by a block's end, from what it has heard by its start.
    /// </summary>
    private double Expected(long start, long end)
    {
        if (link.Fade is not { } fade)
        {
            return 0;
        }

        long heard = Math.Max(0, start - LevelDelay);
        double level = fade.AttenuationAt(heard), rise = level - fade.AttenuationAt(Math.Max(0, heard - LevelDelay));
        return level + Math.Clamp(rise / LevelDelay * (end - heard), 0, MostTrendDb);
    }

    private int Vectors(AcmState state) => new BlockFormat(state.Mcs, link.BlockBits, state.Grid.Padding).Vectors;

    /// <summary>How the link is run from a data position on.</summary>
    private readonly record struct AcmState(long From, Mcs Mcs, BlockGrid Grid, double NominalDb);
}
