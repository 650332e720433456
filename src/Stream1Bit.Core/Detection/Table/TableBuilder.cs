using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// Computes a <see cref="HypothesisTable"/> in double precision, one hypothesis a lane, and rounds it to float.
/// Its buffers are rows of a batch of lanes.
/// </summary>
internal sealed unsafe class TableBuilder : IKernel
{
    private const int Batch = RailMeanBatch.Size;

    private const int HeadBisections = 5, FullBisections = 4;

    /// <summary>Keeps a weight a true lower bound after it is rounded to float.</summary>
    private const double WeightMargin = 1 - 1e-6;

    private readonly LinkModel _model;
    private readonly SearchSpace _space;
    private readonly HypothesisTable _table;
    private readonly int[] _factorSources;
    private readonly double[] _projectionEnergies;
    private double _sampleSensitivity, _meanSensitivity, _largestDroppedMean, _largestFaintEnergy;
    private double _leastLogDeterminant = double.PositiveInfinity, _greatestLogDeterminant = double.NegativeInfinity;

    /// <summary>The factors as they are stored; the squared norms of their columns; and a leaf of the tree.</summary>
    private double* _factors, _columnEnergies, _leaf;

    private TableBuilder(LinkModel model)
    {
        (_model, _space) = (model, new(model));
        _table = new(model, _space);
        _factorSources = [.. _table.StrongFactors.Sources(), .. _table.FaintFactors.Sources()];
        _projectionEnergies =
            [.. _space.Projection.Chunk(2 * model.Rx).Select(row => TensorPrimitives.SumOfSquares<double>(row))];
    }

    private int Size => _space.Size;

    private int Rails => 2 * _model.Tx;

    private int PackedLength => GaussianStatistics.PackedLength(Size);

    public static HypothesisTable Build(LinkModel model)
    {
        CompressionOrder.Prepare();
        var builder = new TableBuilder(model);
        Simd.Run(builder);
        builder._table.Tree.Complete();
        builder._table.Precision = builder.Precision();
        builder._table.Faint = new((float)builder._space.FaintNorm, (float)Math.Sqrt(builder._largestFaintEnergy));
        return builder._table;
    }

    void IKernel.Run<TFloats, TDoubles, TWords>()
    {
        using var scratch = Scratch.Open();
        Span<double> railMeans = scratch.Take<double>(Rails * Batch), means = scratch.Take<double>(Size * Batch);
        Span<double> covariances = scratch.Take<double>(PackedLength * Batch), droppedMeans = scratch.Take<double>(2 * Batch);
        Span<byte> indices = scratch.Take<byte>(Batch * _model.Streams);
        _factors = scratch.TakePointer<double>(PackedLength * Batch);
        _columnEnergies = scratch.TakePointer<double>(Size * Batch);
        _leaf = scratch.TakePointer<double>((BoundTree.WeightRows + 1) * Batch);
        var railMeanBatch = new RailMeanBatch(_model);
        var covarianceBatch = new CovarianceBatch(_space, _model.Tx, scratch);
        for (int first = 0, count = Math.Min(Batch, _table.Entries); first < _table.Entries; first += Batch)
        {
            Checkpoints.Reach();
            for (int lane = 0; lane < Batch; lane++)
            {
                _model.Constellation.SplitHypothesis(
                    _table.Hypotheses[first + lane % count], indices.Slice(lane * _model.Streams, _model.Streams));
            }

            railMeanBatch.Compute(indices, railMeans);
            Gemm.Multiply<double>(_space.Channel, railMeans, Batch, means);
            Gemm.Multiply<double>(_space.FirstDropped, railMeans, Batch, droppedMeans);
            _largestDroppedMean = Math.Max(_largestDroppedMean, Math.Abs(TensorPrimitives.MaxMagnitude<double>(droppedMeans)));
            if (first == 0 || _model.DitherVariance > 0)
            {
                covarianceBatch.Compute<TDoubles>(railMeans, covariances);
                Factor<TDoubles>(covariances);
                int strong = _table.StrongFactors.Length, factors = _model.DitherVariance > 0 ? count : 1;
                Store(new(_factors, strong * Batch), _table.StrongFactors[first], strong, factors);
                Store(new(_factors + strong * Batch, (PackedLength - strong) * Batch), _table.FaintFactors[first],
                    PackedLength - strong, factors);
            }

            Measure<TDoubles>(means);
            StoreMeans(first, count, means);
        }
    }

