using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Stream1Bit;

/// <summary>
/// For each vector of a tile: the hypotheses tried so far, and their neighbours, ranked by the distance that a
/// linear model predicts. A hypothesis is one amplitude index for each rail of s, four bits each.
/// </summary>
internal readonly ref struct LatticeFrontiers
{
    private const int Width = SignalTile.Width, BitsPerRail = 4;

    private readonly Constellation _constellation;
    private readonly float[] _curvatures;
    private readonly int _rounds, _rails;
    private readonly Span<UInt128> _tried, _leaps;
    private readonly Span<int> _starts;
    private readonly Span<float> _distances, _leastDistances;

    /// <summary>[vector, round, rail, down or up].</summary>
    private readonly Span<float> _predictions;

    public LatticeFrontiers(Constellation constellation, float[] curvatures, int rounds, Scratch scratch)
    {
        _constellation = constellation;
        _curvatures = curvatures;
        _rounds = rounds;
        _rails = curvatures.Length;
        _tried = scratch.Take<UInt128>(Width * rounds);
        _distances = scratch.Take<float>(Width * rounds);
        _predictions = scratch.Take<float>(Width * rounds * _rails * 2);
        _leastDistances = scratch.Take<float>(Width);
        _leastDistances.Fill(float.PositiveInfinity);
        _leaps = scratch.Take<UInt128>(Width);
        _starts = scratch.Take<int>(Width);
        _tried.Clear();
        _leaps.Clear();
    }

    private static ReadOnlySpan<float> StartingScales => [1, 0.8f, 1.2f, 0.6f, 1.45f, 0.4f];

    public Span<float> Distances(int vector) => _distances.Slice(vector * _rounds, _rounds);

    /// <summary>
    /// Opens each search with the estimate sliced at several scales. A 1-bit DAC sends every vector at the same power,
    /// so the estimate has the symbols' direction but little of their size, and the right one may be many steps away.
    /// </summary>
    public void StartAt(ReadOnlySpan<float> estimates)
    {
        for (int vector = 0; vector < Width; vector++)
        {
            Span<UInt128> tried = _tried.Slice(vector * _rounds, _rounds);
            int count = 0;
            foreach (float scale in StartingScales)
            {
                UInt128 levels = 0;
                for (int rail = _rails - 1; rail >= 0; rail--)
                {
                    levels = levels << BitsPerRail | (uint)_constellation.NearestLevel(scale * estimates[rail * Width + vector]);
                }

                if (count < (_rounds + 1) / 2 && !tried[..count].Contains(levels))
                {
                    tried[count++] = levels;
                }
            }

            _starts[vector] = count;
        }
    }

    public void WriteSymbols(int round, Span<float> symbols)
    {
        Span<int> rounds = stackalloc int[Width];
        rounds.Fill(round);
        WriteSymbols(rounds, symbols);
    }

    /// <summary>Each vector's hypothesis from a round of its own.</summary>
    public void WriteSymbols(scoped ReadOnlySpan<int> rounds, Span<float> symbols)
    {
        for (int vector = 0; vector < Width; vector++)
        {
            UInt128 levels = _tried[vector * _rounds + rounds[vector]];
            for (int rail = 0; rail < _rails; rail++, levels >>= BitsPerRail)
            {
                symbols[rail * Width + vector] = Amplitude(Level(levels, 0));
            }
        }
    }

    public void WriteLabels(int vector, int round, Span<byte> labels)
    {
        UInt128 levels = _tried[vector * _rounds + round];
        for (int stream = 0; stream < labels.Length; stream++)
        {
            labels[stream] = _constellation.LabelAt(Level(levels, stream), Level(levels, labels.Length + stream));
        }
    }

    /// <summary>
    /// A bit's rival is the nearest of the hypotheses tried, or of the moves along its rail from the winner. Those have the
    /// distance that the linear model predicts from the winner's <paramref name="gradients"/>.
    /// </summary>
    public void WriteLlrs(int vector, int winner, ReadOnlySpan<float> gradients, float clip, Span<float> llrs)
    {
        ReadOnlySpan<UInt128> tried = _tried.Slice(vector * _rounds, _rounds);
        ReadOnlySpan<float> distances = Distances(vector);
        (int bits, int streams) = (_constellation.BitsPerSymbol, _rails / 2);
        Span<float> byLevel = stackalloc float[_constellation.Levels], minima = stackalloc float[2];
        for (int rail = 0; rail < _rails; rail++)
        {
            float chosen = Amplitude(Level(tried[winner], rail));
            for (int level = 0; level < byLevel.Length; level++)
            {
                float move = Amplitude(level) - chosen;
                byLevel[level] = move * (move * _curvatures[rail] - 2 * gradients[rail * Width]);
            }

            for (int round = 0; round < _rounds; round++)
            {
                ref float least = ref byLevel[Level(tried[round], rail)];
                least = Math.Min(least, distances[round] - distances[winner]);
            }

            for (int bit = rail / streams; bit < bits; bit += 2)
            {
                minima.Fill(float.PositiveInfinity);
                for (int level = 0; level < byLevel.Length; level++)
                {
                    ref float least = ref minima[_constellation.LabelAt(level, level) >> (bits - 1 - bit) & 1];
                    least = Math.Min(least, byLevel[level]);
                }

                llrs[rail % streams * bits + bit] = BitMinima.Llr(minima[0], minima[1], clip);
            }
        }
    }

    /// <summary>Takes the result of a round, with one gradient a tile row, and picks the next round's hypothesis.</summary>
    public void Advance(int vector, int round, float distance, ReadOnlySpan<float> gradients)
    {
        Span<UInt128> tried = _tried.Slice(vector * _rounds, _rounds);
        Span<float> predictions = _predictions.Slice(vector * _rounds * _rails * 2, (round + 1) * _rails * 2);
        bool isRepeat = round > 0 && tried[round] == tried[0];
        Distances(vector)[round] = isRepeat ? float.PositiveInfinity : distance;
        if (round + 1 == _rounds)
        {
            return;
        }

        UInt128 leap = Predict(tried[round], Distances(vector)[round], gradients, predictions[(round * _rails * 2)..]);
        if (distance < _leastDistances[vector])
        {
            (_leastDistances[vector], _leaps[vector]) = (distance, leap);
        }

        if (round + 1 >= _starts[vector])
        {
            tried[round + 1] = tried[..(round + 1)].Contains(_leaps[vector])
                ? BestNeighbour(tried[..(round + 1)], predictions)
                : _leaps[vector];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Level(UInt128 levels, int rail) => (int)(levels >> (rail * BitsPerRail)) & ((1 << BitsPerRail) - 1);

    /// <summary>Ranks the single steps from a hypothesis, and returns where moving all rails at once would lead.</summary>
    private UInt128 Predict(UInt128 levels, float distance, ReadOnlySpan<float> gradients, Span<float> predictions)
    {
        UInt128 leap = 0;
        float step = (float)_constellation.Spacing;
        for (int rail = _rails - 1; rail >= 0; rail--)
        {
            (int level, float gradient) = (Level(levels, rail), gradients[rail * Width]);
            float flat = distance + step * step * _curvatures[rail];
            predictions[2 * rail] = level > 0 ? flat + 2 * step * gradient : float.PositiveInfinity;
            predictions[2 * rail + 1] = level < _constellation.Levels - 1 ? flat - 2 * step * gradient : float.PositiveInfinity;
            leap = leap << BitsPerRail | (uint)_constellation.NearestLevel(Amplitude(level) + gradient / _curvatures[rail]);
        }

        return leap;
    }

    /// <summary>The untried neighbour of least predicted distance, or the first hypothesis again if there is none.</summary>
    private UInt128 BestNeighbour(ReadOnlySpan<UInt128> tried, Span<float> predictions)
    {
        for (float least = TensorPrimitives.MinNumber<float>(predictions);
            float.IsFinite(least);
            least = TensorPrimitives.MinNumber<float>(predictions))
        {
            int index = MemoryMarshal.Cast<float, int>(predictions).IndexOf(BitConverter.SingleToInt32Bits(least));
            predictions[index] = float.PositiveInfinity;
            (int round, int move) = Math.DivRem(index, 2 * _rails);
            UInt128 step = UInt128.One << (move / 2 * BitsPerRail);
            UInt128 neighbour = move % 2 == 0 ? tried[round] - step : tried[round] + step;
            if (!tried.Contains(neighbour))
            {
                return neighbour;
            }
        }

        return tried[0];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Amplitude(int level) => (float)_constellation.Spacing * (level - (_constellation.Levels - 1) / 2f);
}
