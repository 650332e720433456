using System.Numerics;

namespace Stream1Bit;

/// <summary>Where tracking starts in a channel block: a phase, and the deviation of its frequency.</summary>
internal readonly record struct CarrierEstimate(CarrierPhase Phase, double FrequencyDeviation);

/// <summary>
/// Follows one channel's carrier with a Kalman filter. It measures one tile at the start of each interval,
/// against that tile's own decisions, so the rest of the interval can be decoded on any thread.
/// </summary>
internal sealed class CarrierTracker(CarrierEstimate start)
{
    /// <summary>Cycles a vector. Beyond this the phase turns too far within one tile for its decisions to hold.</summary>
    public const double WidestOffset = 2e-4;

    public const int LongestInterval = 1024;

    // In cycles². The drifts are for each vector, and allow for an oscillator's phase noise and wander.
    private const double StartVariance = 4e-6, MeasurementVariance = 6e-4, PhaseDrift = 2e-10, FrequencyDrift = 1e-16;

    private readonly byte[] _labels = new byte[SignalTile.Width * LinkLimits.MostStreams];
    private SignalTile? _estimates;
    private CarrierPhase _phase = start.Phase;
    private double _phaseVariance = StartVariance, _covariance,
        _frequencyVariance = start.FrequencyDeviation * start.FrequencyDeviation;

    /// <summary>
    /// Where the interval that holds a block's <paramref name="dataOffset"/> ends. They start short, to pull in.
    /// </summary>
    public static long IntervalEnd(long dataOffset) => dataOffset < LongestInterval
        ? Math.Max(SignalTile.Width, BitOperations.RoundUpToPowerOf2((uint)dataOffset + 1))
        : (dataOffset / LongestInterval + 1) * LongestInterval;

    /// <summary>Whether a position lies behind the tracker, as when a file is looped.</summary>
    public bool HasPassed(long position) => position < _phase.Origin - SignalTile.Width;

    /// <summary>The phase to remove from the interval that <paramref name="probe"/> opens. Overwrites the probe.</summary>
    public CarrierPhase Follow(SignalTile probe, Mode mode, IDetector leader, LinearDetector linear)
    {
        Predict(probe.Position + probe.Count / 2);
        _phase.Remove(probe);
        Correct(MeasureError(probe, mode, leader, linear), MeasurementVariance / (probe.Count * mode.Streams));
        return _phase;
    }

    private void Predict(long position)
    {
        double elapsed = position - _phase.Origin;
        _phase = new(position, _phase.At(position) % 1, _phase.Frequency);
        _phaseVariance += elapsed * (2 * _covariance + elapsed * _frequencyVariance) + Math.Abs(elapsed) * PhaseDrift;
        _covariance += elapsed * _frequencyVariance;
        _frequencyVariance += Math.Abs(elapsed) * FrequencyDrift;
    }

    private void Correct(double error, double variance)
    {
        double phaseGain = _phaseVariance / (_phaseVariance + variance);
        double frequencyGain = _covariance / (_phaseVariance + variance);
        _phase = new(_phase.Origin, _phase.Cycles + phaseGain * error, _phase.Frequency + frequencyGain * error);
        _frequencyVariance -= frequencyGain * _covariance;
        _covariance *= 1 - phaseGain;
        _phaseVariance *= 1 - phaseGain;
    }

    /// <summary>The angle, in cycles, by which the linear estimates lead the decisions.</summary>
    private double MeasureError(SignalTile probe, Mode mode, IDetector leader, LinearDetector linear)
    {
        _estimates = _estimates?.Antennas == mode.Streams ? _estimates : new(mode.Streams);
        leader.Detect(probe, _labels.AsSpan(0, probe.Count * mode.Streams));
        linear.Estimate(probe, _estimates);
        Complex sum = 0;
        for (int i = 0; i < probe.Count * mode.Streams; i++)
        {
            Complex decided = mode.Modulation.Points[_labels[i]];
            sum += _estimates[i % mode.Streams, i / mode.Streams] * Complex.Conjugate(decided);
        }

        return sum.Phase / Math.Tau;
    }
}
