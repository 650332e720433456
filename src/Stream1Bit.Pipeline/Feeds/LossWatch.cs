namespace Stream1Bit.Pipeline;

/// <summary>Why vectors went by without lock.</summary>
internal enum LossCause
{
    /// <summary>No preamble has come yet.</summary>
    BeforeSignal,

    /// <summary>The coherence interval has ended, and no preamble has followed.</summary>
    NoPreamble,

    /// <summary>There were pilots, but no known symbols after them.</summary>
    FalsePreamble,

    /// <summary>The signal has fallen to the noise.</summary>
    Faded,

    /// <summary>The data has strayed from the constellation.</summary>
    Astray,
}

/// <summary>Counts the vectors that a blind decode passes over, and says why if they are many.</summary>
internal sealed class LossWatch(LinkOptions options)
{
    /// <summary>The loss of so many vectors is worth a warning, whatever their share.</summary>
    public const int ManyVectors = 1 << 20;

    /// <summary>So is that of these shares. Every capture starts some way before a preamble, so more is allowed there.</summary>
    private const double LargeShare = 0.05, LargeShareWithLead = 0.2;

    /// <summary>Lock is reported lost only after so many vectors, so that the tails of the last pulses do not end it.</summary>
    private const int HoldVectors = 1024;

    private readonly long[] _lost = new long[Enum.GetValues<LossCause>().Length];
    private long _decoded, _lostSinceLock;
    private long? _lastStart, _spacing;
    private bool _hasWarned;

    public long Lost => _lost.Sum();

    public bool IsLocked => _decoded > 0 && _lostSinceLock < HoldVectors;

    /// <summary>The same once the samples have ended. A little noise after the signal is no loss of lock.</summary>
    public bool EndedLocked => IsLocked || _lostSinceLock < LargeShare * _decoded;

    public void NoteLocked(int vectors)
    {
        _decoded += vectors;
        _lostSinceLock = 0;
    }

    public void NoteLost(int vectors, LossCause cause)
    {
        _lost[(int)cause] += vectors;
        _lostSinceLock += vectors;
    }

    /// <summary>Takes a preamble's position, as its header gives it.</summary>
    public void NotePreamble(long start)
    {
        _spacing = start > _lastStart ? Math.Min(start - _lastStart.Value, _spacing ?? long.MaxValue) : _spacing;
        _lastStart = start;
    }

    /// <summary>A warning, once, if a large share has been lost.</summary>
    /// <param name="known">The cause, if something else has found it.</param>
    public string? Warning(string? known)
    {
        double all = Lost + _decoded, afterLock = Lost - _lost[(int)LossCause.BeforeSignal], share = Lost / all;
        if (_hasWarned || !(share >= LargeShareWithLead || afterLock >= Math.Min(LargeShare * all, ManyVectors)))
        {
            return null;
        }

        _hasWarned = true;
        var cause = (LossCause)Array.IndexOf(_lost, _lost.Max());
        return Text.Of($"{Lost:N0} vectors, {100 * share:F0}% of all so far, had no lock and were not decoded. ")
            + $"Likely cause: {(cause == LossCause.BeforeSignal ? null : known) ?? Explain(cause)}.";
    }

    private string Explain(LossCause cause) => cause switch
    {
        LossCause.BeforeSignal => "they came before the first preamble that was found, which is where decoding can start",
        LossCause.NoPreamble when _spacing > options.Coherence =>
            Text.Of($"--coherence is {options.Coherence}, but the preambles are further apart. Try --coherence {_spacing}"),
        LossCause.NoPreamble =>
            "no preamble came when one was due, so the signal stopped or was too weak, or --coherence is too short",
        LossCause.FalsePreamble => "damaged preambles. Their pilots were found, but not the known symbols that follow those",
        LossCause.Faded => "the signal stopped, or fell to the noise",
        _ => "samples or bytes were lost, the phase or the frequency jumped, or the signal is too weak to track. "
            + "Preambles were found, but the data after them left the constellation",
    };
}
