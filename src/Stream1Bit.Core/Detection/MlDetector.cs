namespace Stream1Bit;

/// <summary>
/// Exact maximum-likelihood detection: the minimiser of (y′ − μ)ᵀ Σ⁻¹ (y′ − μ) + log det Σ over all L^K hypotheses.
/// It tabulates their statistics once, and then scores only those that a lower bound cannot rule out.
/// Where the bound rules out too few, as when the signal is far under the noise, it scans them all.
/// </summary>
/// <remarks>
/// A decision differs from <see cref="ExhaustiveMlDetector"/>'s only where two metrics are within 0.01 + 1e-5 × |metric|.
/// A vector with a NaN or infinite sample gets label 0.
/// </remarks>
public sealed class MlDetector : IJointDetector
{
    private readonly LinkModel _model;
    private readonly HypothesisTable _table;
    private readonly long _spareBytes;

    /// <summary>The hypotheses that the tree may score, and that may be rescored, in the time that a scan of all takes.</summary>
    private readonly int _searchBudget, _rescoringBudget;

    /// <summary>Builds the table for one channel.</summary>
    public MlDetector(LinkModel model)
        : this(model, spareBytes: 1L << 30)
    {
    }

    /// <summary>Builds the table, and lets the <see cref="ExactTable"/> grow to <paramref name="spareBytes"/>.</summary>
    internal MlDetector(LinkModel model, long spareBytes)
    {
        (_model, _spareBytes) = (model, spareBytes);
        _table = TableBuilder.Build(model);

        // Rough nanoseconds for one hypothesis, each way. They are constants, so that no decision depends on a clock.
        double size = 2 * model.Modes.Basis.Rows, scan = model.Hypotheses * (0.5 + size * size / 100);
        _searchBudget = (int)Math.Min(BoundTree.FanOut + scan / (15 + _table.Size * _table.Size / 20.0), int.MaxValue);
        _rescoringBudget = (int)Math.Min(4 + scan / (50 + 10 * size + size * size / 10), int.MaxValue);
    }

    private ExactTable Exact =>
        field ?? Interlocked.CompareExchange(ref field, new(_model, _table.Entries, _spareBytes), null) ?? field;

    /// <inheritdoc/>
    public void Detect(SignalTile received, Span<byte> labels)
    {
        var winners = new Winners(stackalloc Winners.Entry[SignalTile.Width]);
        Span<float> errors = stackalloc float[SignalTile.Width];
        ulong givenUp = SearchTree(received, ulong.MaxValue, margin: 0, winners, errors);
        Scan(received, givenUp | SettleCloseCalls(received, ~givenUp, winners, errors), margin: 0, winners);
        winners.WriteIndices(_model, received.Count, labels);
    }

    void IJointDetector.Detect(SignalTile received, Span<byte> indices, float clip, Span<float> llrs)
    {
        using var scratch = Scratch.Open();
        var minima = new BitMinima(_model, scratch);
        Span<float> errors = scratch.Take<float>(SignalTile.Width);
        ulong givenUp = SearchTree(received, ulong.MaxValue, 2 * clip, minima, errors);
        Scan(received, givenUp, 2 * clip, minima);
        minima.WriteLlrs(received.Count, clip, llrs);
        Scan(received, SettleCloseCalls(received, ~givenUp, minima.Winners, errors), margin: 0, minima.Winners);
        minima.WriteIndices(received.Count, indices);
    }

    /// <inheritdoc/>
    public void ComputeLlrs(SignalTile received, float clip, Span<float> llrs)
    {
        using var scratch = Scratch.Open();
        var minima = new BitMinima(_model, scratch);
        Search(received, margin: 2 * clip, minima);
        minima.WriteLlrs(received.Count, clip, llrs);
    }

    /// <summary>The most that the table and its tree can take. A channel of low rank needs less.</summary>
    internal static double MemoryBytes(DetectorSettings link) =>
        HypothesisTable.MemoryBytes(
            2 * Math.Min(link.Tx, link.Rx), link.Mcs.Hypotheses / (link.IsDithered ? 4 : 1), link.IsDithered)
        + BoundTree.MemoryBytes(link.Mcs.Streams, link.Mcs.Hypotheses);