    /// <summary>Rounds some rows, and writes each of the first lanes as one run of floats.</summary>
    private static void Store(ReadOnlySpan<double> rows, float* destination, int stride, int lanes)
    {
        using var scratch = Scratch.Open();
        float* rounded = scratch.TakePointer<float>(rows.Length);
        TensorPrimitives.ConvertTruncating(rows, new Span<float>(rounded, rows.Length));
        PairedRows.Evenly(rounded, Batch).TransposeTo(PairedRows.Evenly(destination, stride), rows.Length / Batch, lanes);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Greatest<TDoubles>(double soFar, TDoubles lanes)
        where TDoubles : unmanaged, ILanes<TDoubles, double> =>
        Math.Max(soFar, TensorPrimitives.Max(new ReadOnlySpan<double>(&lanes, TDoubles.Count)));

    private void Factor<TDoubles>(ReadOnlySpan<double> covariances)
        where TDoubles : unmanaged, ILanes<TDoubles, double>
    {
        using var scratch = Scratch.Open();
        TDoubles* matrix = scratch.TakePointer<TDoubles>(PackedLength), work = scratch.TakePointer<TDoubles>(PackedLength);
        fixed (double* source = covariances)
        {
            for (int lane = 0; lane < Batch; lane += TDoubles.Count)
            {
                FactorLanes(lane, source + lane, matrix, work);
            }
        }

        // The main diagonal comes first in each of the two parts. Logs are taken before its product can leave a double's range.
        Span<double> logDeterminants = new(_leaf, Batch), product = scratch.Take<double>(Batch);
        logDeterminants.Clear();
        product.Fill(1);
        for (int i = 0; i < Size; i++)
        {
            int row = i < _space.StrongSize ? i : _table.StrongFactors.Length + i - _space.StrongSize;
            TensorPrimitives.Multiply(product, new ReadOnlySpan<double>(_factors + row * Batch, Batch), product);
            if (i % 16 == 15 || i == Size - 1)
            {
                TensorPrimitives.Log(product, product);
                TensorPrimitives.MultiplyAdd(product, -2, logDeterminants, logDeterminants);
                product.Fill(1);
            }
        }

        _leastLogDeterminant = Math.Min(_leastLogDeterminant, TensorPrimitives.Min<double>(logDeterminants));
        _greatestLogDeterminant = Math.Max(_greatestLogDeterminant, TensorPrimitives.Max<double>(logDeterminants));
    }

    /// <summary>
    /// Adds the noise to one register's worth of covariances, bounds their eigenvalues, and inverts their factors.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FactorLanes<TDoubles>(int lane, double* covariances, TDoubles* matrix, TDoubles* work)
        where TDoubles : unmanaged, ILanes<TDoubles, double>
    {
        (double[] noise, int[] sources, int size) = (_space.NoiseCovariance, _factorSources, Size);
        for (int i = 0; i < noise.Length; i++)
        {
            matrix[i] = TDoubles.Load(covariances + i * Batch) + TDoubles.All(noise[i]);
        }

        TDoubles margin = TDoubles.All(WeightMargin);
        TDoubles.Store(margin / WideSymmetric<TDoubles>.EigenvalueCeiling(_space.HeadSize, matrix, HeadBisections, work),
            _leaf + Batch + lane);
        TDoubles.Store(margin / WideSymmetric<TDoubles>.EigenvalueCeiling(_space.StrongSize, matrix, FullBisections, work),
            _leaf + 2 * Batch + lane);
        if (TDoubles.LessBits(WideSymmetric<TDoubles>.Factor(size, matrix), default) != 0)
        {
            throw new InvalidInputException(
                Text.Of($"At {_model.SnrDb} dB the covariances are singular to double precision. ")
                + "Lower --snr-db or scale the channel down.");
        }

        WideSymmetric<TDoubles>.InvertFactor(size, matrix, work);
        double* stored = _factors + lane;
        for (int i = 0; i < sources.Length; i++)
        {
            TDoubles.Store(matrix[sources[i]], stored + i * Batch);
        }

        // The squared norms of L⁻¹'s columns say how much an error in each coordinate is amplified.
        for (int column = 0; column < size; column++)
        {
            TDoubles energy = default;
            for (int row = column, at = GaussianStatistics.PackedLength(row) + column; row < size; at += ++row)
            {
                energy = TDoubles.MultiplyAdd(matrix[at], matrix[at], energy);
            }

            TDoubles.Store(energy, _columnEnergies + column * Batch + lane);
        }
    }

    /// <summary>Finds the tails' norms, and keeps the worst of what the bounds and the errors depend on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Measure<TDoubles>(ReadOnlySpan<double> means)
        where TDoubles : unmanaged, ILanes<TDoubles, double>
    {
        TDoubles mostFaint = default, mostBySample = default, mostByMean = default;
        fixed (double* first = means)
        {
            for (int lane = 0; lane < Batch; lane += TDoubles.Count)
            {
                TDoubles tail = default, faint = default, bySample = default, byMean = default;
                for (int i = 0; i < Size; i++)
                {
                    TDoubles mean = TDoubles.Load(first + i * Batch + lane);
                    TDoubles energy = TDoubles.Load(_columnEnergies + i * Batch + lane);
                    tail += i >= _space.HeadSize && i < _space.StrongSize ? mean * mean : default;
                    faint += i >= _space.StrongSize ? mean * mean : default;
                    (bySample, byMean) =
                        (bySample + energy * TDoubles.All(_projectionEnergies[i]), byMean + energy * mean * mean);
                }

                TDoubles.Store(TDoubles.Sqrt(tail), _leaf + BoundTree.WeightRows * Batch + lane);
                mostFaint = TDoubles.Max(mostFaint, faint);
                (mostBySample, mostByMean) = (TDoubles.Max(mostBySample, bySample), TDoubles.Max(mostByMean, byMean));
            }
        }

        _largestFaintEnergy = Greatest(_largestFaintEnergy, mostFaint);
        (_sampleSensitivity, _meanSensitivity) =
            (Greatest(_sampleSensitivity, mostBySample), Greatest(_meanSensitivity, mostByMean));
    }

    private void StoreMeans(int first, int count, ReadOnlySpan<double> means)
    {
        const int Scalars = (BoundTree.WeightRows + 1) * Batch;
        (int strong, int faint, int stride) =
            (_space.StrongSize, Size - _space.StrongSize, _space.StrongSize + HypothesisTable.SummaryExtras);
        Span<float> leaf = _table.Tree.Leaf(first);
        TensorPrimitives.ConvertTruncating(new ReadOnlySpan<double>(_leaf, Scalars), leaf);
        TensorPrimitives.ConvertTruncating(means[..(_space.HeadSize * Batch)], leaf[Scalars..]);
        float* summary = _table.Summaries + (nint)first * stride;
        Store(means[..(strong * Batch)], summary, stride, count);
        Store(means[(strong * Batch)..], _table.FaintMeans + (nint)first * faint, faint, count);
        for (int lane = 0; lane < count; lane++, summary += stride)
        {
            (summary[strong], summary[strong + 1]) = (leaf[lane], leaf[2 * Batch + lane]);
        }
    }

    private MetricPrecision Precision()
    {
        double roundoff = MetricPrecision.UnitRoundoff * Math.Sqrt(2 * _model.Rx + Size);
        return new(
            SampleGain: (float)(roundoff * Math.Sqrt(_sampleSensitivity)),
            MeanError: (float)(roundoff * Math.Sqrt(_meanSensitivity)),
            DroppedNorm: (float)_space.DroppedNorm,
            DroppedMean: (float)(Math.Sqrt(2) * _largestDroppedMean + _space.RemainderNorm * Math.Sqrt(Rails)),
            LeastLogDeterminant: (float)_leastLogDeterminant,
            MetricOffset: (float)_greatestLogDeterminant + 2 * _model.Rx * MathF.Log(2));
    }
}
