namespace Stream1Bit;

/// <summary>What a front end may take for granted.</summary>
internal enum FrontEndTask
{
    /// <summary>Nothing. Every symbol whose peak is in the samples is given, counted from about the first sample.</summary>
    Search,

    /// <summary>The samples begin as a <see cref="PulseShaper"/>'s do, but may have passed through a radio.</summary>
    Follow,

    /// <summary>They are a <see cref="PulseShaper"/>'s, untouched.</summary>
    Replay,
}

/// <summary>What a front end has found in its samples.</summary>
/// <param name="Drift">By how much of a symbol the samples' clock gains with each, if a signal has shown that.</param>
/// <param name="DcPower">The mean over the antennas, in the samples' own units.</param>
/// <param name="ImagePower">The same for the image, over the signal.</param>
/// <param name="InvalidSamples">Those that were NaN, infinite or absurd, and were taken as silence.</param>
internal readonly record struct FrontEndReadings(double? Drift, double? DcPower, double? ImagePower, long InvalidSamples);

/// <summary>
/// Turns a radio's samples into one vector a symbol: it removes DC and IQ imbalance, finds the timing, and applies the matched
/// filter where the carrier is. The carrier's offset from <see cref="Centre"/> stays in the vectors, for the receiver to find
/// from its pilots.
/// </summary>
internal sealed class FrontEnd
{
    private const int StretchSymbols = SymbolClock.StretchSymbols, SymbolsAtOnce = 256;

    private readonly Waveform _waveform;
    private readonly SampleRing _ring;
    private readonly IqBalance _balance;
    private readonly BandEdges _edges;
    private readonly SymbolClock _clock;
    private readonly PolyphaseFilter _filter;
    private readonly SampleRows _corrected, _filtered;
    private readonly bool _isMeasuring;

    /// <summary>The symbols from the start of a pulse to the time that its number stands for.</summary>
    private readonly int _delay;
    private long _symbol, _fitEnd;

    /// <summary>The sample at which the shift by <see cref="Centre"/> has phase 0.</summary>
    private long _centredAt;
    private bool _hasBegun;

    public FrontEnd(Waveform waveform, int antennas, FrontEndTask task)
    {
        (_waveform, _balance, _edges, _clock) = (waveform, new(antennas), new(waveform), new(waveform.Ratio));
        (_isMeasuring, _delay) = (task != FrontEndTask.Replay, task == FrontEndTask.Search ? 0 : waveform.HalfSpan);
        _filter = new(waveform, waveform.Ratio);
        _corrected = new(antennas, (int)((SymbolsAtOnce + 1) * waveform.Ratio) + 2 * _filter.Reach + 1);
        _filtered = new(antennas, SymbolsAtOnce);
        _ring = new(antennas, RingRows(waveform), _corrected.Capacity);
        _balance.Update();
    }

    /// <summary>The frequency that is moved to 0, in cycles per sample.</summary>
    public double Centre { get; private set; }

    /// <summary>The position that the next sample has, unless some were lost.</summary>
    public long? NextSample => _hasBegun ? _ring.End : null;

    /// <summary>The position of the next vector.</summary>
    public long Position => _symbol - _delay;

    public FrontEndReadings Readings => _isMeasuring
        ? new(_clock.MeanDrift, _balance.DcPower, _balance.ImagePower, _ring.Invalid)
        : new(null, null, null, _ring.Invalid);

    /// <summary>Where the next samples are to be written. Ask only once <see cref="Read"/> gives nothing.</summary>
    public Span<float> Room => _ring.Room((int)(2 * StretchSymbols * _waveform.Ratio));

    public static double MemoryBytes(Waveform waveform, int antennas) => 1.1 * RingRows(waveform) * 2 * antennas * sizeof(float);

    /// <summary>
    /// Begins, or goes on after a gap or at another centre. What came before is forgotten, so read it to its end first.
    /// </summary>
    public void Restart(long sample, double centre = 0)
    {
        _centredAt = centre == Centre ? _centredAt : sample;
        Centre = centre;
        long symbol = (long)Math.Floor(sample / _waveform.Ratio + 1e-6);
        _clock.Restart(symbol / StretchSymbols, _hasBegun ? (sample - _ring.End) / _waveform.Ratio : -1);
        _ring.Restart(sample);
        (_symbol, _fitEnd, _hasBegun) = (symbol + _delay - (long)Math.Round(_clock.TimingOffset), long.MinValue, true);
    }

    /// <summary>Takes the samples that have been written to <see cref="Room"/>.</summary>
    public void Commit(int samples)
    {
        _ring.Commit(samples);
        MeasureUpTo(_ring.End - _edges.Margin);
    }

