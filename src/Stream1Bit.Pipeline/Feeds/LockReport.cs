namespace Stream1Bit.Pipeline;

/// <summary>
/// Keeps the account of a blind decode's lock. It gives figures only from a lock that has been verified, and says why there was
/// none.
/// </summary>
internal sealed class LockReport(
    Capture capture, LinkOptions options, Preamble preamble, Waveform? waveform, Action<string>? warn)
{
    /// <summary>A live source is told what is wrong after so many vectors, and a file at its end.</summary>
    private const int PatientVectors = LossWatch.ManyVectors;

    private readonly LossWatch _losses = new(options);
    private VerifiedLock? _verified;
    private double? _gain;
    private bool _hasFoundPilots, _hasWrongMcs, _hasWarnedOfSpacing;

    /// <summary>The first preamble, until its block's data has been seen.</summary>
    private float[]? _firstPreamble;

    public CaptureNotices Notices { get; } = new(options, waveform, warn);

    public bool HasVerified => _verified is not null;

    private bool HasInterval => _gain is not null;

    /// <summary>Passes on a warning of a bad fit, unless its cause has been named already.</summary>
    public void WarnOfFit(string text) => (Notices.Cause is null ? warn : null)?.Invoke(text);

    /// <summary>Pilots begin at the reader's position.</summary>
    public void NotePilots()
    {
        _hasFoundPilots = true;
        TakeSighting();
    }

    /// <summary>They open a block, at the transmitter's position <paramref name="start"/>.</summary>
    public void NoteInterval(BlindAcquisition found, long start, ReadOnlySpan<float> samples)
    {
        _firstPreamble = HasInterval ? _firstPreamble : samples.ToArray();
        _gain = found.Gain;
        if (found.IntervalStart is not null)
        {
            _losses.NotePreamble(start);
        }

        // Code blocks run on across preambles, so their places depend on how far apart those are.
        if (options.IsCoded && start % options.Coherence != 0 && !_hasWarnedOfSpacing)
        {
            _hasWarnedOfSpacing = true;
            warn?.Invoke(
                Text.Of($"A preamble starts at vector {start}, which is no multiple of --coherence {options.Coherence}. ")
                + "Code blocks can be found only with the transmitter's --coherence.");
        }
    }

    /// <summary>Takes a frame in lock.</summary>
    /// <param name="frame">The frame.</param>
    /// <param name="found">What its preamble gave.</param>
    /// <param name="fits">Whether its block's data lies on the constellation. A poor channel estimate can spoil that too.</param>
    public void NoteFrame(Frame frame, BlindAcquisition found, bool fits)
    {
        _losses.NoteLocked(frame.Count);
        if (frame.IsData && _firstPreamble is { } samples)
        {
            _firstPreamble = null;
            _hasWrongMcs = !(fits && found.IsVerified) && NamesOtherMcs(samples);
        }

        if (frame.IsData && found.IsVerified && !_hasWrongMcs && (fits || Notices.Cause is null))
        {
            _verified = new(frame.Carrier!.Value.Frequency, found.Model.Whitener?.InrDb, found.Gain, capture.Tuning);
        }

        Publish();
    }

    public void NoteLost(int vectors, LossCause cause)
    {
        long before = _losses.Lost;
        _losses.NoteLost(vectors, cause);
        Publish();
        if (capture.Reader.IsLive && _losses.Lost / PatientVectors > before / PatientVectors)
        {
            TakeSighting();
            string? warning = HasInterval ? _losses.Warning(Notices.Cause)
                : before < PatientVectors ? Notices.WrongPilots ?? capture.Oversampling.Advice()
                : null;
            Warn(warning);
        }
    }

    /// <summary>The samples have ended.</summary>
    public void NoteEnd() => capture.Report(_gain, _losses.EndedLocked && HasVerified, _verified, hasEnded: true);

    /// <summary>Says what is left to say. Finding no block at all is an error, unless the run was cut short.</summary>
    public void Complete(bool wasInterrupted)
    {
        TakeSighting();
        if (HasInterval)
        {
            Warn(_losses.Warning(Notices.Cause));
        }
        else if (!wasInterrupted)
        {
            throw new InvalidInputException($"Pilot search: {WhyNoInterval()}");
        }
    }

    private string WhyNoInterval()
    {
        string others = waveform is null ? "and the format" : "--symbol-rate, --roll-off and the format";
        string settings = Text.Of($"--pilots {options.Pilots} and --tx {options.Tx}");
        return Notices.WrongPilots ?? (_hasFoundPilots
            ? $"there are pilots, but the known symbols do not follow them. Check {settings}."
            : $"no signal found for {settings}. {capture.Oversampling.Advice() ?? $"Check those, {others}."}");
    }

    private bool NamesOtherMcs(float[] samples)
    {
        if (WrongSettings.OtherMcs(preamble, samples) is not var (streams, modulation, _))
        {
            return false;
        }

        Warn("The lock is not verified: the preamble's known symbols are those "
            + Text.Of($"of --streams {streams} --modulation {modulation}."));
        return true;
    }

    private void Publish() => capture.Report(_gain, _losses.IsLocked && HasVerified, _verified);

    private void TakeSighting()
    {
        if (capture.TakeSighting() is { } found)
        {
            Notices.NoteSighting(found);
        }
    }

    private void Warn(string? text)
    {
        if (text is not null)
        {
            warn?.Invoke(text);
        }
    }
}
