using System.Numerics.Tensors;

namespace Stream1Bit.Pipeline;

/// <summary>
/// Finds G, where the samples are G y, by comparing their power with the model's. A capture may open with noise, so until the
/// samples fit the model the level is watched, and the gain is found again where it rises.
/// </summary>
internal sealed class AutoGain(SampleReader reader, LinkOptions options)
{
    /// <summary>The received power is measured over this many floats: to 0.2% for the paper's link.</summary>
    private const int WindowFloats = 1 << 20;

    /// <summary>A level is set by this many vectors, and a file is watched this far ahead of the frames.</summary>
    private const int LevelVectors = 256, LookAhead = 1024;

    // At a scale that --gain allows, the squares can leave the range of a float.
    private readonly double[] _wide = new double[2 * options.Rx];
    private LevelStep? _rise;
    private long _watchedTo;
    private long? _nextEstimate = long.MinValue;

    public double Gain { get; private set; }

    /// <summary>Brings <see cref="Gain"/> up to date, and returns for how many of the next vectors it holds.</summary>
    public long Update(
        CoherenceInterval interval, Func<CancellationToken, ChannelState> channel, int vectors, long mostVectors,
        CancellationToken stopping)
    {
        if (reader.Position >= _nextEstimate)
        {
            Estimate(interval, channel, mostVectors, stopping);
        }

        if (_rise is not null && _nextEstimate is null)
        {
            reader.Fill(reader.IsLive ? 1 : vectors + LookAhead, stopping);
            long end = reader.Position + Math.Min(reader.Available, vectors + LookAhead);
            for (_watchedTo = Math.Max(_watchedTo, reader.Position); _watchedTo < end && _nextEstimate is null; _watchedTo++)
            {
                _nextEstimate = _rise.Add(_watchedTo, EnergyAt(_watchedTo));
            }
        }

        return Math.Max(1, _nextEstimate - reader.Position ?? long.MaxValue);
    }

    private void Estimate(
        CoherenceInterval interval, Func<CancellationToken, ChannelState> channel, long mostVectors, CancellationToken stopping)
    {
        int wanted = (int)Math.Min(WindowFloats / _wide.Length, interval.End - reader.Position);
        Gather(wanted, mostVectors, stopping);
        int first = (int)Math.Clamp(interval.Start + options.Sounding.Length - reader.Position, 0, wanted);
        int count = Math.Max(0, Math.Min(wanted, reader.Available) - first);
        double[] energies = [.. Enumerable.Range(first, count).Select(vector => EnergyAt(reader.Position + vector))];
        Require.That(
            energies.Any(energy => energy > 0) || Gain > 0,
            $"The first samples are all zero or NaN, so the gain cannot be estimated. Give --gain, or --skip past them.");

        int even = EvenLength(energies);
        double level = Mean(energies.Take(even));
        ChannelState state = channel(stopping);
        double expected =
            MeanResponse.ReceivedEnergy(state.Believed.AtAntennas, options.IsSymbolLevel ? state.Transmitter : null);
        Gain = level > 0 ? Math.Sqrt(level / expected) : 1;
        float[] opening = reader.Window.Slice(first * _wide.Length, Math.Min(even, Probe.Length) * _wide.Length).ToArray();
        Excerpt scaled = new Excerpt(opening, options.Rx).Map(x => float.IsFinite(x) ? x / Gain : 0);
        bool fits = level > 0 && (options.IsSymbolLevel
            ? !SpatialShape.IsWhite(scaled)
            : ModelFit.Of(state.Believed.AtAntennas, scaled).IsGood && (even == count || !SpatialShape.IsWhite(scaled)));
        (_rise, _watchedTo, _nextEstimate) = (fits ? null : new(level, isRise: true), reader.Position + 1, null);
    }

    /// <summary>A live peer may send less than a window and then pause, so it is waited for only up to a fair sample.</summary>
    private void Gather(int wanted, long mostVectors, CancellationToken stopping)
    {
        int enough = (int)Math.Min(Math.Min(wanted, mostVectors), LookAhead + options.Sounding.Length);
        reader.Fill(reader.IsLive ? enough : wanted, stopping);
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        patience.CancelAfter(TimeSpan.FromSeconds(0.5));
        try
        {
            reader.Fill(wanted, patience.Token);
        }
        catch (OperationCanceledException) when (!stopping.IsCancellationRequested)
        {
            // What has come will do.
        }
    }

    /// <summary>How many vectors go by before the level steps up or down.</summary>
    private static int EvenLength(double[] energies)
    {
        double level = Mean(energies.Take(LevelVectors));
        LevelStep rise = new(level, isRise: true), fall = new(level, isRise: false);
        for (int vector = 0; vector < energies.Length; vector++)
        {
            if ((rise.Add(vector, energies[vector]) ?? fall.Add(vector, energies[vector])) is { } step)
            {
                // A step right at the start means that the level itself was measured across one.
                return step < LevelVectors / 8 ? vector : (int)step;
            }
        }

        return energies.Length;
    }

    private static double Mean(IEnumerable<double> energies) => energies.Where(double.IsFinite).DefaultIfEmpty().Average();

    private double EnergyAt(long position)
    {
        TensorPrimitives.ConvertChecked(
            reader.Window.Slice((int)(position - reader.Position) * _wide.Length, _wide.Length), _wide.AsSpan());
        return TensorPrimitives.SumOfSquares<double>(_wide);
    }

    /// <summary>Page's cumulative sum, for a lasting change of power by over 1.4 times. One spike does not set it off.</summary>
    private sealed class LevelStep(double level, bool isRise)
    {
        private const double Ratio = 1.4, LargestCounted = 4;

        private double _sum;
        private long _since;

        /// <summary>Takes the next vector's energy, and returns where the step was once it is sure of one.</summary>
        public long? Add(long position, double energy)
        {
            double relative = Math.Min(energy / level, LargestCounted);
            _since = _sum == 0 ? position : _since;
            _sum = double.IsNaN(relative) ? _sum : Math.Max(0, _sum + (isRise ? relative - Ratio : 1 / Ratio - relative));
            return _sum > (isRise ? 100 : 40) ? _since : null;
        }
    }
}