    /// <summary>Gives the next vectors, and returns how many. With 0 it needs more samples.</summary>
    /// <param name="vectors">Takes them.</param>
    /// <param name="isPaused">Whether to make do with the samples so far, although more would time the symbols better.</param>
    /// <param name="hasEnded">Whether no more will come, so that the last pulses are to be taken without their tails.</param>
    public int Read(Span<float> vectors, bool isPaused, bool hasEnded)
    {
        if (!_hasBegun)
        {
            return 0;
        }

        long nominal = _symbol + (long)Math.Round(_clock.TimingOffset);
        if (_isMeasuring && nominal >= _fitEnd)
        {
            bool isSure = _clock.NextStretch >= nominal / StretchSymbols + SymbolClock.Served + SymbolClock.Context;
            if (!(isSure || isPaused || hasEnded))
            {
                return 0;
            }

            MeasureUpTo(hasEnded ? _waveform.SampleFrom((_clock.NextStretch + 1) * StretchSymbols) : long.MinValue);
            _balance.Update();
            _fitEnd = Math.Max(_clock.Fit(_symbol) * StretchSymbols, nominal + StretchSymbols / 2);
            nominal = _symbol + (long)Math.Round(_clock.TimingOffset);
        }

        int tail = hasEnded || !_isMeasuring ? _delay : _waveform.HalfSpan + (isPaused ? -1 : 1);
        long available = (long)Math.Ceiling(_waveform.SamplesAfter(_ring.End, nominal + tail) / -_waveform.Ratio - 1e-6);
        int count = (int)Math.Clamp(
            _isMeasuring ? Math.Min(available, Math.Max(1, _fitEnd - nominal)) : available,
            0, Math.Min(SymbolsAtOnce, vectors.Length / _ring.Width));
        if (count > 0)
        {
            Filter(nominal, vectors[..(count * _ring.Width)], count);
            _symbol += count;
            _clock.Advance(count);
        }

        // A fit that had little to go on is not kept for the samples that follow a pause.
        _fitEnd = count == 0 && isPaused ? long.MinValue : _fitEnd;
        return count;
    }

    /// <summary>Takes samples that are all there will be, and returns how many vectors they gave.</summary>
    public int ReadAll(ReadOnlySpan<float> samples, Span<float> vectors)
    {
        for (int total = 0; ;)
        {
            int count = Read(vectors[(total * _ring.Width)..], isPaused: false, hasEnded: samples.IsEmpty);
            total += count;
            if (count == 0 && samples.IsEmpty)
            {
                return total;
            }

            int floats = count > 0 ? 0 : Math.Min(Room.Length, samples.Length);
            samples[..floats].CopyTo(Room);
            Commit(floats / _ring.Width);
            samples = samples[floats..];
        }
    }

    private static int RingRows(Waveform waveform) =>
        (int)((SymbolClock.Served + SymbolClock.Context + 6) * StretchSymbols * waveform.Ratio);

    /// <summary>Measures the stretches that end by a sample, with as much of each as there is.</summary>
    private void MeasureUpTo(long limit)
    {
        for (long symbol = _clock.NextStretch * StretchSymbols; _isMeasuring; symbol += StretchSymbols)
        {
            long from = Math.Max(_waveform.SampleFrom(symbol), _ring.Start), to = _waveform.SampleFrom(symbol + StretchSymbols);
            if (to > limit || from >= _ring.End)
            {
                return;
            }

            to = Math.Clamp(to, from, _ring.End);
            double time = -_waveform.SamplesAfter(from, symbol) / _waveform.Ratio;
            _clock.Add(_edges.Read(_ring, from, to, time, Centre == 0 ? null : Centred));
            if (to - from > StretchSymbols / 4 * _waveform.Ratio)
            {
                _balance.Measure(_ring, from, to, (to - from) / _waveform.Ratio);
            }
        }
    }

    /// <summary>DC and the image belong to the middle of the radio's band, so they are removed before the shift.</summary>
    private SampleRows Centred(long from, long to)
    {
        _balance.Correct(_ring, from, to, _corrected, 0, -Centre);
        return _corrected;
    }

    /// <summary>
    /// Brings the carrier to 0 for the filter, and puts it back afterwards, so that its estimate is free to change.
    /// </summary>
    private void Filter(long nominal, Span<float> vectors, int count)
    {
        double ratio = _waveform.Ratio, step = ratio * (1 + _clock.Drift), offset = _edges.OffsetOf(_clock.Tilt) / ratio;
        long from = _waveform.SampleFrom(nominal);
        double time = _waveform.SamplesAfter(from, nominal) + (_clock.TimingOffset - (nominal - _symbol)) * ratio;
        (from, time) = (from + (long)Math.Floor(time) - _filter.Reach, time - Math.Floor(time) + _filter.Reach);
        int rows = (int)(time + (count - 1) * step) + _filter.Reach + 1;
        long first = Math.Clamp(_ring.Start, from, from + rows), end = Math.Clamp(_ring.End, first, from + rows);
        _corrected.Rows(0, (int)(first - from)).Clear();
        _corrected.Rows((int)(end - from), (int)(from + rows - end)).Clear();
        if (end > first)
        {
            _balance.Correct(_ring, first, end, _corrected, (int)(first - from), -(Centre + offset));
        }

        _filter.Apply(_corrected, time, step, count, _filtered);
        _filtered.Rotate(offset == 0 && Centre == 0 ? 0 : count, offset * time - Centre * (from - _centredAt), offset * step);
        _filtered.Store(vectors);
    }
}
