using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// A k-d tree over the hypotheses' head means, sixteen children to a node, so that one SIMD test bounds a whole node.
/// It follows the means rather than the labels, and so serves any precoder and modulation.
/// </summary>
/// <remarks>
/// Child c of node n is node 16n + c of the next level, or on the last level the slot of one hypothesis.
/// A node is rows of sixteen floats: log-determinant, head weight, full weight, then for the tail norm and each head
/// coordinate either the value (last level) or the two ends of the range. An inner node holds the least of each of
/// the first three, which makes its bound no higher than any below it.
/// </remarks>
internal sealed unsafe class BoundTree
{
    public const int FanOut = 16;
    public const int FanOutBits = 4;

    /// <summary>The rows before the coordinates.</summary>
    public const int WeightRows = 3;

    /// <summary>Slots travel through the search as floats, which count exactly up to here.</summary>
    public const int MostHypotheses = 1 << 24;

    private readonly AlignedBuffer<float>[] _levels;
    private readonly AlignedBuffer<Slot> _slots;

    public BoundTree(HypothesisBounds bounds, Constellation constellation, bool hasQuarterTurns)
    {
        int count = bounds.Entries * (hasQuarterTurns ? 4 : 1);
        (HeadSize, Depth) = (bounds.HeadSize, (BitOperations.Log2((uint)count) + FanOutBits - 1) / FanOutBits);
        float[] points = TurnedMeans(bounds, count);
        int[] order = [.. Enumerable.Range(0, count)];
        Partition(points, order, new long[count]);

        _slots = new(Math.Max(count, FanOut));
        Slots = _slots.Pointer;
        _levels = new AlignedBuffer<float>[Depth];
        FillLeaves(bounds, constellation, points, order);
        for (int level = Depth - 2, children = count / FanOut; level >= 0; level--, children /= FanOut)
        {
            FillBranches(level, children);
        }
    }

    public int HeadSize { get; }

    public int Depth { get; }

    public Slot* Slots { get; }

    private static ReadOnlySpan<float> Cosines => [1, 0, -1, 0];

    public static double MemoryBytes(int streams, double hypotheses) => hypotheses * sizeof(float) * (7 * streams + 16);

    public float* Level(int level) => _levels[level].Pointer;

    public int NodeLength(int level) => FanOut * (WeightRows + (HeadSize + 1) * (level == Depth - 1 ? 1 : 2));

    /// <summary>Point p is entry p % entries, turned p / entries times by j.</summary>
    private static float[] TurnedMeans(HypothesisBounds bounds, int count)
    {
        float[] points = new float[count * bounds.HeadSize];
        bounds.HeadMeans.CopyTo(points, 0);
        for (int to = bounds.HeadMeans.Length, from = 0; to < points.Length; to += 2, from += 2)
        {
            (points[to], points[to + 1]) = (-points[from + 1], points[from]);
        }

        return points;
    }

    /// <summary>Halves the points at the median of their widest coordinate, down to single nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Partition(float[] points, Span<int> order, Span<long> keys)
    {
        if (order.Length <= FanOut)
        {
            return;
        }

        if (order.Length >= 1024)
        {
            Checkpoints.Reach();
        }

        int widest = WidestCoordinate(points, order);
        for (int i = 0; i < order.Length; i++)
        {
            keys[i] = MedianSplit.Key(points[order[i] * HeadSize + widest], order[i]);
        }

        MedianSplit.Split(keys[..order.Length]);
        for (int i = 0; i < order.Length; i++)
        {
            order[i] = (int)keys[i];
        }

        Partition(points, order[..(order.Length / 2)], keys);
        Partition(points, order[(order.Length / 2)..], keys);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int WidestCoordinate(float[] points, ReadOnlySpan<int> order)
    {
        (int widest, float greatest) = (0, -1);
        for (int coordinate = 0; coordinate < HeadSize; coordinate++)
        {
            float low = float.MaxValue, high = float.MinValue;
            foreach (int point in order)
            {
                float value = points[point * HeadSize + coordinate];
                (low, high) = (float.MinNative(low, value), float.MaxNative(high, value));
            }

            if (high - low > greatest)
            {
                (widest, greatest) = (coordinate, high - low);
            }
        }

        return widest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillLeaves(HypothesisBounds bounds, Constellation constellation, float[] points, int[] order)
    {
        int[] turned = [.. Enumerable.Range(0, constellation.Size).Select(label => (int)constellation.QuarterTurn(label))];
        AllocateLevel(Depth - 1, order.Length);
        for (int slot = 0; slot < order.Length; slot++)
        {
            (int turns, int entry) = Math.DivRem(order[slot], bounds.Entries);
            Span<float> lane = Lane(Depth - 1, slot);
            lane[0] = bounds.LogDeterminants[entry];
            lane[FanOut] = bounds.HeadWeights[entry];
            lane[2 * FanOut] = bounds.FullWeights[entry];
            lane[WeightRows * FanOut] = bounds.TailNorms[entry];
            for (int i = 0; i < HeadSize; i++)
            {
                lane[(WeightRows + 1 + i) * FanOut] = points[order[slot] * HeadSize + i];
            }

            int hypothesis = 0;
            for (int shift = 0; shift < constellation.BitsPerSymbol * HeadSize / 2; shift += constellation.BitsPerSymbol)
            {
                int label = entry >> shift & (constellation.Size - 1);
                for (int turn = 0; turn < turns; turn++)
                {
                    label = turned[label];
                }

                hypothesis |= label << shift;
            }

            _slots.Span[slot] = new(hypothesis, entry, Cosines[turns], Cosines[(turns + 3) % 4], bounds.LogDeterminants[entry]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillBranches(int level, int children)
    {
        AllocateLevel(level, children);
        int rowsPerCoordinate = level == Depth - 2 ? 1 : 2;
        for (int child = 0; child < children; child++)
        {
            Span<float> lane = Lane(level, child), below = Lane(level + 1, child * FanOut);
            for (int row = 0; row < WeightRows; row++)
            {
                lane[row * FanOut] = Range(below.Slice(row * FanOut, FanOut)).Low;
            }

            for (int i = 0; i <= HeadSize; i++)
            {
                int row = WeightRows + 2 * i;
                (lane[row * FanOut], lane[(row + 1) * FanOut]) =
                    Range(below.Slice((WeightRows + rowsPerCoordinate * i) * FanOut, rowsPerCoordinate * FanOut));
            }
        }
    }

    private static (float Low, float High) Range(ReadOnlySpan<float> values) =>
        (TensorPrimitives.Min(values), TensorPrimitives.Max(values));

    /// <summary>Only the root can have fewer than sixteen children. An infinite bound keeps the search out of the rest.</summary>
    private void AllocateLevel(int level, int children)
    {
        _levels[level] = new(Math.Max(1, children / FanOut) * NodeLength(level));
        _levels[level].Span[..FanOut].Fill(float.PositiveInfinity);
    }

    private Span<float> Lane(int level, int child) =>
        _levels[level].Span[(child / FanOut * NodeLength(level) + child % FanOut)..];

    /// <summary>A hypothesis, which is table entry <paramref name="Entry"/> turned through a multiple of 90°.</summary>
    public readonly record struct Slot(int Hypothesis, int Entry, float Cosine, float Sine, float LogDeterminant);
}
