namespace Stream1Bit.Pipeline;

/// <summary>
/// Received samples on their way to a feed: past those who watch them, through a search for the signal if nothing is known of
/// it, and through a front end if they need one.
/// </summary>
internal sealed class Capture : IDisposable
{
    /// <summary>Clipping is named from this share of the values on. A Gaussian signal's distortion is then 37 dB down.</summary>
    private const double HarmfulClipping = 1e-3;

    /// <summary>A live source is told of clipping after so many values, and a file at its end.</summary>
    private const long PatientValues = 1 << 24;

    private readonly LinkCounters _counters;
    private readonly Waveform? _waveform;
    private readonly Action<string>? _warn;
    private readonly ClipCounter? _clipping;
    private readonly TunedSource? _tuned;
    private readonly FrontEndSource? _frontEnd;
    private readonly ReadAheadSource? _ahead;
    private bool _hasWarnedOfClipping;

    public Capture(IIqSource samples, LinkOptions options, DecodeOptions decode, LinkCounters counters, Action<string>? warn)
    {
        _counters = counters;
        _waveform = decode.Waveform;
        _warn = warn;
        IsBlind = options.Pilots > 0 && decode.Timeline is null;
        Oversampling = new(samples.Info, _waveform, decode.OffsetHz, IsBlind);

        // A link that has an ADC of its own counts what that clips.
        _clipping = options.AdcBits is null ? new(FullScale(samples.Info)) : null;
        counters.NoteSamples(_waveform, _waveform?.SampleRate ?? samples.Info.SampleRate);
        IIqSource watched = new Watched(samples, Oversampling, counters.Spectrum, _clipping);
        double? picked = decode.OffsetHz / _waveform?.SampleRate;
        _tuned = IsBlind && new SignalSearch(options, _waveform, picked) is { FitsInMemory: true } search
            ? new(watched, search)
            : null;
        Tuning = new(picked ?? 0);
        FrontEndTask task = IsBlind ? FrontEndTask.Search : decode.Timeline is null ? FrontEndTask.Follow : FrontEndTask.Replay;
        double Centre() => _tuned?.Tuning.UprightCentre ?? picked ?? 0;
        _frontEnd = _waveform is null ? null : new(_tuned ?? watched, _waveform, task, Centre);
        _ahead = _frontEnd is { Info.Samples: not null } ? new(_frontEnd) : null;
        Reader = new(_ahead ?? _frontEnd ?? _tuned ?? watched, decode.Skip);
    }

    /// <summary>Whether the channels, the gain and the carrier are to come from pilots.</summary>
    public bool IsBlind { get; }

    /// <summary>One vector a symbol.</summary>
    public SampleReader Reader { get; }

    public OversamplingWatch Oversampling { get; }

    /// <summary>That of the last sighting taken.</summary>
    public Tuning Tuning { get; private set; }

    /// <summary>What the search, which runs ahead, has newly found up to the reader's position.</summary>
    public Sighting? TakeSighting()
    {
        // The samples' clock may gain on the symbols' count, but by under a thousandth.
        double sample = (1.001 * Reader.Position + AntennaDelays.TimingSlack) * (_waveform?.Ratio ?? 1);
        Sighting? last = null;
        while (_tuned?.Sightings.TryPeek(out (long Position, Sighting Found) next) == true && next.Position <= sample)
        {
            _tuned.Sightings.TryDequeue(out _);
            last = next.Found;
            Tuning = last.Tuning;
        }

        return last;
    }

    /// <summary>The signal may have moved, or its antennas may have slipped.</summary>
    public void SearchAgain()
    {
        if (_ahead is null)
        {
            _tuned?.SearchAgain();
        }
        else
        {
            _ahead.Post(() => _tuned?.SearchAgain());
        }
    }

    public void Report(double? gain, bool? isLocked, VerifiedLock? verified = null, bool hasEnded = false)
    {
        _counters.NoteReception(new(Reader.Lost, gain, isLocked, _frontEnd?.Readings)
        {
            Clipped = _clipping?.Clipped ?? 0,
            Verified = verified,
            HasEnded = hasEnded,
        });
        if (Reader.IsLive && _clipping?.Values > PatientValues)
        {
            WarnOfClipping();
        }
    }

    public void WarnOfClipping()
    {
        if (!_hasWarnedOfClipping && _clipping is { } counts && counts.Clipped > HarmfulClipping * counts.Values)
        {
            _hasWarnedOfClipping = true;
            _warn?.Invoke(Text.Of($"Clipping: {100.0 * counts.Clipped / counts.Values:0.#}% of the I and Q values ")
                + "are at full scale. Record with less gain.");
        }
    }

    /// <summary>Leaves the samples alone from now on.</summary>
    public void Dispose()
    {
        _ahead?.Dispose();
        _frontEnd?.Dispose();
        _tuned?.Dispose();
    }

    /// <summary>The largest value of a datatype such as <c>ci16_le</c>. Floats have none.</summary>
    private static float FullScale(IqStreamInfo info) =>
        info.IsInteger && int.TryParse(info.Datatype[2..].Split('_')[0], out int bits)
            ? 1 - MathF.ScaleB(1, 1 - bits)
            : float.PositiveInfinity;

    private sealed class Watched(
        IIqSource source, OversamplingWatch oversampling, SpectrumSampler spectrum, ClipCounter? clipping) : IIqSource
    {
        public IqStreamInfo Info => source.Info;

        public IqBlock Read(Span<float> destination, CancellationToken cancellation = default)
        {
            IqBlock block = source.Read(destination, cancellation);
            ReadOnlySpan<float> samples = destination[..(block.Count * 2 * Info.Channels)];
            oversampling.Take(samples);
            spectrum.Take(samples);
            clipping?.Add(samples);
            return block;
        }

        public void Dispose()
        {
        }
    }
}
