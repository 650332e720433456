namespace Stream1Bit;

/// <summary>
/// Says where in a block the receiver has lock. It is lost where the signal falls to the noise, or strays from the
/// constellation. It returns with the signal only if the phase is still where it was expected, since the data cannot tell a
/// quarter turn. Otherwise it waits for the next preamble.
/// </summary>
/// <param name="noiseShare">The level of noise alone over that of the data.</param>
/// <param name="fitVariance">That of a <see cref="PhaseReading.Fit"/> in lock.</param>
/// <param name="carrier">Follows the block's carrier.</param>
/// <param name="hasFitted">Whether an earlier block has.</param>
internal sealed class LockWatch(double noiseShare, double fitVariance, PhaseSmoother carrier, bool hasFitted)
{
    /// <summary>In cycles: how far the phase may move while lock is lost, and how unsure of it the filter may grow.</summary>
    private const double MostMove = 0.03, MostDeviation = 0.04;

    private const int FirstReadings = 8;

    private readonly Verdict _faint = new(mostStep: 2), _astray = new(mostStep: 6);
    private readonly Queue<(long Position, bool IsLocked)> _changes = [];
    private readonly double _noiseOdds = -Math.Log(noiseShare), _oddsPerLevel = 1 / noiseShare - 1;
    private PhaseFilter? _atLoss;
    private bool _isLocked = true, _isLostForGood;
    private (int Count, double Sum) _firstFits, _allFits;

    public bool IsFaint => _faint.IsWrong;

    /// <summary>Whether this block's own data lies on the constellation, as far as its noise lets that be told.</summary>
    public bool Fits => _allFits.Sum > 0.5 * _allFits.Count - 3 * Math.Sqrt(fitVariance * _allFits.Count);

    /// <summary>Until the data has fitted once, a bad fit is taken for wrong settings, which a diagnosis can name.</summary>
    public bool HasFitted { get; private set; } = hasFitted;

    /// <summary>Whether there is lock at a position, and until where that is known to hold. Positions only go forward.</summary>
    public (bool IsLocked, long Until) At(long position)
    {
        while (_changes.TryPeek(out (long Position, bool IsLocked) next) && next.Position <= position)
        {
            _isLocked = _changes.Dequeue().IsLocked;
        }

        return (_isLocked, _changes.Count > 0 ? _changes.Peek().Position : long.MaxValue);
    }

    /// <summary>Takes each vector's level over that of the data.</summary>
    public void AddLevels(long position, ReadOnlySpan<float> levels)
    {
        // Data this weak cannot be told from noise by its level.
        for (int i = 0; i < levels.Length && noiseShare < 0.6; i++)
        {
            if (_faint.Add(position + i, _noiseOdds - _oddsPerLevel * levels[i]))
            {
                Reconsider(_faint.Since, position + i);
            }
        }
    }

    public void AddFit(long position, double fit)
    {
        _allFits = (_allFits.Count + 1, _allFits.Sum + fit);
        if (!HasFitted && _firstFits.Count < FirstReadings)
        {
            _firstFits = (_firstFits.Count + 1, _firstFits.Sum + fit);
            HasFitted = _firstFits.Sum > 0.6 * FirstReadings;
        }
        else if (HasFitted && _astray.Add(position, (0.3 - fit) / (2 * fitVariance)))
        {
            Reconsider(_astray.Since, position);
        }
    }

    /// <summary>The samples end at a position, for now or for good.</summary>
    public void NoteEnd(long position)
    {
        if (!IsFaint && _faint.Conclude())
        {
            Reconsider(_faint.Since, position);
        }
    }

    /// <summary>They go on at a position after a gap.</summary>
    public void NoteGap(long position)
    {
        if (!IsSure(carrier.Predict(position)))
        {
            _isLostForGood = true;
            _changes.Enqueue((position, false));
        }
    }

    private static bool IsSure(PhaseFilter belief) => belief.PhaseVariance < MostDeviation * MostDeviation;

    private void Reconsider(long since, long now)
    {
        if (_faint.IsWrong || _astray.IsWrong)
        {
            _atLoss ??= carrier.Predict(now);
            _changes.Enqueue((since, false));
        }
        else if (_atLoss is { } before && !_isLostForGood)
        {
            PhaseFilter expected = before.At(now, carrier.PhaseNoise);
            double moved = Math.Abs(Math.IEEERemainder(carrier.Predict(now).Phase.Cycles - expected.Phase.Cycles, 1));
            (_atLoss, _isLostForGood) = (null, !IsSure(expected) || moved > MostMove + 2 * Math.Sqrt(expected.PhaseVariance));
            _changes.Enqueue((since, !_isLostForGood));
        }
    }
}
