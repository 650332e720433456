using System.Runtime.InteropServices;

namespace Stream1Bit;

/// <summary>
/// Says when the symbols are, from the readings of the stretches round them. Time is in nominal symbols, which are the samples
/// over their nominal ratio, and a symbol lies <see cref="TimingOffset"/> after its own number.
/// </summary>
internal sealed class SymbolClock(double ratio)
{
    public const int StretchSymbols = 128;

    /// <summary>A fit takes in so many stretches on either side of those that it serves, and serves so many.</summary>
    public const int Context = 48, Served = 16;

    private const double MostDrift = 250e-6;

    private readonly List<EdgeReading> _readings = [];
    private long _first;
    private bool _isAfterBreak;
    private (double Sum, double Weight) _drifts;

    /// <summary>The stretch that is to be read next.</summary>
    public long NextStretch => _first + _readings.Count;

    public double TimingOffset { get; private set; }

    /// <summary>By how much the lateness grows with each symbol.</summary>
    public double Drift { get; private set; }

    /// <summary>The ratio from which the carrier offset follows.</summary>
    public double Tilt { get; private set; }

    /// <summary>The drift averaged over the fits that found a signal, or null if none has.</summary>
    public double? MeanDrift => _drifts.Weight > 0 ? _drifts.Sum / _drifts.Weight : null;

    public void Add(EdgeReading reading) => _readings.Add(reading);

    public void Advance(long symbols) => TimingOffset += symbols * Drift;

    /// <summary>Forgets the readings. Across a gap, the clock is taken to have run on as it did.</summary>
    public void Restart(long stretch, double symbolsPassed)
    {
        _readings.Clear();
        (_first, _isAfterBreak, Drift) = (stretch, false, 0);
        TimingOffset = symbolsPassed >= 0 ? TimingOffset + symbolsPassed * (MeanDrift ?? 0) : 0;
    }

    /// <summary>Times a symbol and those after it, and returns the stretch at which that ceases to hold.</summary>
    public long Fit(long symbol)
    {
        long stretch =
            Math.Clamp((symbol + (long)Math.Round(TimingOffset)) / StretchSymbols, _first, Math.Max(_first, NextStretch - 1));
        Forget(stretch - Context);
        (TimingFit fit, int count) = (default, _readings.Count);
        while ((fit = TimingFit.Of(CollectionsMarshal.AsSpan(_readings)[..count], MostDrift * StretchSymbols)).Break is { } at)
        {
            bool isPassed = _first + at <= stretch;
            Forget(isPassed ? _first + at : _first);
            (count, _isAfterBreak) = (isPassed ? count - at : at, _isAfterBreak || isPassed);
        }

        double stretches = (symbol - _first * StretchSymbols + TimingOffset) / StretchSymbols - 0.5;
        double jump = Math.IEEERemainder(-(fit.Cycles + fit.CyclesPerStretch * stretches) - TimingOffset, 1);
        TimingOffset += _isAfterBreak ? AsLostSamples(jump) : jump;
        (Drift, Tilt, _isAfterBreak) = (-fit.CyclesPerStretch / (StretchSymbols + fit.CyclesPerStretch), fit.Tilt, false);
        if (fit.Strength > 2 * TimingFit.Convincing)
        {
            const double Memory = 0.99;
            double weight = fit.Strength * count * count;
            _drifts = (Memory * _drifts.Sum + weight * Drift, Memory * _drifts.Weight + weight);
        }

        return Math.Min(stretch + Served, count < _readings.Count ? _first + count : long.MaxValue);
    }

    /// <summary>A jump is known only modulo a symbol. If one or two lost samples explain it, they keep the count right.</summary>
    private double AsLostSamples(double jump)
    {
        const double Tolerance = 0.06;
        for (int lost = 1; lost <= 2; lost++)
        {
            if (Math.Abs(Math.IEEERemainder(jump + lost / ratio, 1)) < Tolerance)
            {
                return jump - Math.Round(jump + lost / ratio);
            }
        }

        return jump;
    }

    private void Forget(long before)
    {
        int count = (int)Math.Clamp(before - _first, 0, _readings.Count);
        _readings.RemoveRange(0, count);
        _first += count;
    }
}
