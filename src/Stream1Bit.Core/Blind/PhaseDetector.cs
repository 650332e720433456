using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>What a few dozen vectors of data say of the carrier.</summary>
/// <param name="Lead">The cycles by which they are ahead of where they should be.</param>
/// <param name="Fit">How near they lie to the constellation: about 1 in lock, and about 0 at a random phase.</param>
internal readonly record struct PhaseReading(double Lead, double Fit);

/// <summary>
/// Measures the carrier's phase on the linear estimates, against soft decisions. The DACs bend the constellation, so its points
/// are found by imitating the link, and so are the measurement's slope and its noise.
/// </summary>
internal sealed unsafe class PhaseDetector
{
    /// <summary>The vectors in one measurement.</summary>
    public const int Length = SignalTile.Width / 2;

    /// <summary>
    /// Each symbol is held against every point, so of a large constellation only the strongest streams are used.
    /// </summary>
    private const int MostPoints = 512;

    private const int Tiles = 32;

    private readonly int _streams, _size;

    /// <summary>[streams, points, 2].</summary>
    private readonly float[] _points;
    private readonly float[] _inverseVariances;
    private readonly double _slope, _lockedNearness, _randomNearness;

    public PhaseDetector(ChannelState state)
    {
        (_size, _streams) = (state.Mcs.Modulation.Size, Math.Min(state.Mcs.Streams, MostPoints / state.Mcs.Modulation.Size));
        List<(byte[] Indices, SignalTile Estimates)> trial = [.. Imitate(state)];
        Complex[][] centroids = MeanResponse.Centroids(state.Mcs, trial);
        _points =
            [.. centroids.SelectMany(stream => stream).SelectMany(point => new[] { (float)point.Real, (float)point.Imaginary })];
        _inverseVariances = [.. Enumerable.Range(0, _streams).Select(k => (float)(1 / Scatter(trial, k, centroids)))];

        double step = Math.Min(0.15, 0.3 / Math.Sqrt(_inverseVariances.Max())) / Math.Tau;
        SignalTile[] tiles = [.. trial.Select(tile => tile.Estimates)];
        Level = tiles.Average(tile => TensorPrimitives.SumOfSquares<float>(tile.Rails)) / SignalTile.Width;
        (double Torque, double Nearness)[] locked = Try(tiles, _ => 0);
        (double Torque, double Nearness)[] ahead = Try(tiles, _ => step), behind = Try(tiles, _ => -step);
        double[] slopes = [.. ahead.Zip(behind, (a, b) => (a.Torque - b.Torque) / (2 * step))];

        // A slope that is lost in its own error is taken at that error, which keeps the filter cautious.
        _slope = Math.Max(slopes.Average(), Math.Max(1e-9, 2 * Math.Sqrt(VarianceOf(slopes) / slopes.Length)));
        Variance = 1e-9 + 1.5 * VarianceOf(locked.Select(each => each.Torque)) / Math.Pow(Math.Max(1e-9, slopes.Average()), 2);
        _lockedNearness = locked.Average(each => each.Nearness);
        _randomNearness =
            Math.Min(Try(tiles, tile => 0.25 * tile / Tiles).Average(each => each.Nearness), _lockedNearness - 1e-6);
        FitVariance = VarianceOf(locked.Select(each => each.Nearness)) / Math.Pow(_lockedNearness - _randomNearness, 2);
    }

    /// <summary>That of a whole measurement's lead, in cycles².</summary>
    public double Variance { get; }

    public double FitVariance { get; }

    /// <summary>The mean energy that the model gives a vector of estimates.</summary>
    public double Level { get; }

    /// <summary>Reads up to <see cref="Length"/> estimates, from which the expected phase has been removed.</summary>
    public PhaseReading Read(SignalTile estimates, int first, int count)
    {
        (double torque, double nearness) = Measure(estimates, first, count);
        return new(torque / _slope, (nearness - _randomNearness) / (_lockedNearness - _randomNearness));
    }

