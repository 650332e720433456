namespace Stream1Bit.Pipeline;

/// <summary>
/// Keeps the account of a blind decode's lock. It gives figures only from a lock that the data has confirmed, and says why there
/// was none.
/// </summary>
internal sealed class LockReport(
    Capture capture, LinkOptions options, Preamble preamble, Waveform? waveform, Action<string>? warn)
{
    /// <summary>A live source is told what is wrong after so many vectors, and a file at its end.</summary>
    private const int PatientVectors = LossWatch.ManyVectors;

    private readonly LossWatch _losses = new(options);
    private VerifiedLock? _verified;
    private double? _gain;
    private long _dataVectors;
    private bool _hasFoundPilots, _hasWarnedOfSpacing;

    /// <summary>The last preamble, for as long as no data has confirmed a lock.</summary>
    private float[]? _unconfirmed;

    public CaptureNotices Notices { get; } = new(options, waveform, warn);

    public bool HasVerified => _verified is not null;

    private bool HasBlock => _gain is not null;

    /// <summary>Passes on a warning of a bad fit, unless its cause has been named already.</summary>
    public void WarnOfFit(string text) => (Notices.Cause is null ? warn : null)?.Invoke(text);

    /// <summary>Pilots begin at the reader's position.</summary>
    public void NotePilots()
    {
        _hasFoundPilots = true;
        TakeSighting();
    }

    /// <summary>They open a block, at the transmitter's position <paramref name="start"/>.</summary>
    public void NoteBlock(BlindAcquisition found, long start, ReadOnlySpan<float> samples)
    {
        _gain = found.Gain;
        _unconfirmed = HasVerified ? null : samples.ToArray();
        if (found.BlockStart is not null)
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

    /// <summary>Takes a frame in lock, and whether both its preamble and its block's data have confirmed that lock.</summary>
    public void NoteFrame(Frame frame, ChannelState state, bool isConfirmed)
    {
        _losses.NoteLocked(frame.Count);
        _dataVectors += frame.IsData ? frame.Count : 0;
        if (frame.IsData && isConfirmed)
        {
            _verified = new(frame.Carrier!.Value.Frequency, state.Believed.Whitener?.InrDb, _gain!.Value, capture.Tuning);
        }

        if (_dataVectors >= PatientVectors)
        {
            WarnIfUnverified();
        }

        Publish(_losses.IsLocked);
    }

    public void NoteLost(int vectors, LossCause cause)
    {
        long before = _losses.Lost;
        _losses.NoteLost(vectors, cause);
        Publish(_losses.IsLocked);
        if (capture.Reader.IsLive && _losses.Lost / PatientVectors > before / PatientVectors)
        {
            TakeSighting();
            string? warning = HasBlock ? _losses.Warning(Notices.Cause)
                : before < PatientVectors ? Notices.WrongPilots ?? capture.Oversampling.Advice()
                : null;
            Warn(warning);
        }
    }

    /// <summary>The samples have ended.</summary>
    public void NoteEnd() => Publish(_losses.EndedLocked);

    /// <summary>Says what is left to say. Finding no block at all is an error, unless the run was cut short.</summary>
    public void Complete(bool wasInterrupted)
    {
        TakeSighting();
        if (HasBlock)
        {
            WarnIfUnverified();
            Warn(_losses.Warning(Notices.Cause));
        }
        else if (!wasInterrupted)
        {
            throw new InvalidInputException($"Pilot search: {WhyNoBlock()}");
        }
    }

    private string WhyNoBlock()
    {
        string others = waveform is null ? "and the format" : "--symbol-rate, --roll-off and the format";
        string settings = Text.Of($"--pilots {options.Pilots} and --tx {options.Tx}");
        return Notices.WrongPilots ?? (_hasFoundPilots
            ? $"there are pilots, but the known symbols do not follow them. Check {settings}."
            : $"no signal found for {settings}. {capture.Oversampling.Advice() ?? $"Check those, {others}."}");
    }

    private void WarnIfUnverified()
    {
        if (!HasVerified && _dataVectors > 0 && _unconfirmed is { } samples)
        {
            _unconfirmed = null;
            string why = WrongSettings.OtherMode(preamble, samples) is var (streams, modulation, _)
                ? Text.Of($"The preamble's known symbols are those of --streams {streams} --modulation {modulation}.")
                : Notices.Cause is { } cause ? $"Likely cause: {cause}."
                : "Check the link's settings against the transmitter's.";
            Warn($"The lock is not verified, because the data does not lie on the constellation. {why}");
        }
    }

    private void Publish(bool isLocked) => capture.Report(_gain, isLocked && HasVerified, _verified);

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
