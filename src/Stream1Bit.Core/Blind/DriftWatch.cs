namespace Stream1Bit;

/// <summary>
/// Compares the signal's subspace at the start of a coherence interval with that at times ever further from it, so that a drift
/// between the antennas shows whatever its speed.
/// </summary>
internal sealed class DriftWatch
{
    /// <summary>After a rotation by so many cycles, which antennas drift and how fast is clear.</summary>
    private const double ClearCycles = 0.1;

    private ComplexMatrix? _first;
    private long _firstAt, _nextAt;
    private bool _isSuspected;

    /// <summary>The latest drift that two comparisons in a row have shown.</summary>
    public PhaseDrift? Found { get; private set; }

    /// <summary>Whether later comparisons would add nothing to that.</summary>
    public bool IsSettled { get; private set; }

    /// <summary>Takes a tile of received vectors, and the linear estimates of their symbols.</summary>
    public void Add(SignalTile received, SignalTile estimates)
    {
        // With fewer antennas, a change of the subspace has too many explanations.
        bool canTell = received.Antennas >= 2 * estimates.Antennas && received.Count == SignalTile.Width;
        if (!canTell || received.Position < _nextAt || IsSettled)
        {
            return;
        }

        ComplexMatrix subspace =
            Excerpt.Of(estimates).ToMatrix().Adjoint().Times(Excerpt.Of(received).ToMatrix()).OrthonormalRows(estimates.Antennas);
        if (_first is null)
        {
            (_first, _firstAt) = (subspace, received.Position);
            return;
        }

        long apart = received.Position - _firstAt;
        PhaseDrift? drift = PhaseDrift.InData(_first, subspace, apart);
        if (_isSuspected && drift is not null)
        {
            Found = drift;
            IsSettled = drift.CyclesPerSymbol * apart > ClearCycles;
        }

        _isSuspected = drift is not null;
        _nextAt = received.Position + apart / (_isSuspected ? 8 : 2);
    }
}
