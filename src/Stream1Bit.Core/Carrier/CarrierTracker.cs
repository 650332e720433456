using System.Numerics;

namespace Stream1Bit;

/// <summary>Where tracking starts in a channel block: a phase, and the deviation of its frequency.</summary>
internal readonly record struct CarrierEstimate(CarrierPhase Phase, double FrequencyDeviation);

/// <summary>
/// Follows an emulated link's carrier with a Kalman filter. It measures one tile at the start of each interval,
/// against that tile's own decisions, so the rest of the interval can be decoded on any thread.
/// </summary>
internal sealed class CarrierTracker(CarrierEstimate start)
{
    /// <summary>Cycles a vector. Beyond this the phase turns too far within one tile for its decisions to hold.</summary>
    public const double WidestOffset = 2e-4;

    public const int LongestInterval = 1024;

    // In cycles². The drift is for each vector, and allows for a good oscillator's phase noise.
    private const double StartVariance = 4e-6, MeasurementVariance = 6e-4, PhaseDrift = 2e-10;

    private readonly byte[] _indices = new byte[SignalTile.Width * LinkLimits.MostStreams];
    private SignalTile? _estimates;
    private PhaseFilter _filter = new(start.Phase, StartVariance, 0, start.FrequencyDeviation * start.FrequencyDeviation);

    /// <summary>
    /// Where the interval that holds a block's <paramref name="dataOffset"/> ends. They start short, to pull in.
    /// </summary>
    public static long IntervalEnd(long dataOffset) => dataOffset < LongestInterval
        ? Math.Max(SignalTile.Width, BitOperations.RoundUpToPowerOf2((uint)dataOffset + 1))
        : (dataOffset / LongestInterval + 1) * LongestInterval;

    /// <summary>Whether a position lies behind the tracker, as when a file is looped.</summary>
    public bool HasPassed(long position) => position < _filter.Phase.Origin - SignalTile.Width;

    /// <summary>The phase to remove from the interval that <paramref name="probe"/> opens. Overwrites the probe.</summary>
    public CarrierPhase Follow(SignalTile probe, Mcs mcs, IDetector leader, LinearDetector linear)
    {
        _filter = _filter.At(probe.Position + probe.Count / 2, PhaseDrift);
        _filter.Phase.Remove(probe);
        _filter = _filter.After(MeasureError(probe, mcs, leader, linear), MeasurementVariance / (probe.Count * mcs.Streams));
        return _filter.Phase;
    }

    /// <summary>The angle, in cycles, by which the linear estimates lead the decisions.</summary>
    private double MeasureError(SignalTile probe, Mcs mcs, IDetector leader, LinearDetector linear)
    {
        _estimates = _estimates?.Antennas == mcs.Streams ? _estimates : new(mcs.Streams);
        leader.Detect(probe, _indices.AsSpan(0, probe.Count * mcs.Streams));
        linear.Estimate(probe, _estimates);
        Complex sum = 0;
        for (int i = 0; i < probe.Count * mcs.Streams; i++)
        {
            Complex decided = mcs.Modulation.Points[_indices[i]];
            sum += _estimates[i % mcs.Streams, i / mcs.Streams] * Complex.Conjugate(decided);
        }

        return sum.Phase / Math.Tau;
    }
}
