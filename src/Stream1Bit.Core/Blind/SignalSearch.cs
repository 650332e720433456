using System.Numerics;
using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>What a search of a capture has found.</summary>
/// <param name="Tuning">How the signal lies.</param>
/// <param name="Others">Other signals of about its symbol rate.</param>
/// <param name="OtherPilots">The number of its pilots, if that is not the link's.</param>
internal sealed record Sighting(Tuning Tuning, Band[] Others, int? OtherPilots);

/// <summary>
/// Looks for the link's preamble in a window of raw samples: in each band of about the right width, either way up, and whether
/// or not the antennas are in step. Of several signals it takes the one nearest to the middle.
/// </summary>
internal sealed class SignalSearch
{
    /// <summary>A window ends with so many symbols past its last preamble. They show the band, and time the pilots.</summary>
    private const int DataSymbols = 2048;

    /// <summary>A window grows beyond its least length only up to so many floats.</summary>
    private const int MostFloats = 1 << 25;

    /// <summary>While no band shows, only one window in so many is searched, so that a receiver that waits keeps up.</summary>
    private const int EmptyWindowsPerSearch = 8;

    private readonly LinkOptions _options;
    private readonly Waveform? _waveform;
    private readonly double _ratio;
    private readonly bool _isPicked;
    private readonly double _wanted;
    private readonly Preamble _preamble;
    private readonly PreambleSearch _search, _shortSearch, _loneSearch;
    private readonly Dictionary<int, FrontEnd> _frontEnds = [];
    private Sighting? _latest;

    /// <summary>The samples in which the nearest band has shown no preamble.</summary>
    private long _waited;
    private long _emptyWindows;

    /// <param name="options">The link.</param>
    /// <param name="waveform">Its pulses, or null for one sample per symbol.</param>
    /// <param name="picked">The frequency of the signal to take, in cycles per sample, if the user has picked one.</param>
    public SignalSearch(LinkOptions options, Waveform? waveform, double? picked)
    {
        _options = options;
        _waveform = waveform;
        _ratio = waveform?.Ratio ?? 1;
        _isPicked = picked is not null;
        _wanted = picked ?? 0;
        Sounding sounding = options.Sounding;
        _preamble = new(sounding, options.Mcs);
        _search = new(_preamble, options.Whiten);
        _shortSearch = new(new(sounding with { Pilots = sounding.FewestToFind }, options.Mcs), options.Whiten);
        _loneSearch = new(new(sounding with { Rx = 1 }, options.Mcs), expectsInterference: false);
        Overlap = (int)((sounding.Length + DataSymbols) * _ratio) + 2 * Margin;
        Window = Math.Clamp(MostFloats / Width, 3 * Overlap / 2, 5 * Overlap);
    }

    /// <summary>The samples to search at a time. It grows if they are too few to choose between signals.</summary>
    public int Window { get; private set; }

    /// <summary>The samples at the end of one window with which the next should begin.</summary>
    public int Overlap { get; }

    /// <summary>Whether its window and the copies of that fit. Only tens of thousands of oversampled pilots do not.</summary>
    public bool FitsInMemory => 4.0 * Window * Width * sizeof(float) <= Math.Clamp(_options.MemoryLimit, 1 << 30, int.MaxValue);

    /// <summary>The tuning before anything has been found.</summary>
    public Tuning Initial => new(_wanted);

    private int Width => 2 * _options.Rx;

    private int Margin => AntennaDelays.Longest + (int)(AntennaDelays.TimingSlack * _ratio);

    /// <summary>Searches a window. If the samples end with it, or pause, preambles near its end count as well.</summary>
    public Sighting? Find(ReadOnlySpan<float> samples, bool isLast)
    {
        int rows = samples.Length / Width;
        int starts = (int)((isLast ? rows : rows - Overlap + Margin) / _ratio);
        Band[] bands = BandsIn(samples);
        _emptyWindows = bands.Length == 0 && _waveform is not null ? _emptyWindows + 1 : 0;
        if (_emptyWindows > EmptyWindowsPerSearch && _emptyWindows % EmptyWindowsPerSearch != 0)
        {
            return null;
        }

        Band? nearest = bands.Length > 0 && (!_isPicked || bands[0].DistanceFrom(_wanted) < 0.5 / _ratio) ? bands[0] : null;

        // A signal may be too weak to show a band, or its band may have merged with a neighbour's.
        bool isElsewhere = nearest?.DistanceFrom(_wanted) > 0.5 * Waveform.WidestOffset / _ratio;
        Sighting? found = isElsewhere ? FindAt(nearest!.Value.Centre, samples, starts, isThorough: true) : null;
        found ??= FindAt(_wanted, samples, starts, isThorough: !isElsewhere && (nearest is not null || _waveform is null));
        if (found is null && !_isPicked && bands.Length > 1)
        {
            // The nearest signal is given one coherence interval to show a preamble. Failing that, it is someone else's.
            bool isForeign = _waited + starts * _ratio > _options.Coherence * _ratio || isLast;
            if (!isForeign && 2L * Window * Width <= MostFloats)
            {
                Window *= 2;
                return null;
            }

            _waited += rows - Overlap;
            for (int i = 1; i < bands.Length && isForeign && found is null; i++)
            {
                found = FindAt(bands[i].Centre, samples, starts, isThorough: true);
            }
        }

        if (found is not null)
        {
            Band[] others = [.. bands.Where(band => band.DistanceFrom(found.Tuning.Centre) > 0.5 / _ratio)];
            found = _latest = found with { Others = [.. _latest?.Others ?? [], .. others] };
            _waited = 0;
        }

        return found;
    }

