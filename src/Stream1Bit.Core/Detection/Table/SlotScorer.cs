using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>Holds a batch of a <see cref="SearchLevel"/>'s items, each a vector and a slot, against the table.</summary>
internal readonly unsafe struct SlotScorer<TFloats>
    where TFloats : unmanaged, ILanes<TFloats, float>
{
    /// <summary>Factors are fetched so many items before they are used.</summary>
    private const int Ahead = 4;

    private readonly PackedFactors _strong, _faint;
    private readonly ProjectedTile _tile;

    /// <summary>One residual for each item, and one of full length. A register of zeros lies before each.</summary>
    private readonly float* _residuals, _whole;
    private readonly float* _summaries, _faintMeans;
    private readonly nint _strongSize, _faintSize, _stride;
    private readonly int _entryMask, _rotationShift;

    public SlotScorer(HypothesisTable table, ProjectedTile tile, Scratch scratch)
    {
        (_strong, _faint, _tile) = (table.StrongFactors, table.FaintFactors, tile);
        (_strongSize, _faintSize) = (table.StrongSize, table.Size - table.StrongSize);
        (_entryMask, _rotationShift) = (table.Entries - 1, BitOperations.Log2((uint)table.Entries));
        _stride = TFloats.Count + Simd.RoundUp(table.StrongSize, TFloats.Count);
        _summaries = table.Summaries;
        _faintMeans = table.FaintMeans;
        _residuals =
            scratch.TakePointer<float>(SearchLevel.BatchSize * (int)_stride + table.Size + 2 * TFloats.Count) + TFloats.Count;
        _whole = _residuals + SearchLevel.BatchSize * _stride;
        for (float* residual = _residuals; residual <= _whole; residual += _stride)
        {
            TFloats.Store(default, residual - TFloats.Count);
        }
    }

    /// <summary>Keeps each item's residual in the strong coordinates, and raises its bound, if it has one, by that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Subtract(int* items, int count, float* bounds)
    {
        (nint size, nint stride) = (_strongSize, _stride);
        for (int i = 0; i < count; i++)
        {
            PackedFactors.Prefetch(Summary(items[i]), size + HypothesisTable.SummaryExtras);
        }

        float* residual = _residuals;
        for (int i = 0; i < count; i++, residual += stride)
        {
            float* summary = Summary(items[i]);
            TFloats energy = Subtract(items[i], 0, size, summary, residual);
            if (bounds is not null)
            {
                bounds[i] = float.MaxNative(bounds[i], TFloats.Sum(energy) * summary[size + 1] + summary[size]);
            }
        }
    }

    /// <summary>The metrics, without the faint coordinates, of the <paramref name="chosen"/> of those items, or of all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void StrongMetrics(int* items, int* chosen, int count, float* metrics)
    {
        for (int i = -Ahead; i < count; i++)
        {
            if (i + Ahead < count)
            {
                _strong.Prefetch(items[chosen is null ? i + Ahead : chosen[i + Ahead]] & _entryMask);
            }

            if (i >= 0)
            {
                int at = chosen is null ? i : chosen[i];
                metrics[i] =
                    _strong.Energy<TFloats>(items[at] & _entryMask, _residuals + at * _stride) + Summary(items[at])[_strongSize];
            }
        }
    }

    /// <summary>Adds what the faint coordinates give to the metrics of any items.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void AddFaintDistances(int* items, int count, float* metrics)
    {
        for (int i = -Ahead; i < count && _faintSize > 0; i++)
        {
            if (i + Ahead < count)
            {
                _faint.Prefetch(items[i + Ahead] & _entryMask);
                PackedFactors.Prefetch(FaintMean(items[i + Ahead]), _faintSize);
            }

            if (i >= 0)
            {
                Subtract(items[i], 0, _strongSize, Summary(items[i]), _whole);
                Subtract(items[i], _strongSize, _faintSize, FaintMean(items[i]), _whole + _strongSize);
                metrics[i] += _faint.Energy<TFloats>(items[i] & _entryMask, _whole);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float* FaintMean(int item) => _faintMeans + (item & _entryMask) * _faintSize;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float* Summary(int item) => _summaries + (item & _entryMask) * (_strongSize + HypothesisTable.SummaryExtras);

    /// <summary>Some coordinates of z, turned into the entry's frame, less their mean. Returns the squares.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TFloats Subtract(int item, nint first, nint count, float* mean, float* residual)
    {
        (TFloats straight, TFloats swapped) = ProjectedTile.RotateBack<TFloats>(SearchLevel.IndexOf(item) >> _rotationShift);
        TFloats energy = default, left = TFloats.All(count) - TFloats.Indices;
        float* z = _tile.Row(SearchLevel.VectorOf(item)) + first;
        for (nint i = 0; i < count; i += TFloats.Count, left -= TFloats.All(TFloats.Count))
        {
            TFloats samples = TFloats.Load(z + i);
            TFloats rotated = TFloats.MultiplyAdd(TFloats.SwapPairs(samples), swapped, samples * straight);
            TFloats difference = TFloats.IfLess(default, left, rotated - TFloats.Load(mean + i), default);
            TFloats.Store(difference, residual + i);
            energy = TFloats.MultiplyAdd(difference, difference, energy);
        }

        return energy;
    }
}
