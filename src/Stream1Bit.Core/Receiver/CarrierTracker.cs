using System.Numerics;

namespace Stream1Bit;

/// <summary>Where tracking starts in a channel block: a phase, and the deviation of its frequency.</summary>
internal readonly record struct CarrierEstimate(CarrierPhase Phase, double FrequencyDeviation);

/// <summary>
/// Follows the carrier with a Kalman filter on phase and frequency. It measures one tile at the start of each interval,
/// against that tile's own decisions, so the rest of the interval can be decoded on any thread.
/// </summary>
internal sealed class CarrierTracker(LinkOptions options)
{
    /// <summary>Cycles a vector. Beyond this the phase turns too far within one tile for its decisions to hold.</summary>
    public const double WidestOffset = 2e-4;

    public const int LongestInterval = 1024;

    // In cycles². The drifts are for each vector, and allow for an oscillator's phase noise and wander.
    private const double StartVariance = 4e-6, MeasurementVariance = 6e-4, PhaseDrift = 2e-10, FrequencyDrift = 1e-16;

    private readonly SignalTile _estimates = new(options.Streams);
    private readonly byte[] _labels = new byte[SignalTile.Width * options.Streams];
    private ChannelState? _state;
    private CarrierPhase _phase;
    private double _phaseVariance, _covariance, _frequencyVariance;

    /// <summary>
    /// Where the interval that holds a block's <paramref name="dataOffset"/> ends. They start short, to pull in.
    /// </summary>
    public static long IntervalEnd(long dataOffset) => dataOffset < LongestInterval
        ? Math.Max(SignalTile.Width, BitOperations.RoundUpToPowerOf2((uint)dataOffset + 1))
        : (dataOffset / LongestInterval + 1) * LongestInterval;

    /// <summary>The phase to remove from the interval that <paramref name="probe"/> opens. Overwrites the probe.</summary>
    public CarrierPhase Follow(ChannelState state, CarrierEstimate start, SignalTile probe)
    {
        if (_state != state || probe.Position < _phase.Origin - SignalTile.Width)
        {
            (_state, _phase) = (state, start.Phase);
            _phaseVariance = StartVariance;
            _covariance = 0;
            _frequencyVariance = start.FrequencyDeviation * start.FrequencyDeviation;
        }

        Predict(probe.Position + probe.Count / 2);
        _phase.Remove(probe);
        Correct(MeasureError(state, probe), MeasurementVariance / (probe.Count * options.Streams));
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
    private double MeasureError(ChannelState state, SignalTile probe)
    {
        // With a weak dither BLMMSE's decisions are biased enough to pull the carrier away, so any other detector leads.
        IDetector leader = Array.Find(state.Detectors, static detector => detector is not BlmmseDetector) ?? state.Detectors[0];
        leader.Detect(probe, _labels.AsSpan(0, probe.Count * options.Streams));
        state.Linear.Estimate(probe, _estimates);
        Complex sum = 0;
        for (int i = 0; i < probe.Count * options.Streams; i++)
        {
            Complex decided = options.Modulation.Points[_labels[i]];
            sum += _estimates[i % options.Streams, i / options.Streams] * Complex.Conjugate(decided);
        }

        return sum.Phase / Math.Tau;
    }
}
