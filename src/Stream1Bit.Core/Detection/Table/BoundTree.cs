using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// A tree over a table's entries, sixteen children to a node, so that one SIMD test bounds a whole node. A hypothesis's metric is
/// at least max(headWeight × d², fullWeight × (d² + t²)) + log det Σ + the <see cref="FaintBounds"/>, where d is the distance from
/// its mean in the head, and t the difference between the norms of the tails.
/// </summary>
/// <remarks>
/// Child c of node n is node 16n + c of the next level, or on the last level a slot. Where hypotheses share entries, the top two
/// bits of either number are quarter turns, and only the root is stored at all four.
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

    /// <summary>A slot travels through the search in one word with its vector's number.</summary>
    public const int SlotBits = 24, MostHypotheses = 1 << SlotBits;

    private readonly AlignedBuffer<float>[] _levels;
    private readonly int _entries, _rotations;

    /// <summary>The caller fills the <see cref="Leaf"/>s, and then calls <see cref="Complete"/>.</summary>
    public BoundTree(int entries, int rotations, int headSize)
    {
        (_entries, _rotations, HeadSize) = (entries, rotations, headSize);
        Depth = (BitOperations.Log2((uint)(entries * rotations)) + FanOutBits - 1) / FanOutBits;
        _levels = [.. Enumerable.Range(0, Depth).Select(level => new AlignedBuffer<float>(Nodes(level) * NodeLength(level)))];
    }

    public int HeadSize { get; }

    public int Depth { get; }

    public static double MemoryBytes(int streams, double hypotheses) => hypotheses * sizeof(float) * (7 * streams + 16);

    public float* Level(int level) => _levels[level].Pointer;

    public int NodeLength(int level) => FanOut * (WeightRows + (HeadSize + 1) * RowsPerCoordinate(level));

    /// <summary>The nodes that are stored on a level.</summary>
    public int Nodes(int level) => Math.Max(1, Children(level) / FanOut);

    /// <summary>The node that holds sixteen entries from <paramref name="first"/> on.</summary>
    public Span<float> Leaf(int first) => Lane(Depth - 1, first)[..NodeLength(Depth - 1)];

    public void Complete()
    {
        for (int level = Depth - 2; level >= 0; level--)
        {
            FillBranches(level);
        }

        for (int child = Children(0); child < Children(0) * _rotations; child++)
        {
            TurnInRoot(child - Children(0), child);
        }

        // Only the root can have fewer than sixteen children. An infinite bound keeps the search out of the rest.
        _levels[0].Span[(Children(0) * _rotations)..FanOut].Fill(float.PositiveInfinity);
    }

    private int Children(int level) => _entries >> (FanOutBits * (Depth - 1 - level));

    private int RowsPerCoordinate(int level) => level == Depth - 1 ? 1 : 2;

    private void FillBranches(int level)
    {
        int rows = RowsPerCoordinate(level + 1);
        for (int child = 0; child < Children(level); child++)
        {
            Span<float> lane = Lane(level, child), below = Lane(level + 1, child * FanOut);
            for (int row = 0; row < WeightRows; row++)
            {
                lane[row * FanOut] = Range(below.Slice(row * FanOut, FanOut)).Low;
            }

            for (int i = 0, row = WeightRows; i <= HeadSize; i++, row += 2)
            {
                (lane[row * FanOut], lane[(row + 1) * FanOut]) =
                    Range(below.Slice((WeightRows + rows * i) * FanOut, rows * FanOut));
            }
        }
    }

    /// <summary>
    /// Times j, the real range becomes the imaginary one, and the imaginary range negated becomes the real one.
    /// </summary>
    private void TurnInRoot(int from, int to)
    {
        Span<float> before = Lane(0, from), after = Lane(0, to);
        int rows = RowsPerCoordinate(0);
        for (int row = 0; row < WeightRows + rows; row++)
        {
            after[row * FanOut] = before[row * FanOut];
        }

        for (int real = WeightRows + rows; real * FanOut < NodeLength(0); real += 2 * rows)
        {
            for (int end = 0; end < rows; end++)
            {
                after[(real + end) * FanOut] = -before[(real + 2 * rows - 1 - end) * FanOut];
                after[(real + rows + end) * FanOut] = before[(real + end) * FanOut];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (float Low, float High) Range(ReadOnlySpan<float> values)
    {
        (float low, float high) = (values[0], values[0]);
        foreach (float value in values)
        {
            (low, high) = (float.MinNative(low, value), float.MaxNative(high, value));
        }

        return (low, high);
    }

    private Span<float> Lane(int level, int child) =>
        _levels[level].Span[(child / FanOut * NodeLength(level) + child % FanOut)..];
}
