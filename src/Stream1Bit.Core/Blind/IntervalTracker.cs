using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>
/// Goes through one block's data ahead of the detectors. It follows the gain and the carrier, verifies the lock, and sees where
/// another preamble may have begun. Positions are the transmitter's.
/// </summary>
internal sealed class IntervalTracker
{
    /// <summary>It should be so many vectors ahead of those whose phase or lock is asked for.</summary>
    public const int LookAhead = 4 * PhaseDetector.Length;

    /// <summary>That of the phase which the known vectors give, in cycles².</summary>
    private const double StartVariance = 1e-5;

    /// <summary>
    /// How far the data's level may be from its forecast, as natural logarithms. The model's was seen to be up to 0.06 off, and
    /// that of the known vectors of one stream 0.21.
    /// </summary>
    private const double ModelLevelError = 0.15, KnownLevelError = 0.4;

    private readonly SignalTile _received, _estimates;
    private readonly float[] _combiner;
    private readonly float[] _levels = new float[SignalTile.Width];
    private readonly PhaseDetector _detector;
    private readonly PhaseSmoother _carrier;
    private readonly float _dataLevel, _dimLevel;
    private readonly double? _calibration;

    /// <summary>The sum of the first vectors' levels, over <see cref="_dataLevel"/>, which is only a forecast.</summary>
    private (double Sum, double Vectors) _firstLevels = (Preamble.KnownVectors, Preamble.KnownVectors);

    /// <summary>Starts at the end of a preamble.</summary>
    /// <param name="state">The channel that it gave.</param>
    /// <param name="found">What else it gave.</param>
    /// <param name="start">Its position.</param>
    /// <param name="preamble">Its samples.</param>
    /// <param name="before">The tracker of the block before.</param>
    public IntervalTracker(
        ChannelState state, BlindAcquisition found, long start, ReadOnlySpan<float> preamble, IntervalTracker? before)
    {
        (int pilots, int width) = (state.Options.Pilots, 2 * state.Options.Rx);
        (_received, _estimates, _detector) = (new(state.Options.Rx), new(state.Mcs.Streams), new(state));
        ComplexMatrix combiner = state.Linear.Combiner;
        _combiner =
            (state.Believed.Whitener is { } whitener ? combiner.Times(whitener.Matrix) : combiner).Stacked<float>(1 / found.Gain);
        CarrierPhase phase = found.Carrier.Phase with { Origin = found.Carrier.Phase.Origin + start };
        _carrier = new(found.Carrier with { Phase = phase }, StartVariance, pilots, before?._carrier);

        // The gain may have stepped since the pilots. That shows only once a block has told how true the model's level is.
        var known = new Excerpt(preamble.Slice(pilots * width, Preamble.KnownVectors * width).ToArray(), state.Options.Rx);
        _calibration = before?.Calibration;
        _dataLevel = (float?)(_calibration * _detector.Level) ?? Math.Max(1e-20f, Estimate(0, known.Samples));

        // Pilots come without the precoder's array gain. With few antennas that is too little to tell them by.
        float pilotShare = Estimate(0, preamble[..(SignalTile.Width * width)]) / _dataLevel;
        _dimLevel = pilotShare < 0.15 ? MathF.Max(0.2f, MathF.Sqrt(pilotShare)) : float.PositiveInfinity;
        double noiseShare = MatrixAlgebra.Energy(combiner.Entries) / _dataLevel;
        Lock = new(Math.Max(1e-4, 1.25 * noiseShare), _detector.FitVariance, _carrier, before?.Lock.HasFitted ?? false);
        FollowedTo = DimTo = start + state.Options.Sounding.Length;

        // With few spare antennas, noise that is turned up has the shape of data.
        double lowestLevel = state.Options.Rx < 2 * state.Mcs.Streams ? 4 * noiseShare : 0;
        Gain = new(known, RelativeLevel, lowestLevel, _calibration is null ? KnownLevelError : ModelLevelError);
    }

    public LockWatch Lock { get; }

    public GainFollower Gain { get; }

    /// <summary>Hears of each whole tile of data that is bright enough to be the signal.</summary>
    public DriftWatch? Drift { get; init; }

    public long FollowedTo { get; private set; }

