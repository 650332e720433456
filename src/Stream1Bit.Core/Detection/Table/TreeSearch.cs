using System.Numerics;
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
    private const int Width = SignalTile.Width, FanOut = BoundTree.FanOut, BatchSize = SearchLevel.BatchSize;

    /// <summary>The nodes of a level that is larger than this are fetched so many items before they are used.</summary>
    private const int CachedFloats = 1 << 16, Ahead = 4;

    private const int MostCandidates = 512;

    private readonly HypothesisTable _table;
    private readonly ProjectedTile _tile;
    private readonly SlotScorer<TFloats> _scorer;
    private readonly int _depth;
    private readonly int* _budgets;

    /// <summary>
    /// For each vector. A strong metric plus the slack is a limit, and bounds leave the faint coordinates out too.
    /// </summary>
    private readonly float* _limits, _slacks;

    /// <summary>The slots that were under their limits when they were scored, and their strong metrics.</summary>
    private readonly int* _candidates;
    private readonly float* _candidateMetrics;
    private readonly SearchLevel* _levels;
    private readonly TSink _sink;
    private ulong _contested, _givenUp;
    private int _candidateCount;

    public TreeSearch(HypothesisTable table, TSink sink, Scratch scratch)
    {
        (_table, _depth, _tile) = (table, table.Tree.Depth, new(table, scratch));
        _scorer = new(table, _tile, scratch);
        _sink = sink;
        _limits = scratch.TakePointer<float>(2 * Width + MostCandidates);
        _slacks = _limits + Width;
        _candidateMetrics = _slacks + Width;
        _budgets = scratch.TakePointer<int>(Width + MostCandidates);
        _candidates = _budgets + Width;
        _levels = scratch.TakePointer<SearchLevel>(_depth);
        for (int level = 0; level < _depth; level++)
        {
            _levels[level] = new(scratch);
        }
    }

    /// <summary>Returns the vectors that were given up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ulong Run(SignalTile received, ulong vectors, float margin, int budget, Span<float> errors)
    {
        new Span<int>(_budgets, Width).Fill(budget);
        _tile.Fill<TFloats>(_table, received);
        int count = 0;
        for (int vector = 0, end = received.Count; vector < end; vector++)
        {
            _levels[0].Path[count] = vector << BoundTree.SlotBits;
            count += SignalTile.IsUsable(_tile.Energies[vector]) ? (int)(vectors >> vector & 1) : 0;
        }

        for (int level = 0; level < _depth; level++)
        {
            Descend(level, count, level + 1 < _depth ? _levels[level + 1].Path : _candidates);
        }

        ScoreFirst(count);
        SetLimits(margin, errors);

        // The nearest branches come first, so that a better hypothesis tightens the limit for the farther ones.
        for (int top = _depth - 1; top >= 0; top--)
        {
            _levels[top].ListChildren<TFloats>(_levels[top].Path, count, _limits, keepsBounds: top == _depth - 1);
            for (int level = top; level < _depth; level++)
            {
                WorkOff(level);
            }
        }

        ReportCandidates(isLast: true);
        return _givenUp;
    }

    /// <summary>Moves each vector to the child of least bound, and leaves the other children's bounds in the level.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void Descend(int level, int count, int* children)
    {
        int* nodes = _levels[level].Path;
        float* bounds = _levels[level].Bounds;
        Bound(level, nodes, count);
        for (int i = 0; i < count; i++)
        {
            children[i] = SearchLevel.FirstChildOf(nodes[i]) + NodeBounds<TFloats>.Least(bounds + i * FanOut);
        }

        for (int i = 0; i < count; i++)
        {
            bounds[i * FanOut + (children[i] & (FanOut - 1))] = float.PositiveInfinity;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void Bound(int level, int* items, int count)
    {
        BoundTree tree = _table.Tree;
        float* nodes = tree.Level(level), bounds = _levels[level].Bounds, heads = _tile.Heads;
        (nint nodeLength, nint headLength, nint headSize) = (tree.NodeLength(level), _tile.HeadLength, tree.HeadSize);
        (int mask, int rotationShift, bool isLeaf) =
            (tree.Nodes(level) - 1, BitOperations.Log2((uint)tree.Nodes(level)), level == _depth - 1);
        bool isFar = tree.Nodes(level) * nodeLength > CachedFloats;
        for (int* item = items; item < items + count; item++, bounds += FanOut)
        {
            float* head = heads + (4 * SearchLevel.VectorOf(*item) + (SearchLevel.IndexOf(*item) >> rotationShift)) * headLength;
            if (isFar && item + Ahead < items + count)
            {
                PackedFactors.Prefetch(nodes + (item[Ahead] & mask) * nodeLength, nodeLength);
            }

            if (isLeaf)
            {
                NodeBounds<TFloats>.Compute(nodes + (*item & mask) * nodeLength, head, headSize, isLeaf: true, bounds);
            }
            else
            {
                NodeBounds<TFloats>.Compute(nodes + (*item & mask) * nodeLength, head, headSize, isLeaf: false, bounds);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void ScoreFirst(int count)
    {
        _scorer.Subtract(_candidates, count, bounds: null);
        _scorer.StrongMetrics(_candidates, chosen: null, _candidateCount = count, _candidateMetrics);
        for (int i = 0; i < count; i++)
        {
            _limits[SearchLevel.VectorOf(_candidates[i])] = _candidateMetrics[i];
        }
    }

    /// <summary>Turns each vector's first strong metric into its limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void SetLimits(float margin, Span<float> errors)
    {
        MetricPrecision precision = _table.Precision;
        fixed (float* destination = errors[..Width])
        {
            for (int vector = 0; vector < Width; vector += TFloats.Count)
            {
                TFloats strong = TFloats.Load(_limits + vector), faintNorm = TFloats.Load(_tile.FaintNorms + vector);
                TFloats least = TFloats.All(precision.LeastLogDeterminant);
                TFloats metric = strong + _table.Faint.Ceiling(faintNorm, strong - least);
                TFloats error =
                    precision.Error(metric + TFloats.All(margin), TFloats.Sqrt(TFloats.Load(_tile.Energies + vector)));

                // The constant keeps an exact tie under the limit, so that the lowest label can win it.
                TFloats slack = error + error + TFloats.All(margin + 1e-4f);

                // Taking the floor off the limit is cheaper than adding it to every bound.
                slack -= _table.Faint.Floor(faintNorm, metric + slack - least);
                TFloats.Store(error, destination + vector);
                TFloats.Store(metric + slack - strong, _slacks + vector);
                TFloats.Store(metric + slack, _limits + vector);
            }
        }
    }

    /// <summary>Empties one level's list: opens its nodes a batch at a time or, on the last level, scores its slots.</summary>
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
        for (int first = 0; first < listed.Listed; first += BatchSize)
        {
            if (below->Listed > SearchLevel.ListLimit)
            {
                Checkpoints.Reach();
                WorkOff(level + 1);
            }

            int count = Math.Min(BatchSize, listed.Listed - first);
            Bound(level + 1, listed.Items + first, count);
            below->ListChildren<TFloats>(listed.Items + first, count, _limits, keepsBounds: level + 2 == _depth);
        }

        _levels[level].Listed = 0;
    }

    /// <summary>
    /// Each slot's bound is raised by its distance in all the strong coordinates, and only then is its factor read.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void ScoreListed()
    {
        SearchLevel leaves = _levels[_depth - 1];
        _levels[_depth - 1].Listed = 0;
        int* chosen = stackalloc int[BatchSize + 1];
        float* metrics = stackalloc float[BatchSize], limits = _limits;
        for (int first = 0; first < leaves.Listed; first += BatchSize)
        {
            int* slots = leaves.Items + first;
            float* bounds = leaves.ItemBounds + first;
            int count = Math.Min(BatchSize, leaves.Listed - first), left = 0;
            _scorer.Subtract(slots, count, bounds);
            for (int i = 0; i < count; i++)
            {
                chosen[left] = i;
                left += bounds[i] < limits[SearchLevel.VectorOf(slots[i])] ? 1 : 0;
            }

            _scorer.StrongMetrics(slots, chosen, left, metrics);
            for (int i = 0; i < left; i++)
            {
                int slot = slots[chosen[i]], vector = SearchLevel.VectorOf(slot);
                float limit = limits[vector], bound = bounds[chosen[i]];
                _candidates[_candidateCount] = slot;
                _candidateMetrics[_candidateCount] = metrics[i];
                _candidateCount += float.MaxNative(metrics[i], bound) < limit ? 1 : 0;
                limits[vector] = float.MinNative(limit, float.MaxNative(metrics[i], bound) + _slacks[vector]);
                if ((_budgets[vector] -= bound < limit ? 1 : 0) == 0)
                {
                    _givenUp |= 1UL << vector;
                    limits[vector] = float.NegativeInfinity;
                }
            }

            if (_candidateCount > MostCandidates - BatchSize - 1)
            {
                ReportCandidates(isLast: false);
            }
        }
    }

    /// <summary>
    /// Gives the sink the candidates that are still under their limits. Only those that have a rival need their faint
    /// coordinates.
    /// Most have none, and then an estimate of the metric will do.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void ReportCandidates(bool isLast)
    {
        (int left, ulong seen, ulong contested, int[] hypotheses) =
            (0, isLast ? 0 : ulong.MaxValue, _contested, _table.Hypotheses);
        int* slots = _candidates;
        float* metrics = _candidateMetrics;
        for (int i = 0; i < _candidateCount; i++)
        {
            int vector = SearchLevel.VectorOf(slots[left] = slots[i]);
            int isKept = (metrics[left] = metrics[i]) > _limits[vector] ? 0 : 1;
            contested |= seen & (ulong)isKept << vector;
            seen |= (ulong)isKept << vector;
            left += isKept;
        }

        (_contested, _candidateCount) = (contested, 0);
        int rivals = 0;
        for (int i = 0; i < left; i++)
        {
            int vector = SearchLevel.VectorOf(slots[i]);
            if ((contested >> vector & 1) == 0)
            {
                _sink.Add(vector, hypotheses[SearchLevel.IndexOf(slots[i])],
                    metrics[i] + _tile.FaintNorms[vector] * _tile.FaintNorms[vector]);
            }
            else
            {
                (slots[rivals], metrics[rivals]) = (slots[i], metrics[i]);
                rivals++;
            }
        }

        _scorer.AddFaintDistances(slots, rivals, metrics);
        for (int i = 0; i < rivals; i++)
        {
            _sink.Add(SearchLevel.VectorOf(slots[i]), hypotheses[SearchLevel.IndexOf(slots[i])], metrics[i]);
        }
    }
}
