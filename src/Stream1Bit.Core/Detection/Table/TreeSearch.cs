using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// Branch and bound over one tile. Each vector first descends greedily to one hypothesis, whose metric becomes its
/// limit; then every branch whose bound is under the limit is opened. All vectors advance a level together through
/// work lists, so the loops have no branch that depends on the data, and their cache misses overlap.
/// </summary>
internal unsafe ref struct TreeSearch<TFloats, TSink>
    where TFloats : unmanaged, ILanes<TFloats, float>
    where TSink : IScoreSink, allows ref struct
{
    private const int Width = SignalTile.Width, FanOut = BoundTree.FanOut;

    /// <summary>A list is worked off when it passes this, which bounds the memory whatever the bounds let through.</summary>
    private const int ListLimit = 512, ListCapacity = ListLimit + 2 * FanOut;

    private readonly HypothesisTable _table;
    private readonly BoundTree _tree;
    private readonly int _rowLength, _headSize, _depth;
    private readonly float* _projected, _tailNorms, _faintNorms, _norms, _limits, _slacks, _firstMetrics, _pathBounds, _residual;
    private readonly int* _active, _path;
    private readonly WorkList* _lists;
    private readonly TSink _sink;
    private int _activeCount;

    public TreeSearch(HypothesisTable table, BoundTree tree, TSink sink, Scratch scratch)
    {
        (_table, _tree, _rowLength, _headSize, _depth) = (table, tree, table.RowLength, tree.HeadSize, tree.Depth);
        _sink = sink;
        _projected = scratch.TakePointer<float>(Width * _rowLength);
        _residual = scratch.TakePointer<float>(_rowLength);
        _tailNorms = scratch.TakePointer<float>(6 * Width);
        _faintNorms = _tailNorms + Width;
        _norms = _faintNorms + Width;
        _limits = _norms + Width;
        _slacks = _limits + Width;
        _firstMetrics = _slacks + Width;
        _pathBounds = scratch.TakePointer<float>(_depth * Width * FanOut);
        _active = scratch.TakePointer<int>(Width);
        _path = scratch.TakePointer<int>(Width);
        _lists = scratch.TakePointer<WorkList>(_depth);
        for (int level = 0; level < _depth; level++)
        {
            _lists[level] = new(scratch.TakePointer<float>(3 * ListCapacity));
        }
    }

    public void Run(SignalTile received, ulong vectors, float margin, Span<float> errors)
    {
        Project(received, vectors);
        for (int level = 0; level < _depth; level++)
        {
            Descend(level);
        }

        ScoreFirst();
        SetLimits(margin, errors);
        for (int level = _depth - 1; level >= 0; level--)
        {
            // The nearest rivals come first, so that a better one tightens the limit for the farther branches.
            QueueSiblings(level);
            for (int below = level; below < _depth && (level == 0 || level == _depth - 1); below++)
            {
                WorkOff(below);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Project(SignalTile received, ulong vectors)
    {
        _table.Project(received, new(_projected, Width * _rowLength));
        received.Energies(new(_norms, Width));
        int active = 0;
        TFloats headSize = TFloats.All(_headSize), strongSize = TFloats.All(_table.StrongSize);
        for (int vector = 0, count = received.Count; vector < count; vector++)
        {
            TFloats tail = default, faint = default;
            for (int i = 0; i < _rowLength; i += TFloats.Count)
            {
                TFloats z = TFloats.Load(_projected + vector * _rowLength + i), index = TFloats.Indices + TFloats.All(i);
                TFloats square = TFloats.IfLess(index, headSize, default, z * z);
                tail += TFloats.IfLess(index, strongSize, square, default);
                faint += TFloats.IfLess(index, strongSize, default, square);
            }

            _tailNorms[vector] = MathF.Sqrt(TFloats.Sum(tail));
            _faintNorms[vector] = MathF.Sqrt(TFloats.Sum(faint));
            (_active[active], _path[vector]) = (vector, 0);
            active += SignalTile.IsUsable(_norms[vector]) ? (int)(vectors >> vector & 1) : 0;
        }

        _activeCount = active;
    }

    /// <summary>Moves each vector to the child of least bound, and keeps the other children's bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void Descend(int level)
    {
        float* nodes = _tree.Level(level), kept = _pathBounds + level * Width * FanOut;
        (nint nodeLength, bool isLeaf) = (_tree.NodeLength(level), level == _depth - 1);
        for (int i = 0; i < _activeCount; i++)
        {
            int vector = _active[i];
            float* node = nodes + _path[vector] * nodeLength;
            for (int lane = 0; lane < FanOut; lane += TFloats.Count)
            {
                TFloats.Store(isLeaf ? LeafBounds(node + lane, vector) : BranchBounds(node + lane, vector), kept + i * FanOut + lane);
            }
        }

        for (int i = 0; i < _activeCount; i++, kept += FanOut)
        {
            TFloats least = TFloats.Load(kept);
            for (int lane = TFloats.Count; lane < FanOut; lane += TFloats.Count)
            {
                least = TFloats.Min(least, TFloats.Load(kept + lane));
            }

            least = TFloats.MinAcross(least);
            uint worse = 0;
            for (int lane = 0; lane < FanOut; lane += TFloats.Count)
            {
                worse |= TFloats.LessBits(least, TFloats.Load(kept + lane)) << lane;
            }

            int child = BitOperations.TrailingZeroCount(~worse) & (FanOut - 1);
            kept[child] = float.PositiveInfinity;
            _path[_active[i]] = _path[_active[i]] * FanOut + child;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void ScoreFirst()
    {
        for (int i = 0; i < _activeCount; i++)
        {
            _firstMetrics[_active[i]] = Score(_active[i], _path[_active[i]], _path[_active[Math.Min(i + 1, _activeCount - 1)]]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void SetLimits(float margin, Span<float> errors)
    {
        MetricPrecision precision = _table.Precision;
        fixed (float* destination = errors[..Width])
        {
            for (int vector = 0; vector < Width; vector += TFloats.Count)
            {
                TFloats metric = TFloats.Load(_firstMetrics + vector);
                TFloats error = precision.Error(metric + TFloats.All(margin), TFloats.Sqrt(TFloats.Load(_norms + vector)));

                // The constant keeps an exact tie under the limit, so that the lowest label can win it.
                TFloats slack = error + error + TFloats.All(margin + 1e-4f);

                // Taking the floor off the limit is cheaper than adding it to every bound.
                TFloats room = metric + slack - TFloats.All(precision.LeastLogDeterminant);
                slack -= _table.Floor.Of(TFloats.Load(_faintNorms + vector), room);
                TFloats.Store(error, destination + vector);
                TFloats.Store(slack, _slacks + vector);
                TFloats.Store(metric + slack, _limits + vector);
            }
        }
    }

    /// <summary>Queues the children that the descent passed over at one level.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void QueueSiblings(int level)
    {
        float* kept = _pathBounds + level * Width * FanOut;
        int shift = (_depth - 1 - level) * BoundTree.FanOutBits;
        WorkList list = _lists[level];
        for (int i = 0; i < _activeCount; i++, kept += FanOut)
        {
            int vector = _active[i], firstChild = _path[vector] >> shift & -FanOut;
            for (int lane = 0; lane < FanOut; lane += TFloats.Count)
            {
                list.AddBelow(TFloats.Load(kept + lane), _limits[vector], vector, firstChild + lane);
            }

            if (list.Count > ListLimit)
            {
                list.Count = Overflow(level, list.Count);
            }
        }

        _lists[level].Count = list.Count;
    }

    /// <summary>Empties the list of children of one level's nodes.</summary>
    private void WorkOff(int level)
    {
        if (level == _depth - 1)
        {
            ScoreQueued();
        }
        else
        {
            OpenQueued(level + 1);
        }

        _lists[level].Count = 0;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int Overflow(int level, int count)
    {
        _lists[level].Count = count;
        WorkOff(level);
        return 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void OpenQueued(int level)
    {
        float* nodes = _tree.Level(level);
        (nint nodeLength, bool isLeaf) = (_tree.NodeLength(level), level == _depth - 1);
        WorkList queued = _lists[level - 1], children = _lists[level];
        for (int i = 0, count = queued.KeepBelow(_limits); i < count; i++)
        {
            (int vector, int index) = (queued.Vector(i), queued.Child(i));
            float* node = nodes + index * nodeLength;
            for (int lane = 0; lane < FanOut; lane += TFloats.Count)
            {
                TFloats bounds = isLeaf ? LeafBounds(node + lane, vector) : BranchBounds(node + lane, vector);
                children.AddBelow(bounds, _limits[vector], vector, index * FanOut + lane);
            }

            if (children.Count > ListLimit)
            {
                children.Count = Overflow(level, children.Count);
            }
        }

        _lists[level].Count = children.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void ScoreQueued()
    {
        WorkList queued = _lists[_depth - 1];
        for (int i = 0; i < queued.Count; i++)
        {
            int vector = queued.Vector(i);
            if (queued.Bound(i) < _limits[vector])
            {
                float metric = Score(vector, queued.Child(i), queued.Child(Math.Min(i + 1, queued.Count - 1)));
                _limits[vector] = float.MinNative(_limits[vector], metric + _slacks[vector]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private float Score(int vector, int slotIndex, int nextSlotIndex)
    {
        BoundTree.Slot* slot = _tree.Slots + slotIndex;
        float* entry = _table.FirstEntry + (nint)slot->Entry * _table.EntryLength, z = _projected + vector * _rowLength;
        nint ahead = (nint)(_tree.Slots[nextSlotIndex].Entry - slot->Entry) * _table.EntryLength;

        // Turning z back by j^turns is z cos + (Im z, −Re z) sin.
        ReadOnlySpan<float> cosines = [1, 0, -1, 0, 1];
        TFloats parity = TFloats.Indices - TFloats.SwapPairs(TFloats.Indices);
        TFloats cosine = TFloats.All(cosines[slot->Turns & 3]), sine = parity * TFloats.All(cosines[(slot->Turns & 3) + 1]);
        int size = _table.Size, i = 0;
        for (; i < size; i += TFloats.Count)
        {
            HypothesisTable.Prefetch(entry + ahead + i);
            TFloats samples = TFloats.Load(z + i);
            TFloats turned = TFloats.MultiplyAdd(TFloats.SwapPairs(samples), sine, samples * cosine);
            TFloats.Store(turned - TFloats.Load(entry + i), _residual + i);
        }

        float metric = HypothesisTable.Mahalanobis<TFloats>(entry + i, _residual, size, ahead) + slot->LogDeterminant;
        _sink.Add(vector, slot->Hypothesis, metric);
        return metric;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly TFloats LeafBounds(float* node, int vector)
    {
        float* row = node + BoundTree.WeightRows * FanOut;
        TFloats tail = TFloats.Load(row) - TFloats.All(_tailNorms[vector]), even = default, odd = default;
        row += FanOut;
        for (float* z = _projected + vector * _rowLength, end = z + _headSize; z < end; z += 2, row += 2 * FanOut)
        {
            TFloats real = TFloats.All(z[0]) - TFloats.Load(row), imaginary = TFloats.All(z[1]) - TFloats.Load(row + FanOut);
            even = TFloats.MultiplyAdd(real, real, even);
            odd = TFloats.MultiplyAdd(imaginary, imaginary, odd);
        }

        return Bound(node, even + odd, tail);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly TFloats BranchBounds(float* node, int vector)
    {
        float* row = node + BoundTree.WeightRows * FanOut;
        TFloats tail = Gap(row, _tailNorms[vector]), even = default, odd = default;
        row += 2 * FanOut;
        for (float* z = _projected + vector * _rowLength, end = z + _headSize; z < end; z += 2, row += 4 * FanOut)
        {
            TFloats real = Gap(row, z[0]), imaginary = Gap(row + 2 * FanOut, z[1]);
            even = TFloats.MultiplyAdd(real, real, even);
            odd = TFloats.MultiplyAdd(imaginary, imaginary, odd);
        }

        return Bound(node, even + odd, tail);
    }

    /// <summary>The signed distance from a value to the nearest point of each range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TFloats Gap(float* range, float value)
    {
        TFloats point = TFloats.All(value);
        return point - TFloats.Min(TFloats.Max(point, TFloats.Load(range)), TFloats.Load(range + FanOut));
    }

    /// <summary>The bound of <see cref="HypothesisBounds"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TFloats Bound(float* node, TFloats headSquare, TFloats tail)
    {
        TFloats head = headSquare * TFloats.Load(node + FanOut);
        TFloats full = TFloats.MultiplyAdd(tail, tail, headSquare) * TFloats.Load(node + 2 * FanOut);
        return TFloats.Max(head, full) + TFloats.Load(node);
    }

    /// <summary>Children still to be looked at, each with its vector and its bound.</summary>
    private struct WorkList(float* storage)
    {
        public int Count;

        public readonly int Vector(int i) => float.ConvertToIntegerNative<int>(storage[i]);

        public readonly int Child(int i) => float.ConvertToIntegerNative<int>(storage[ListCapacity + i]);

        public readonly float Bound(int i) => storage[2 * ListCapacity + i];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddBelow(TFloats bounds, float limit, int vector, int firstChild)
        {
            float* next = storage + Count;
            TFloats limits = TFloats.All(limit);
            TFloats.Store(TFloats.All(vector), next);
            TFloats.StoreWhereLess(TFloats.Indices + TFloats.All(firstChild), bounds, limits, next + ListCapacity);
            TFloats.StoreWhereLess(bounds, bounds, limits, next + 2 * ListCapacity);
            Count += BitOperations.PopCount(TFloats.LessBits(bounds, limits));
        }

        /// <summary>Moves to the front the children that are still under their limits, and counts them.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly int KeepBelow(float* limits)
        {
            int kept = 0;
            for (int i = 0; i < Count; i++)
            {
                bool isBelow = Bound(i) < limits[Vector(i)];
                (storage[kept], storage[ListCapacity + kept]) = (storage[i], storage[ListCapacity + i]);
                kept += isBelow ? 1 : 0;
            }

            return kept;
        }
    }
}
