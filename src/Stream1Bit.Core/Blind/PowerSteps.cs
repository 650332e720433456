using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Stream1Bit;

/// <summary>Consecutive vectors at one level.</summary>
/// <param name="First">The first of them.</param>
/// <param name="End">The one after the last.</param>
/// <param name="Powers">Each antenna's mean power, and last their sum.</param>
/// <param name="Measured">The vectors that those are the mean of.</param>
internal readonly record struct Plateau(int First, int End, double[] Powers, int Measured);

/// <summary>Cuts vectors where the power of one antenna, or of all together, steps. The method is binary segmentation.</summary>
/// <param name="antennas">The receive antennas.</param>
/// <param name="totalVariance">That of one vector's energy, over its mean squared.</param>
internal sealed class PowerSteps(int antennas, double totalVariance)
{
    /// <summary>A difference is no accident at this many variances, which is 5.5 standard deviations.</summary>
    public const double Significant = 30;

    /// <summary>Steps are looked for between so many vectors, and then placed to the vector.</summary>
    private const int Chunk = 64;

    private readonly int _width = 2 * antennas, _series = antennas + 1;

    /// <summary>[chunks + 1, antennas + 1]: the energies before each chunk.</summary>
    private double[] _sums = [];

    /// <summary>The relative variance of an antenna's power, which is at most a Gaussian's, or of their sum.</summary>
    public double VarianceOf(int series) => series < antennas ? 1 : totalVariance;

    /// <summary>The plateaus of interleaved vectors, in order. One too short to measure, such as a spike, is left out.</summary>
    public List<Plateau> Find(ReadOnlySpan<float> vectors)
    {
        int chunks = Accumulate(vectors);
        List<int> cuts = [0];
        Split(0, chunks, cuts);
        cuts.Add(chunks);

        List<Plateau> plateaus = [];
        for (int i = 1, first = 0; i < cuts.Count; i++)
        {
            int end = i + 1 < cuts.Count
                ? Math.Max(first, Place(vectors, cuts[i], Powers(cuts[i - 1], cuts[i]), Powers(cuts[i], cuts[i + 1])))
                : vectors.Length / _width;
            int from = (first + Chunk - 1) / Chunk, to = end / Chunk;
            if (to > from)
            {
                plateaus.Add(new(first, end, Powers(from, to), (to - from) * Chunk));
            }

            first = end;
        }

        return plateaus;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Accumulate(ReadOnlySpan<float> vectors)
    {
        int chunks = vectors.Length / (Chunk * _width);
        _sums = _sums.Length < (chunks + 1) * _series ? new double[(chunks + 1) * _series] : _sums;
        using var scratch = Scratch.Open();
        Span<float> squares = scratch.Take<float>(Vector<float>.Count * _width);
        for (int chunk = 0; chunk < chunks; chunk++)
        {
            SumSquares(vectors.Slice(chunk * Chunk * _width, Chunk * _width), squares);
            float total = TensorPrimitives.Sum<float>(squares[.._width]);
            Span<double> before = _sums.AsSpan(chunk * _series, _series), after = _sums.AsSpan((chunk + 1) * _series, _series);
            for (int series = 0; series < _series; series++)
            {
                float energy = series < antennas ? squares[2 * series] + squares[2 * series + 1] : total;
                after[series] = before[series] + (SignalTile.IsUsable(total) ? energy : 0);
            }
        }

        return chunks;
    }

    /// <summary>Leaves each rail's energy in the first row of <paramref name="squares"/>, which has a row for each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumSquares(ReadOnlySpan<float> samples, Span<float> squares)
    {
        // That many rows are a whole number of registers, however many antennas there are.
        ReadOnlySpan<Vector<float>> registers = MemoryMarshal.Cast<float, Vector<float>>(samples);
        Span<Vector<float>> sums = MemoryMarshal.Cast<float, Vector<float>>(squares);
        for (int column = 0; column < sums.Length; column++)
        {
            Vector<float> sum = default;
            for (int at = column; at < registers.Length; at += sums.Length)
            {
                sum += registers[at] * registers[at];
            }

            sums[column] = sum;
        }

        for (int half = squares.Length / 2; half >= _width; half /= 2)
        {
            TensorPrimitives.Add(squares[..half], squares.Slice(half, half), squares[..half]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Split(int from, int to, List<int> cuts)
    {
        (double highest, int best) = (Significant, 0);
        for (int series = 0; series < _series; series++)
        {
            double start = _sums[from * _series + series], mean = (_sums[to * _series + series] - start) / (to - from);
            double scale = Chunk * (to - from) / (mean * mean * VarianceOf(series));
            for (int cut = from + 1; cut < to; cut++)
            {
                double excess = _sums[cut * _series + series] - start - mean * (cut - from);
                if (excess * excess * scale > highest * (cut - from) * (to - cut))
                {
                    (highest, best) = (excess * excess * scale / ((cut - from) * (to - cut)), cut);
                }
            }
        }

        if (best > 0)
        {
            Split(from, best, cuts);
            cuts.Add(best);
            Split(best, to, cuts);
        }
    }

    /// <summary>The likeliest vector for a step near a cut, if each antenna's power were exponentially distributed.</summary>
    private int Place(ReadOnlySpan<float> vectors, int cut, double[] before, double[] after)
    {
        double floor = 1e-9 * (before[^1] + after[^1]);
        double offset = Enumerable.Range(0, antennas).Sum(m => Math.Log((after[m] + floor) / (before[m] + floor)));
        (double odds, double highest, int best) = (0, 0, (cut - 1) * Chunk);
        for (int vector = (cut - 1) * Chunk; vector < (cut + 1) * Chunk; vector++)
        {
            odds += offset;
            for (int i = 0; i < _width; i++)
            {
                double sample = float.IsFinite(vectors[vector * _width + i]) ? vectors[vector * _width + i] : 0;
                odds += sample * sample * (1 / (after[i / 2] + floor) - 1 / (before[i / 2] + floor));
            }

            if (odds > highest)
            {
                (highest, best) = (odds, vector + 1);
            }
        }

        return best;
    }

    private double[] Powers(int from, int to)
    {
        double[] powers = new double[_series];
        TensorPrimitives.Subtract(_sums.AsSpan(to * _series, _series), _sums.AsSpan(from * _series, _series), powers);
        TensorPrimitives.Divide(powers, (to - from) * Chunk, powers);
        return powers;
    }
}
