using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>
/// For each vector of a tile: the hypotheses tried so far, and their neighbours, ranked by the distance that a
/// linear model predicts. A hypothesis is one amplitude index, or level, for each rail of s. Every row has a lane for each
/// vector.
/// </summary>
internal readonly unsafe partial struct LatticeFrontiers
{
    private const int Width = SignalTile.Width;

    private readonly Constellation _constellation;
    private readonly float[] _curvatures;
    private readonly int _rounds, _rails;

    /// <summary>[round, rail], and [round].</summary>
    private readonly float* _tried, _distances;

    /// <summary>[round, rail, down or up]. A step to a hypothesis that has been tried is predicted as infinite.</summary>
    private readonly float* _predictions;

    /// <summary>
    /// [rail]: where moving all rails at once leads from the best so far. Then its distance, and the number of starts.
    /// </summary>
    private readonly float* _leap, _least, _starts;

    public LatticeFrontiers(Constellation constellation, float[] curvatures, int rounds, Scratch scratch)
    {
        (_constellation, _curvatures, _rounds, _rails) = (constellation, curvatures, rounds, curvatures.Length);
        _tried = scratch.TakePointer<float>(rounds * _rails * Width);
        _distances = scratch.TakePointer<float>(rounds * Width);
        _predictions = scratch.TakePointer<float>(rounds * _rails * 2 * Width);
        _leap = scratch.TakePointer<float>((_rails + 2) * Width);
        _least = _leap + _rails * Width;
        _starts = _least + Width;
    }

    private float Middle => (_constellation.Levels - 1) / 2f;

    public float Distance(int vector, int round) => _distances[round * Width + vector];

    /// <summary>
    /// Opens each search with the estimate sliced at several scales. A 1-bit DAC sends every vector at the same power,
    /// so the estimate has the symbols' direction but little of their size, and the right one may be many steps away.
    /// </summary>
    public void StartAt(ReadOnlySpan<float> estimates)
    {
        fixed (float* first = estimates[..(_rails * Width)])
        {
            Simd.Run(new Start(this, first));
        }
    }

    /// <summary>Takes the results of a round, and picks the next round's hypotheses.</summary>
    public void Advance(int round, ReadOnlySpan<float> distances, ReadOnlySpan<float> gradients)
    {
        fixed (float* distance = distances[..Width], gradient = gradients[..(_rails * Width)])
        {
            Simd.Run(new Step(this, round, distance, gradient));
        }
    }

    public void WriteSymbols(int round, Span<float> symbols)
    {
        TensorPrimitives.Subtract(new ReadOnlySpan<float>(Tried(round), _rails * Width), Middle, symbols);
        TensorPrimitives.Multiply(symbols, (float)_constellation.Spacing, symbols);
    }

    /// <summary>Each vector's hypothesis from a round of its own.</summary>
    public void WriteSymbols(ReadOnlySpan<int> rounds, Span<float> symbols)
    {
        for (int i = 0; i < _rails * Width; i++)
        {
            symbols[i] = Amplitude(Level(i % Width, rounds[i % Width], i / Width));
        }
    }

    public void WriteIndices(int vector, int round, Span<byte> indices)
    {
        for (int stream = 0; stream < indices.Length; stream++)
        {
            indices[stream] = _constellation.IndexAt(Level(vector, round, stream), Level(vector, round, indices.Length + stream));
        }
    }

    /// <summary>
    /// A bit's rival is the nearest of the hypotheses tried, or of the moves along its rail from the winner. Those have the
    /// distance that the linear model predicts from the winner's <paramref name="gradients"/>.
    /// </summary>
    public void WriteLlrs(int vector, int winner, ReadOnlySpan<float> gradients, float clip, Span<float> llrs)
    {
        (int bits, int streams) = (_constellation.BitsPerSymbol, _rails / 2);
        Span<float> byLevel = stackalloc float[_constellation.Levels], minima = stackalloc float[2];
        for (int rail = 0; rail < _rails; rail++)
        {
            float chosen = Amplitude(Level(vector, winner, rail));
            for (int level = 0; level < byLevel.Length; level++)
            {
                float move = Amplitude(level) - chosen;
                byLevel[level] = move * (move * _curvatures[rail] - 2 * gradients[rail * Width]);
            }

            for (int round = 0; round < _rounds; round++)
            {
                ref float least = ref byLevel[Level(vector, round, rail)];
                least = Math.Min(least, Distance(vector, round) - Distance(vector, winner));
            }

            for (int bit = rail / streams; bit < bits; bit += 2)
            {
                minima.Fill(float.PositiveInfinity);
                for (int level = 0; level < byLevel.Length; level++)
                {
                    ref float least = ref minima[_constellation.IndexAt(level, level) >> (bits - 1 - bit) & 1];
                    least = Math.Min(least, byLevel[level]);
                }

                llrs[rail % streams * bits + bit] = BitMinima.Llr(minima[0], minima[1], clip);
            }
        }
    }

    private float* Tried(int round) => _tried + round * _rails * Width;

    private int Level(int vector, int round, int rail) => (int)Tried(round)[rail * Width + vector];

    private float Amplitude(int level) => (float)_constellation.Spacing * (level - Middle);
}
