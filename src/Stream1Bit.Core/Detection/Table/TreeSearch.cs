using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// Branch and bound over one tile. Each vector first descends greedily to one hypothesis, whose metric becomes its
/// limit; then every branch whose bound is under the limit is opened. All vectors advance a level together through
/// work lists, so the loops have no branch that depends on the data, and their cache misses overlap.
/// A vector that has scored its budget of hypotheses is given up. It meets its leaves in the same order in any tile,
/// so that does not depend on the vectors beside it.
/// </summary>
internal unsafe ref struct TreeSearch<TFloats, TSink>
    where TFloats : unmanaged, ILanes<TFloats, float>
    where TSink : IScoreSink, allows ref struct
{
    private const int Width = SignalTile.Width, FanOut = BoundTree.FanOut;

    private readonly HypothesisTable _table;
    private readonly BoundTree _tree;
    private readonly int _rowLength, _headSize, _depth;
    private readonly float* _projected, _tailNorms, _faintNorms, _norms, _limits, _slacks, _firstMetrics, _residual, _entries;
    private readonly int* _active, _path, _budgets;
    private readonly SearchLevel* _levels;
    private readonly TSink _sink;
    private int _activeCount;
    private ulong _contested, _givenUp;

    public TreeSearch(HypothesisTable table, BoundTree tree, TSink sink, Scratch scratch)
    {
        _table = table;
        _tree = tree;
        _rowLength = table.RowLength;
        _headSize = tree.HeadSize;
        _depth = tree.Depth;
        _sink = sink;
        _entries = table.FirstEntry;
        _projected = scratch.TakePointer<float>(Width * _rowLength);
        _residual = scratch.TakePointer<float>(_rowLength);
        _tailNorms = scratch.TakePointer<float>(6 * Width);
        _faintNorms = _tailNorms + Width;
        _norms = _faintNorms + Width;
        _limits = _norms + Width;
        _slacks = _limits + Width;
        _firstMetrics = _slacks + Width;
        _active = scratch.TakePointer<int>(Width);
        _path = scratch.TakePointer<int>(Width);
        _budgets = scratch.TakePointer<int>(Width);
        _levels = scratch.TakePointer<SearchLevel>(_depth);
        for (int level = 0; level < _depth; level++)
        {
            _levels[level] = new(scratch);
        }
    }

    /// <summary>Returns the vectors that were given up.</summary>
    public ulong Run(SignalTile received, ulong vectors, float margin, int budget, Span<float> errors)
    {
        new Span<int>(_budgets, Width).Fill(budget);
        Project(received, vectors);
        for (int level = 0; level < _depth; level++)
        {
            Descend(level);
        }

        ScoreFirst();
        SetLimits(margin, errors);

        // The nearest rivals come first, so that a better one tightens the limit for the farther branches.
        _levels[_depth - 1].ListChildren<TFloats>(_activeCount, _limits);
        ScoreListed();
        for (int level = 0; level < _depth - 1; level++)
        {
            _levels[level].ListChildren<TFloats>(_activeCount, _limits);
        }

        for (int level = 0; level < _depth; level++)
        {
            WorkOff(level);
        }

        ReportUncontested();
        return _givenUp;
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

    /// <summary>
    /// Moves each vector to the child of least bound, and leaves the other children's bounds in the level's batch.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void Descend(int level)
    {
        SearchLevel batch = _levels[level];
        int count = _activeCount;
        for (int i = 0; i < count; i++)
        {
            batch.Vectors[i] = _active[i];
            batch.Nodes[i] = _path[_active[i]];
        }

        BoundBatch(level, count);
        for (int i = 0; i < count; i++)
        {
            _path[batch.Vectors[i]] = batch.Nodes[i] * FanOut + NodeBounds<TFloats>.Least(batch.Bounds + i * FanOut);
        }

        for (int i = 0; i < count; i++)
        {
            batch.Bounds[i * FanOut + (_path[batch.Vectors[i]] & (FanOut - 1))] = float.PositiveInfinity;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void BoundBatch(int level, int count)
    {
        float* nodes = _tree.Level(level), bounds = _levels[level].Bounds, projected = _projected, tailNorms = _tailNorms;
        int* vectors = _levels[level].Vectors, indices = _levels[level].Nodes;
        nint nodeLength = _tree.NodeLength(level), rowLength = _rowLength, headSize = _headSize;
        bool isLeaf = level == _depth - 1;
        for (nint i = 0; i < count; i++, bounds += FanOut)
        {
            float* node = nodes + indices[i] * nodeLength, head = projected + vectors[i] * rowLength;
            for (int lane = 0; lane < FanOut; lane += TFloats.Count)
            {
                TFloats bound = isLeaf
                    ? NodeBounds<TFloats>.OfLeaf(node + lane, head, headSize, tailNorms[vectors[i]])
                    : NodeBounds<TFloats>.OfBranch(node + lane, head, headSize, tailNorms[vectors[i]]);
                TFloats.Store(bound, bounds + lane);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void ScoreFirst()
    {
        for (int i = 0; i < _activeCount; i++)
        {
            _firstMetrics[_active[i]] = StrongMetric(
                _active[i], _path[_active[i]], _path[_active[Math.Min(i + 1, _activeCount - 1)]]);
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
                TFloats strong = TFloats.Load(_firstMetrics + vector), faintNorm = TFloats.Load(_faintNorms + vector);
                TFloats least = TFloats.All(precision.LeastLogDeterminant);
                TFloats metric = strong + _table.Faint.Ceiling(faintNorm, strong - least);
                TFloats error = precision.Error(metric + TFloats.All(margin), TFloats.Sqrt(TFloats.Load(_norms + vector)));

                // The constant keeps an exact tie under the limit, so that the lowest label can win it.
                TFloats slack = error + error + TFloats.All(margin + 1e-4f);

                // Taking the floor off the limit is cheaper than adding it to every bound.
                slack -= _table.Faint.Floor(faintNorm, metric + slack - least);
                TFloats.Store(error, destination + vector);
                TFloats.Store(slack, _slacks + vector);
                TFloats.Store(metric + slack, _limits + vector);
            }
        }
    }

    /// <summary>
    /// Empties one level's list: opens its nodes a batch at a time or, on the last level, scores its hypotheses.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void WorkOff(int level)
    {
        if (level == _depth - 1)
        {
            ScoreListed();
            return;
        }

        SearchLevel listed = _levels[level];
        SearchLevel* below = _levels + level + 1;
        for (int first = 0; first < listed.Listed; first += SearchLevel.BatchSize)
        {
            if (below->Listed > SearchLevel.ListLimit)
            {
                Checkpoints.Reach();
                WorkOff(level + 1);
            }

            int count = Math.Min(SearchLevel.BatchSize, listed.Listed - first);
            for (int i = 0; i < count; i++)
            {
                below->Vectors[i] = listed.ListedVector(first + i);
                below->Nodes[i] = listed.ListedChild(first + i);
            }

            BoundBatch(level + 1, count);
            below->ListChildren<TFloats>(count, _limits);
        }

        _levels[level].Listed = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void ScoreListed()
    {
        SearchLevel leaves = _levels[_depth - 1];
        _levels[_depth - 1].Listed = 0;
        for (int i = 0; i < leaves.Listed; i++)
        {
            (int vector, int slot) = (leaves.ListedVector(i), leaves.ListedChild(i));
            if (leaves.ListedBound(i) < _limits[vector])
            {
                float strongMetric = StrongMetric(vector, slot, leaves.ListedChild(Math.Min(i + 1, leaves.Listed - 1)));
                if (strongMetric < _limits[vector])
                {
                    Contest(vector, slot, strongMetric);
                }

                if (--_budgets[vector] == 0)
                {
                    _givenUp |= 1UL << vector;
                    _limits[vector] = float.NegativeInfinity;
                }
            }
        }
    }

    /// <summary>A rival is close, so it and the first hypothesis need their whole metrics.</summary>
    private void Contest(int vector, int slot, float strongMetric)
    {
        if ((_contested >> vector & 1) == 0)
        {
            _contested |= 1UL << vector;
            Report(vector, _path[vector], _firstMetrics[vector]);
        }

        Report(vector, slot, strongMetric);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void Report(int vector, int slot, float strongMetric)
    {
        float* entry = Subtract(vector, slot, _table.Size, ahead: 0);
        float metric = strongMetric + HypothesisTable.Mahalanobis<TFloats>(
            entry + _table.FaintOffset, _residual, _table.StrongSize, _table.Size, 0);
        _sink.Add(vector, _tree.Slots[slot].Hypothesis, metric);
        _limits[vector] = float.MinNative(_limits[vector], metric + _slacks[vector]);
    }

    /// <summary>Most first hypotheses have no rival within the margin, and then an estimate of the metric will do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void ReportUncontested()
    {
        for (int i = 0; i < _activeCount; i++)
        {
            int vector = _active[i];
            if ((_contested >> vector & 1) == 0)
            {
                _sink.Add(
                    vector,
                    _tree.Slots[_path[vector]].Hypothesis,
                    _firstMetrics[vector] + _faintNorms[vector] * _faintNorms[vector]);
            }
        }
    }

    /// <summary>The metric without the faint coordinates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly float StrongMetric(int vector, int slot, int nextSlot)
    {
        BoundTree.Slot* slots = _tree.Slots;
        nint ahead = (nint)(slots[nextSlot].Entry - slots[slot].Entry) * _table.EntryLength;
        float* entry = Subtract(vector, slot, _table.StrongSize, ahead);
        return HypothesisTable.Mahalanobis<TFloats>(entry + _table.StrongOffset, _residual, 0, _table.StrongSize, ahead)
            + slots[slot].LogDeterminant;
    }

    /// <summary>
    /// Sets the first coordinates of the residual to z, turned into the entry's frame, less its mean. Returns the entry.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly float* Subtract(int vector, int slotIndex, int coordinates, nint ahead)
    {
        BoundTree.Slot* slot = _tree.Slots + slotIndex;
        float* entry = _entries + (nint)slot->Entry * _table.EntryLength, z = _projected + vector * _rowLength;

        // Turning z back is z cos + (Im z, −Re z) sin.
        TFloats sine = (TFloats.SwapPairs(TFloats.Indices) - TFloats.Indices) * TFloats.All(slot->Sine);
        for (int i = 0; i < coordinates; i += TFloats.Count)
        {
            HypothesisTable.Prefetch(entry + ahead + i);
            TFloats samples = TFloats.Load(z + i);
            TFloats turned = TFloats.MultiplyAdd(TFloats.SwapPairs(samples), sine, samples * TFloats.All(slot->Cosine));
            TFloats.Store(turned - TFloats.Load(entry + i), _residual + i);
        }

        return entry;
    }
}
