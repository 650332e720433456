using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// The lower bound of <see cref="HypothesisBounds"/>, for one register's worth of a <see cref="BoundTree"/> node's children.
/// </summary>
internal static unsafe class NodeBounds<TFloats>
    where TFloats : unmanaged, ILanes<TFloats, float>
{
    private const int FanOut = BoundTree.FanOut;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TFloats OfLeaf(float* node, float* head, nint headSize, float tailNorm)
    {
        float* row = node + BoundTree.WeightRows * FanOut;
        TFloats tail = TFloats.Load(row) - TFloats.All(tailNorm), even = default, odd = default;
        row += FanOut;
        for (float* z = head, end = head + headSize; z < end; z += 2, row += 2 * FanOut)
        {
            TFloats real = TFloats.All(z[0]) - TFloats.Load(row), imaginary = TFloats.All(z[1]) - TFloats.Load(row + FanOut);
            even = TFloats.MultiplyAdd(real, real, even);
            odd = TFloats.MultiplyAdd(imaginary, imaginary, odd);
        }

        return Weigh(node, even + odd, tail);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TFloats OfBranch(float* node, float* head, nint headSize, float tailNorm)
    {
        float* row = node + BoundTree.WeightRows * FanOut;
        TFloats tail = Gap(row, tailNorm), even = default, odd = default;
        row += 2 * FanOut;
        for (float* z = head, end = head + headSize; z < end; z += 2, row += 4 * FanOut)
        {
            TFloats real = Gap(row, z[0]), imaginary = Gap(row + 2 * FanOut, z[1]);
            even = TFloats.MultiplyAdd(real, real, even);
            odd = TFloats.MultiplyAdd(imaginary, imaginary, odd);
        }

        return Weigh(node, even + odd, tail);
    }

    /// <summary>Which of a node's sixteen bounds is the least.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Least(float* bounds)
    {
        TFloats least = TFloats.Load(bounds);
        for (int lane = TFloats.Count; lane < FanOut; lane += TFloats.Count)
        {
            least = TFloats.Min(least, TFloats.Load(bounds + lane));
        }

        least = TFloats.MinAcross(least);
        uint worse = 0;
        for (int lane = 0; lane < FanOut; lane += TFloats.Count)
        {
            worse |= TFloats.LessBits(least, TFloats.Load(bounds + lane)) << lane;
        }

        return int.TrailingZeroCount((int)~worse) & (FanOut - 1);
    }

    /// <summary>The signed distance from a value to the nearest point of each range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TFloats Gap(float* range, float value)
    {
        TFloats point = TFloats.All(value);
        return point - TFloats.Min(TFloats.Max(point, TFloats.Load(range)), TFloats.Load(range + FanOut));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TFloats Weigh(float* node, TFloats headSquare, TFloats tail)
    {
        TFloats head = headSquare * TFloats.Load(node + FanOut);
        TFloats full = TFloats.MultiplyAdd(tail, tail, headSquare) * TFloats.Load(node + 2 * FanOut);
        return TFloats.Max(head, full) + TFloats.Load(node);
    }
}