    /// <summary>Gives the sink at least every hypothesis within <paramref name="margin"/> of each vector's best.</summary>
    internal void Search<TSink>(SignalTile received, float margin, TSink sink)
        where TSink : IScoreSink, allows ref struct
    {
        using var scratch = Scratch.Open();
        Scan(received, SearchTree(received, ulong.MaxValue, margin, sink, scratch.Take<float>(SignalTile.Width)), margin, sink);
    }

    /// <summary>Searches for the vectors whose bits are set, writes their metrics' errors, and returns those given up.</summary>
    private ulong SearchTree<TSink>(SignalTile received, ulong vectors, float margin, TSink sink, Span<float> errors)
        where TSink : IScoreSink, allows ref struct
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(received.Antennas, _model.Rx);
        Simd.Run(new TreeSearchKernel<TSink>(_table, received, ref vectors, margin, _searchBudget, sink, errors));
        GC.KeepAlive(this);
        return vectors;
    }

    private void Scan<TSink>(SignalTile received, ulong vectors, float margin, TSink sink)
        where TSink : IScoreSink, allows ref struct
    {
        if (vectors != 0)
        {
            Simd.Run(new DenseScan<TSink>(Exact, received, vectors, margin, sink));
        }
    }

    /// <summary>Settles those of some vectors whose winner is in doubt, and returns the ones that need a scan for that.</summary>
    private ulong SettleCloseCalls(SignalTile received, ulong vectors, Winners winners, ReadOnlySpan<float> errors)
    {
        ulong closeCalls = 0;
        for (int vector = 0; vector < received.Count; vector++)
        {
            // Rounding could have put the runner-up behind by twice the error.
            (_, double metric, double runnerUp) = winners[vector];
            if (runnerUp - metric < 2 * errors[vector] - _table.Precision.Tolerance(metric))
            {
                closeCalls |= 1UL << vector;
            }
        }

        return (closeCalls & vectors) == 0 ? 0 : SettleInDouble(received, closeCalls & vectors, winners, errors);
    }

    /// <summary>Rescores each close call's rivals, and returns the vectors that have too many.</summary>
    private ulong SettleInDouble(SignalTile received, ulong closeCalls, Winners winners, ReadOnlySpan<float> errors)
    {
        using var scratch = Scratch.Open();
        ExactTable exact = Exact;
        Span<double> limits = scratch.Take<double>(SignalTile.Width),
            projected = scratch.Take<double>(limits.Length * exact.Size);
        Span<int> budgets = scratch.Take<int>(limits.Length);
        budgets.Fill(_rescoringBudget);
        for (int vector = 0; vector < received.Count; vector++)
        {
            if ((closeCalls >> vector & 1) != 0)
            {
                limits[vector] = winners[vector].Metric + 2 * errors[vector];
                winners.Forget(vector);
                exact.Project(received, vector, projected.Slice(vector * exact.Size, exact.Size));
            }
        }

        var rescorer = new Rescorer(exact, projected, limits, budgets, winners);
        ulong givenUp = SearchTree(received, closeCalls, margin: 0, rescorer, scratch.Take<float>(limits.Length));
        for (int vector = 0; vector < received.Count; vector++)
        {
            givenUp |= budgets[vector] < 0 ? 1UL << vector : 0;
        }

        return givenUp;
    }

    private readonly ref struct Rescorer(
        ExactTable exact, Span<double> projected, Span<double> limits, Span<int> budgets, Winners winners) : IScoreSink
    {
        private readonly Span<double> _projected = projected, _limits = limits;
        private readonly Span<int> _budgets = budgets;
        private readonly Winners _winners = winners;

        public void Add(int vector, int hypothesis, double metric)
        {
            if (metric <= _limits[vector] && --_budgets[vector] >= 0)
            {
                _winners.Add(vector, hypothesis, exact.Metric(_projected.Slice(vector * exact.Size, exact.Size), hypothesis));
            }
        }

        public void Forget(int vector) => _winners.Forget(vector);

        public double Ceiling(int vector) => _limits[vector];
    }
}
