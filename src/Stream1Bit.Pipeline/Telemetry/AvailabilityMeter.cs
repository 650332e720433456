namespace Stream1Bit.Pipeline;

/// <summary>Why some vectors were not decoded.</summary>
internal enum GapKind
{
    /// <summary>They were offered, and the computer was too late for them. That is no error of the link.</summary>
    Dropped,

    /// <summary>They were offered while the receiver had no lock.</summary>
    Unlocked,

    /// <summary>They are missing from the input, and were never offered.</summary>
    Lost,

    /// <summary>Their time went by while a live input delivered nothing.</summary>
    Silent,
}

/// <summary>
/// Cuts a coded link's time into seconds, and judges each by the blocks that end in it. The producer hears of a gap before the
/// frames ahead of it are decoded, so gaps wait their turn.
/// </summary>
internal sealed class AvailabilityMeter(double symbolRate, int blockBits)
{
    private const double SevereShare = 0.3;

    private readonly AvailabilityRule _rule = new();
    private readonly List<(long OfferedBefore, long Vectors, GapKind Kind)> _waiting = [];

    // Time is counted in vectors. Lost and silent ones take time, but were not offered.
    private long _time, _offered, _second;
    private long _blocks, _erroredBlocks, _missing;
    private int _blockVectors = int.MaxValue;
    private bool _hasDefect, _hasHadLock;

    /// <summary>Whether the computer's drops were the only gaps since the last data. Null if there was no gap.</summary>
    private bool? _wasOnlyLate;

    public Availability Counts => _rule.Counts;

    public void AddGap(long offeredBefore, long vectors, GapKind kind)
    {
        if (_waiting is [.., var last] && last.Kind == kind
            && last.OfferedBefore + OfferedOf(last.Vectors, kind) == offeredBefore)
        {
            _waiting[^1] = last with { Vectors = last.Vectors + vectors };
        }
        else
        {
            _waiting.Add((offeredBefore, vectors, kind));
        }

        PassGaps();
    }

    public void AddFrame(Frame frame)
    {
        Placement place = frame.Placement;
        _blockVectors = frame.IsData ? place.Format(blockBits).Vectors : _blockVectors;
        if (frame.Blocks.Lost.Blocks is > 0 and var lost && _wasOnlyLate != true)
        {
            // They lie end to end before the next whole block. Those of earlier seconds were counted with their gap.
            long end = _time + place.Grid.StartAt(place.DataPosition + _blockVectors - 1, _blockVectors) - place.DataPosition;
            AddErrored(Math.Min(lost - 1, (end - StartOf(_second) - 1) / _blockVectors));
            AddBlock(end, hasPassed: false);
        }

        foreach (BlockInFlight block in frame.Blocks.Finished)
        {
            AddBlock(_time + block.Start + block.Format.Vectors - place.DataPosition, block.HasPassed);
        }

        _wasOnlyLate = frame.IsData ? null : _wasOnlyLate;
        (_time, _offered, _hasHadLock) = (_time + frame.Count, _offered + frame.Count, true);
        PassGaps();
    }

    public void Close()
    {
        if (_time > 0)
        {
            CloseSeconds(SecondOf(_time - 1) + 1, default);
        }

        _rule.Settle();
    }

    private static long OfferedOf(long vectors, GapKind kind) => kind is GapKind.Lost or GapKind.Silent ? 0 : vectors;

    private void AddBlock(long end, bool hasPassed)
    {
        // On a very slow link, the seconds that lie within a block share its fate.
        CloseSeconds(SecondOf(end - 1), new(!hasPassed, !hasPassed, 0));
        (_blocks, _erroredBlocks) = (_blocks + 1, _erroredBlocks + (hasPassed ? 0 : 1));
    }

    private void AddErrored(long blocks) => (_blocks, _erroredBlocks) = (_blocks + blocks, _erroredBlocks + blocks);

    private void PassGaps()
    {
        for (; _waiting is [var (offeredBefore, vectors, kind), ..] && offeredBefore <= _offered; _waiting.RemoveAt(0))
        {
            if (kind != GapKind.Dropped)
            {
                MissUntil(_time + vectors, kind);
            }

            _wasOnlyLate = kind == GapKind.Dropped && _wasOnlyLate != false;
            _time += vectors;
            _offered += OfferedOf(vectors, kind);
        }
    }

    private void MissUntil(long end, GapKind kind)
    {
        CloseSeconds(SecondOf(_time), default);
        Miss(Math.Min(end, StartOf(_second + 1)) - _time, kind);
        if (SecondOf(end - 1) > _second)
        {
            AddErrored((StartOf(_second + 1) - _time) / _blockVectors);
            CloseSeconds(SecondOf(end - 1), new(IsErrored: true, IsSevere: true, 0));
            Miss(end - StartOf(_second), kind);
        }
    }

    /// <summary>The search for the first lock is no defect of the link, unless it takes much of a second.</summary>
    private void Miss(long vectors, GapKind kind)
    {
        _missing += vectors;
        _hasDefect |= kind == GapKind.Silent || (kind == GapKind.Unlocked && _hasHadLock);
    }

    /// <summary>Moves on to a second. Those that had nothing of their own get the verdict <paramref name="blank"/>.</summary>
    private void CloseSeconds(long next, SecondVerdict blank)
    {
        if (next <= _second)
        {
            return;
        }

        bool isSevere = _hasDefect || _missing >= SevereShare * symbolRate
            || (_erroredBlocks > 0 && _erroredBlocks >= SevereShare * _blocks - 1e-9);
        _rule.Add(_blocks == 0 && !isSevere ? blank : new(isSevere || _erroredBlocks > 0, isSevere, _erroredBlocks));
        _rule.Add(blank, next - _second - 1);
        (_second, _blocks, _erroredBlocks, _missing, _hasDefect) = (next, 0, 0, 0, false);
    }

    private long SecondOf(long time) => (long)(time / symbolRate);

    private long StartOf(long second) => (long)Math.Ceiling(second * symbolRate);
}