    /// <summary>The bands that may hold the link, nearest first. One that was passed over before is not taken later.</summary>
    private Band[] BandsIn(ReadOnlySpan<float> samples)
    {
        const int BinsPerSymbolRate = 48, Antennas = 4, Transforms = 48;
        int bins = (int)BitOperations.RoundUpToPowerOf2((uint)(BinsPerSymbolRate * _ratio));
        return _waveform is null ? [] :
        [
            .. Band.Find(samples, _options.Rx, bins, Antennas, Transforms)
                .Where(band => band.Width * _ratio is > 0.75 and < 1.25)
                .Where(band => _latest?.Others.Any(other => other.DistanceFrom(band.Centre) < 0.5 / _ratio) != true)
                .OrderBy(band => band.DistanceFrom(_wanted)),
        ];
    }

    /// <summary>A thorough search allows for antennas that are all out of step, and for fewer pilots.</summary>
    private Sighting? FindAt(double centre, ReadOnlySpan<float> samples, int starts, bool isThorough)
    {
        float[] vectors = ToSymbolRate(samples, _options.Rx, centre);
        Sighting? found = Examine(_search, vectors, _options.Rx, centre, samples, starts);
        if (found is null && isThorough && _options.Rx > 1)
        {
            found = Examine(_loneSearch, ToSymbolRate(StrongestAntenna(samples), 1, centre), 1, centre, samples, starts);
        }

        return found is null && isThorough ? Examine(_shortSearch, vectors, _options.Rx, centre, samples, starts) : found;
    }

    private Sighting? Examine(
        PreambleSearch search, float[] vectors, int antennas, double centre, ReadOnlySpan<float> samples, int starts)
    {
        int width = 2 * antennas, searched = Math.Min(vectors.Length / width - _preamble.Length, starts) + search.Pilots;
        if (search.FindEitherWayUp(vectors.AsSpan(0, Math.Max(0, searched) * width)) is not var (start, isInverted))
        {
            return null;
        }

        var rough = new Tuning(centre, isInverted);
        var preamble = new Preamble(_preamble.Sounding with { Rx = antennas }, _preamble.Mcs);
        float[] upright = new float[vectors.Length - start * width];
        rough.Apply(vectors, antennas, start, upright);
        upright = _options.Whiten ? Leveller.Level(upright, preamble.Sounding with { Pilots = search.Pilots }) : upright;
        double offset = PilotCarrier.Anywhere(preamble, upright, _waveform is null ? 0 : Waveform.WidestOffset).Phase.Frequency;
        ComplexMatrix known = preamble.PrecodedPart(upright).TakeRows(0, Preamble.KnownVectors);
        if (preamble.Known.EvidenceIn(known)(offset) < KnownSymbols.Convincing)
        {
            return new(Settle(rough), [], WrongSettings.OtherPilots(preamble, upright));
        }

        double carrier = rough.UprightCentre + offset / _ratio;
        float[] raw = new float[samples.Length];
        rough.Apply(samples, _options.Rx, 0, raw);
        double[]? delays =
            new AntennaDelays(preamble.Known, _waveform, _options.Rx).Measure(raw, start + preamble.Pilots, carrier);

        // At one sample per symbol there is no filter to centre.
        return new(Settle(new(_waveform is null ? 0 : isInverted ? -carrier : carrier, isInverted, delays)), [], null);
    }

    /// <summary>Keeps as much of the last tuning as still serves, since a change breaks the stream.</summary>
    private Tuning Settle(Tuning found)
    {
        Tuning last = _latest?.Tuning ?? Initial;
        bool isInRange = Math.Abs(Math.IEEERemainder(found.Centre - last.Centre, 1)) * _ratio < 0.95 * Waveform.WidestOffset;
        bool isAligned = last.Delays is not null && found.Delays is not null
            && TensorPrimitives.Distance<double>(last.Delays, found.Delays)
                < 2 * AntennaDelays.Negligible * _ratio * Math.Sqrt(_options.Rx);
        return found with
        {
            Centre = isInRange ? last.Centre : Math.IEEERemainder(found.Centre, 1),
            Delays = isAligned ? last.Delays : found.Delays,
        };
    }

    private float[] StrongestAntenna(ReadOnlySpan<float> samples)
    {
        const int RowsApart = 61;
        double[] energies = new double[_options.Rx];
        for (int row = 0; row < samples.Length; row += RowsApart * Width)
        {
            for (int i = 0; i < Width; i++)
            {
                energies[i / 2] += float.IsFinite(samples[row + i]) ? samples[row + i] * samples[row + i] : 0;
            }
        }

        float[] own = new float[samples.Length / _options.Rx];
        for (int i = 0, at = 2 * Array.IndexOf(energies, energies.Max()); i < own.Length; i += 2, at += Width)
        {
            (own[i], own[i + 1]) = (samples[at], samples[at + 1]);
        }

        return own;
    }

    private float[] ToSymbolRate(ReadOnlySpan<float> samples, int antennas, double centre)
    {
        if (_waveform is null)
        {
            return samples.ToArray();
        }

        FrontEnd frontEnd = _frontEnds[antennas] =
            _frontEnds.GetValueOrDefault(antennas) ?? new(_waveform, antennas, FrontEndTask.Search);
        frontEnd.Restart(0, centre);
        float[] vectors = new float[((int)(samples.Length / (2 * antennas) / _ratio) + AntennaDelays.TimingSlack) * 2 * antennas];
        return vectors[..(frontEnd.ReadAll(samples, vectors) * 2 * antennas)];
    }
}
