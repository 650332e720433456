using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// The search's working memory for one level of the tree: a batch of nodes being tested, each for one vector,
/// and the list of their children that are still to be looked at.
/// </summary>
internal unsafe struct SearchLevel(Scratch scratch)
{
    public const int BatchSize = SignalTile.Width;

    /// <summary>The list is worked off when it passes this, which bounds the memory whatever the bounds let through.</summary>
    public const int ListLimit = 256;

    private const int FanOut = BoundTree.FanOut, ListCapacity = ListLimit + (BatchSize + 1) * FanOut;

    public readonly int* Vectors = scratch.TakePointer<int>(2 * BatchSize);

    /// <summary>[batch, children].</summary>
    public readonly float* Bounds = scratch.TakePointer<float>(BatchSize * FanOut + 3 * ListCapacity);

    public int Listed;

    public readonly int* Nodes => Vectors + BatchSize;

    private readonly float* List => Bounds + BatchSize * FanOut;

    public readonly int ListedVector(int i) => float.ConvertToIntegerNative<int>(List[i]);

    public readonly int ListedChild(int i) => float.ConvertToIntegerNative<int>(List[ListCapacity + i]);

    public readonly float ListedBound(int i) => List[2 * ListCapacity + i];

    /// <summary>
    /// Lists the children of the batch's first nodes whose bounds are under their vectors' limits. Counting comes first,
    /// in a loop of its own, because a store whose address is slow to compute holds up every load after it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void ListChildren<TFloats>(int nodes, float* limits)
        where TFloats : unmanaged, ILanes<TFloats, float>
    {
        int registers = FanOut / TFloats.Count, listed = Listed;
        int* places = stackalloc int[BatchSize * FanOut / TFloats.Count], vectors = Vectors;
        float* bounds = Bounds, list = List;
        for (nint i = 0; i < nodes * registers; i++)
        {
            places[i] = listed;
            listed += BitOperations.PopCount(
                TFloats.LessBits(TFloats.Load(bounds + i * TFloats.Count), TFloats.All(limits[vectors[i / registers]])));
        }

        for (nint i = 0; i < nodes * registers; i++)
        {
            int vector = vectors[i / registers];
            int firstChild = vectors[BatchSize + i / registers] * FanOut + (int)(i % registers) * TFloats.Count;
            TFloats bound = TFloats.Load(bounds + i * TFloats.Count), limit = TFloats.All(limits[vector]);
            float* next = list + places[i];
            TFloats.Store(TFloats.All(vector), next);
            TFloats.StoreWhereLess(TFloats.Indices + TFloats.All(firstChild), bound, limit, next + ListCapacity);
            TFloats.StoreWhereLess(bound, bound, limit, next + 2 * ListCapacity);
        }

        Listed = listed;
    }
}