    /// <summary>The end of the last vectors that were dim enough to be pilots.</summary>
    public long DimTo { get; private set; }

    private double MeanLevel => _dataLevel * _firstLevels.Sum / _firstLevels.Vectors;

    /// <summary>The data's level over the model's, as a running mean over the blocks that were long and sound enough.</summary>
    private double? Calibration => Lock.HasFitted && _firstLevels.Vectors >= GainFollower.LookAhead
        ? double.Lerp(_calibration ?? MeanLevel / _detector.Level, MeanLevel / _detector.Level, 0.25)
        : _calibration;

    /// <summary>Takes the vectors from a position on. Those that it has seen already are passed over.</summary>
    public void Follow(long position, ReadOnlySpan<float> samples)
    {
        if (position > FollowedTo)
        {
            Lock.NoteGap(FollowedTo = position);
        }

        int width = 2 * _received.Antennas;
        for (long first = (FollowedTo - position) * width; first < samples.Length; first += SignalTile.Width * width)
        {
            ReadOnlySpan<float> tile = samples.Slice((int)first, (int)Math.Min(SignalTile.Width * width, samples.Length - first));
            float level = (Gain.HasStepped ? EstimateLevelled(tile) : Estimate(FollowedTo, tile)) / _dataLevel;
            if (level is > 0.5f and < 2)
            {
                int counted = _firstLevels.Vectors < GainFollower.ReferenceVectors ? _estimates.Count : 0;
                _firstLevels = (_firstLevels.Sum + level * counted, _firstLevels.Vectors + counted);
                Drift?.Add(_received, _estimates);
            }

            TensorPrimitives.Divide(_levels, _dataLevel, _levels);
            for (int vector = 0; vector < _estimates.Count; vector += PhaseDetector.Length)
            {
                Measure(vector, Math.Min(PhaseDetector.Length, _estimates.Count - vector));
            }
        }
    }

    /// <summary>The phase of some vectors that have been followed. It keeps <paramref name="wander"/>.</summary>
    public CarrierPhase Carrier(long position, int count, float[] wander) => _carrier.Smooth(position, count, wander);

    /// <summary>Estimates the symbols of up to a tile of vectors, and returns their mean level.</summary>
    private float Estimate(long position, ReadOnlySpan<float> samples)
    {
        _received.Load(position, samples);
        _estimates.SetToProduct(_combiner, _received);
        _estimates.BlankUnusableVectors();
        _estimates.Energies(_levels);
        return TensorPrimitives.Sum<float>(_levels) / _estimates.Count;
    }

    private float EstimateLevelled(ReadOnlySpan<float> samples)
    {
        using var scratch = Scratch.Open();
        Span<float> levelled = scratch.Take<float>(samples.Length);
        samples.CopyTo(levelled);
        Gain.Undo(FollowedTo, levelled);
        return Estimate(FollowedTo, levelled);
    }

    private double RelativeLevel(ReadOnlySpan<float> samples)
    {
        int floats = SignalTile.Width * 2 * _received.Antennas, tiles = samples.Length / floats;
        double sum = 0;
        for (int tile = 0; tile < tiles; tile++)
        {
            sum += Estimate(0, samples.Slice(tile * floats, floats));
        }

        return sum / tiles / MeanLevel;
    }

    private void Measure(int first, int count)
    {
        (long position, long middle) = (FollowedTo, FollowedTo + count / 2);
        ReadOnlySpan<float> levels = _levels.AsSpan(first, count);
        FollowedTo += count;
        DimTo = TensorPrimitives.Sum(levels) < _dimLevel * count ? FollowedTo : DimTo;
        Lock.AddLevels(position, levels);
        if (Lock.IsFaint)
        {
            _carrier.Add(middle, 0, double.PositiveInfinity);
            return;
        }

        CarrierPhase expected = _carrier.Predict(middle).Phase;
        expected.Remove(_estimates, first, count);
        PhaseReading reading = _detector.Read(_estimates, first, count);
        _carrier.Add(
            middle, expected.Cycles + Math.Clamp(reading.Lead, -0.45, 0.45), _detector.Variance * PhaseDetector.Length / count);
        Lock.AddFit(position, reading.Fit);
    }
}