    private static IEnumerable<(byte[] Indices, SignalTile Estimates)> Imitate(ChannelState state)
    {
        Adc? coarse = state.Options.AdcBits is < 4 and { } bits
            ? ChannelState.DataAdc(bits, state.Options, state.Believed)
            : null;
        IEnumerable<(byte[], SignalTile)> noiseless = MeanResponse.NoiselessTiles(state.Believed, state.Transmitter);
        foreach ((byte[] indices, SignalTile received) in noiseless.Take(Tiles))
        {
            GaussianNoise.Add(0, RandomPurpose.Noise, 1 + state.EstimationNoise, received);
            coarse?.Apply(received);
            yield return ([.. indices], state.Linear.Estimate(received));
        }
    }

    /// <summary>A stream's variance about its points, with some room for what the receiver's model has wrong.</summary>
    private static double Scatter(List<(byte[] Indices, SignalTile Estimates)> trial, int stream, Complex[][] centroids) =>
        1e-4 + 1.3 * trial.Take(Tiles / 4).Average(tile => Enumerable.Range(0, SignalTile.Width).Average(vector => Math.Pow(
            (tile.Estimates[stream, vector] - centroids[stream][tile.Indices[vector * centroids.Length + stream]]).Magnitude, 2)));

    private static double VarianceOf(IEnumerable<double> values) => MathNet.Numerics.Statistics.Statistics.Variance(values);

    private (double Torque, double Nearness)[] Try(SignalTile[] tiles, Func<int, double> cycles)
    {
        var rotated = new SignalTile(tiles[0].Antennas);
        return [.. tiles.Index().SelectMany(tile =>
        {
            tile.Item.Rails.CopyTo(rotated.Rails);
            new CarrierPhase(0, cycles(tile.Index), 0).Apply(rotated);
            return new[] { Measure(rotated, 0, Length), Measure(rotated, Length, Length) };
        })];
    }

    private (double Torque, double Nearness) Measure(SignalTile estimates, int first, int count)
    {
        float* sums = stackalloc float[2];
        fixed (float* rails = estimates.Rails[first..], points = _points)
        {
            Simd.Run(new Kernel(this, rails, estimates.Antennas * SignalTile.Width, count, points, sums));
        }

        return (sums[0] / count, sums[1] / count);
    }

    /// <summary>
    /// Weighs each point c by (1 − |z − c|²/8σ²)⁸, which is nearly its likelihood and is 0 for outliers. The torque is
    /// Σ Im(z c̄*)/σ², with c̄ the weighted mean of the points, and the nearness the sum of the weights.
    /// </summary>
    private readonly struct Kernel(PhaseDetector detector, float* rails, int apart, int count, float* points, float* sums)
        : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            TFloats torque = default, nearness = default, one = TFloats.All(1);
            for (int stream = 0; stream < detector._streams; stream++)
            {
                TFloats inverse = TFloats.All(detector._inverseVariances[stream]), fall = inverse * TFloats.All(-0.125f);
                for (int vector = 0; vector < count; vector += TFloats.Count)
                {
                    float* at = rails + stream * SignalTile.Width + vector, point = points + 2 * stream * detector._size;
                    TFloats x = TFloats.Load(at), y = TFloats.Load(at + apart), total = default, meanX = default, meanY = default;
                    for (float* end = point + 2 * detector._size; point < end; point += 2)
                    {
                        TFloats pointX = TFloats.All(point[0]), pointY = TFloats.All(point[1]), dx = x - pointX, dy = y - pointY;
                        TFloats weight =
                            TFloats.Max(TFloats.MultiplyAdd(TFloats.MultiplyAdd(dx, dx, dy * dy), fall, one), default);
                        weight *= weight;
                        weight *= weight;
                        weight *= weight;
                        total += weight;
                        (meanX, meanY) = (TFloats.MultiplyAdd(weight, pointX, meanX), TFloats.MultiplyAdd(weight, pointY, meanY));
                    }

                    TFloats isUsed = TFloats.IfLess(TFloats.Indices, TFloats.All(count - vector), one, default);
                    torque += isUsed * inverse * (y * meanX - x * meanY) / (total + TFloats.All(0.003f));
                    nearness += isUsed * total;
                }
            }

            (sums[0], sums[1]) = (TFloats.Sum(torque), TFloats.Sum(nearness));
        }
    }
}
