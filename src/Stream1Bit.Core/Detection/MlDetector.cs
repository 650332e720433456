namespace Stream1Bit;

/// <summary>
/// Exact maximum-likelihood detection: the minimiser of (y′ − μ)ᵀ Σ⁻¹ (y′ − μ) + log det Σ over all L^K hypotheses.
/// It tabulates their statistics once, and then scores only those that a lower bound cannot rule out.
/// </summary>
/// <remarks>
/// A decision differs from <see cref="ExhaustiveMlDetector"/>'s only where two metrics are within 0.01 + 1e-5 × |metric|.
/// A vector with a NaN or infinite sample gets label 0.
/// </remarks>
public sealed class MlDetector : ISoftDetector
{
    private readonly LinkModel _model;
    private readonly HypothesisTable _table;
    private readonly BoundTree _tree;

    /// <summary>Builds the table for one channel.</summary>
    public MlDetector(LinkModel model)
    {
        _model = model;
        (_table, HypothesisBounds bounds) = TableBuilder.Build(model);
        _tree = new(bounds, model.Constellation, hasQuarterTurns: _table.Entries < model.Hypotheses);
    }

    /// <summary>Most channels never have a close call.</summary>
    private ExactScorer Exact => field ??= new(_model, _model.Modes.Basis.Rows);

    /// <inheritdoc/>
    public void Detect(SignalTile received, Span<byte> labels)
    {
        var winners = new Winners(stackalloc Winners.Entry[SignalTile.Width]);
        Span<float> errors = stackalloc float[SignalTile.Width];
        Search(received, ulong.MaxValue, margin: 0, winners, errors);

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

        if (closeCalls != 0)
        {
            SettleInDouble(received, closeCalls, winners, errors);
        }

        winners.WriteLabels(_model, received.Count, labels);
    }

    /// <inheritdoc/>
    public void ComputeLlrs(SignalTile received, float clip, Span<float> llrs)
    {
        using var scratch = Scratch.Open();
        var minima = new BitMinima(_model, scratch);
        Search(received, ulong.MaxValue, margin: 2 * clip, minima, scratch.Take<float>(SignalTile.Width));
        minima.WriteLlrs(received.Count, clip, llrs);
    }

    /// <summary>The most that the table and its tree can take. A channel of low rank needs less.</summary>
    internal static double MemoryBytes(int tx, int rx, int streams, double hypotheses, bool dithered) =>
        HypothesisTable.MemoryBytes(2 * Math.Min(tx, rx), dithered ? hypotheses / 4 : hypotheses)
        + BoundTree.MemoryBytes(streams, hypotheses);

    /// <summary>
    /// For each vector whose bit is set, gives the sink at least every hypothesis within <paramref name="margin"/>
    /// of the best, and writes how far off its metrics may be.
    /// </summary>
    internal void Search<TSink>(SignalTile received, ulong vectors, float margin, TSink sink, Span<float> errors)
        where TSink : IScoreSink, allows ref struct
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(received.Antennas, _model.Rx);
        Simd.Run(new TreeSearchKernel<TSink>(_table, _tree, received, vectors, margin, sink, errors));
        GC.KeepAlive(this);
    }

    private void SettleInDouble(SignalTile received, ulong closeCalls, Winners winners, ReadOnlySpan<float> errors)
    {
        Span<double> limits = stackalloc double[SignalTile.Width];
        for (int vector = 0; vector < received.Count; vector++)
        {
            if ((closeCalls >> vector & 1) != 0)
            {
                limits[vector] = winners[vector].Metric + 2 * errors[vector];
                winners[vector] = Winners.Entry.None;
            }
        }

        Search(
            received, closeCalls, margin: 0, new Rescorer(this, received, limits, winners), stackalloc float[SignalTile.Width]);
    }

    private readonly ref struct Rescorer(
        MlDetector detector, SignalTile received, Span<double> limits, Winners winners) : IScoreSink
    {
        private readonly Span<double> _limits = limits;
        private readonly Winners _winners = winners;

        public void Add(int vector, int hypothesis, double metric)
        {
            if (metric <= _limits[vector])
            {
                Span<byte> labels = stackalloc byte[detector._model.Streams];
                detector._model.Constellation.SplitHypothesis(hypothesis, labels);
                _winners.Add(vector, hypothesis, detector.Exact.Metric(received, vector, labels));
            }
        }
    }
}
