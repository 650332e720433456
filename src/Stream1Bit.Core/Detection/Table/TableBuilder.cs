using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>Computes a <see cref="HypothesisTable"/> in double precision, one hypothesis a lane, and rounds it to float.</summary>
internal sealed unsafe class TableBuilder : IKernel
{
    /// <summary>Hypotheses computed together: the narrowest product that <see cref="Gemm"/> does.</summary>
    private const int Batch = 16;

    private const int HeadBisections = 5, FullBisections = 3;

    /// <summary>Keeps a weight a true lower bound after it is rounded to float.</summary>
    private const double WeightMargin = 1 - 1e-6;

    private readonly LinkModel _model;
    private readonly SearchSpace _space;
    private readonly HypothesisTable _table;
    private readonly HypothesisBounds _bounds;
    private readonly int[] _whiteningOffsets;
    private readonly double[] _projectionEnergies;
    private double _sampleSensitivity, _meanSensitivity;

    private TableBuilder(LinkModel model)
    {
        (_model, _space) = (model, new(model));

        // Without dither sgn 0 = +1 breaks the symmetry under quarter turns.
        int entries = model.DitherVariance > 0 ? model.Hypotheses / 4 : model.Hypotheses;
        (_table, _bounds) = (new(_space, entries), new(entries, _space.HeadSize));
        _whiteningOffsets = _table.WhiteningOffsets();
        _projectionEnergies = [.. _space.Projection.Chunk(2 * model.Rx).Select(row => TensorPrimitives.SumOfSquares<double>(row))];
    }

    private int Size => _space.Size;

    private int Rails => 2 * _model.Tx;

    private int PackedLength => GaussianStatistics.PackedLength(Size);

    public static (HypothesisTable Table, HypothesisBounds Bounds) Build(LinkModel model)
    {
        var builder = new TableBuilder(model);
        Simd.Run(builder);
        builder._table.Precision = builder.Precision();
        return (builder._table, builder._bounds);
    }

    void IKernel.Run<TFloats, TDoubles, TWords>()
    {
        using var scratch = Scratch.Open();
        Span<double> railMeans = scratch.Take<double>(Rails * Batch), means = scratch.Take<double>(Size * Batch);
        Span<double> covariances = scratch.Take<double>(PackedLength * Batch);
        for (int first = 0; first < _table.Entries; first += Batch)
        {
            ComputeRailMeans(first, railMeans);
            Gemm.Multiply<double>(_space.Channel, railMeans, Batch, means);
            ComputeCovariances<TDoubles>(railMeans, covariances);
            for (int lane = 0; lane < Batch && first + lane < _table.Entries; lane += TDoubles.Count)
            {
                StoreEntries<TDoubles>(first + lane, means[lane..], covariances[lane..]);
            }
        }
    }

    /// <summary>e for a batch, [rails, batch].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ComputeRailMeans(int first, Span<double> railMeans)
    {
        using var scratch = Scratch.Open();
        Span<double> rails = scratch.Take<double>(Simd.RoundUp(Rails, Batch));
        Span<byte> labels = stackalloc byte[_model.Streams];
        for (int lane = 0; lane < Batch; lane++)
        {
            _model.Constellation.SplitHypothesis(Math.Min(first + lane, _table.Entries - 1), labels);
            if (_model.DitherVariance > 0)
            {
                _model.Precode(labels, rails[..Rails]);
                ErrorFunction.Apply(rails, 1 / Math.Sqrt(_model.DitherVariance));
            }
            else
            {
                _model.RailMeans(labels, rails[..Rails]);
            }

            for (int rail = 0, count = Rails; rail < count; rail++)
            {
                railMeans[rail * Batch + lane] = rails[rail];
            }
        }
    }

    /// <summary>B diag(1 − e²) Bᵀ for a batch, [packed, batch]. Each row of the triangle is one product.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ComputeCovariances<TDoubles>(ReadOnlySpan<double> railMeans, Span<double> covariances)
        where TDoubles : unmanaged, ILanes<TDoubles, double>
    {
        using var scratch = Scratch.Open();
        int rails = Rails;
        double* variances = scratch.TakePointer<double>(rails * Batch), weighted = scratch.TakePointer<double>(rails * Batch);
        var varianceSpan = new Span<double>(variances, rails * Batch);
        TensorPrimitives.Multiply(railMeans, railMeans, varianceSpan);
        TensorPrimitives.Subtract(1.0, varianceSpan, varianceSpan);
        for (int i = 0; i < Size; i++)
        {
            ReadOnlySpan<double> row = _space.Channel.AsSpan(i * rails, rails);
            for (int rail = 0; rail < row.Length; rail++)
            {
                TDoubles weight = TDoubles.All(row[rail]);
                for (int lane = 0; lane < Batch; lane += TDoubles.Count)
                {
                    TDoubles.Store(weight * TDoubles.Load(variances + rail * Batch + lane), weighted + rail * Batch + lane);
                }
            }

            Span<double> triangleRow = covariances.Slice(GaussianStatistics.PackedLength(i) * Batch, (i + 1) * Batch);
            Gemm.Multiply<double>(_space.Channel.AsSpan(0, (i + 1) * rails), new(weighted, rails * Batch), Batch, triangleRow);
        }
    }

    /// <summary>Adds the noise to one register's worth of covariances, factors them, and stores the results.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StoreEntries<TDoubles>(int first, ReadOnlySpan<double> means, ReadOnlySpan<double> covariances)
        where TDoubles : unmanaged, ILanes<TDoubles, double>
    {
        using var scratch = Scratch.Open();
        TDoubles* matrix = scratch.TakePointer<TDoubles>(PackedLength), work = scratch.TakePointer<TDoubles>(PackedLength);
        fixed (double* source = covariances)
        {
            for (int i = 0; i < _space.NoiseCovariance.Length; i++)
            {
                matrix[i] = TDoubles.Load(source + i * Batch) + TDoubles.All(_space.NoiseCovariance[i]);
            }
        }

        TDoubles* ceilings = scratch.TakePointer<TDoubles>(2);
        ceilings[0] = WideSymmetric<TDoubles>.EigenvalueCeiling(_space.HeadSize, matrix, HeadBisections, work);
        ceilings[1] = WideSymmetric<TDoubles>.EigenvalueCeiling(Size, matrix, FullBisections, work);
        TDoubles leastPivot = WideSymmetric<TDoubles>.Factor(Size, matrix);
        Require.That(
            TDoubles.LessBits(leastPivot, default) == 0,
            $"At {_model.SnrDb} dB this channel's covariances are singular to double precision. Lower --snr-db or scale the channel down.");
        WideSymmetric<TDoubles>.InvertFactor(Size, matrix, work);

        // The squared norms of L⁻¹'s columns say how much an error in each coordinate is amplified.
        for (int i = 0, at = 0; i < Size; i++)
        {
            work[i] = default;
            for (int j = 0; j <= i; j++, at++)
            {
                work[j] = TDoubles.MultiplyAdd(matrix[at], matrix[at], work[j]);
            }
        }

        for (int lane = 0; lane < TDoubles.Count && first + lane < _table.Entries; lane++)
        {
            _bounds.HeadWeights[first + lane] = (float)(WeightMargin / ((double*)ceilings)[lane]);
            _bounds.FullWeights[first + lane] = (float)(WeightMargin / ((double*)(ceilings + 1))[lane]);
            StoreEntry(first + lane, means[lane..], (double*)matrix + lane, (double*)work + lane, TDoubles.Count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StoreEntry(int index, ReadOnlySpan<double> means, double* whitening, double* columnEnergies, int stride)
    {
        Span<float> entry = _table.Entry(index);
        int[] offsets = _whiteningOffsets;
        for (int i = 0; i < offsets.Length; i++)
        {
            entry[offsets[i]] = (float)whitening[i * stride];
        }

        double logDeterminant = 0, tailEnergy = 0, sampleSensitivity = 0, meanSensitivity = 0;
        for (int i = 0; i < Size; i++)
        {
            double mean = means[i * Batch];
            entry[i] = (float)mean;
            tailEnergy += i < _space.HeadSize ? 0 : mean * mean;
            logDeterminant -= 2 * Math.Log(whitening[(GaussianStatistics.PackedLength(i) + i) * stride]);
            sampleSensitivity += columnEnergies[i * stride] * _projectionEnergies[i];
            meanSensitivity += columnEnergies[i * stride] * mean * mean;
        }

        entry[.._space.HeadSize].CopyTo(_bounds.HeadMeans.AsSpan(index * _space.HeadSize));
        (_bounds.TailNorms[index], _bounds.LogDeterminants[index]) = ((float)Math.Sqrt(tailEnergy), (float)logDeterminant);
        _sampleSensitivity = Math.Max(_sampleSensitivity, sampleSensitivity);
        _meanSensitivity = Math.Max(_meanSensitivity, meanSensitivity);
    }

    private MetricPrecision Precision()
    {
        double roundoff = MetricPrecision.UnitRoundoff * Math.Sqrt(2 * _model.Rx + Size);
        return new(
            SampleGain: (float)(roundoff * Math.Sqrt(_sampleSensitivity)),
            MeanError: (float)(roundoff * Math.Sqrt(_meanSensitivity)),
            DroppedNorm: (float)_space.DroppedNorm,
            RailNorm: MathF.Sqrt(Rails),
            LeastLogDeterminant: _bounds.LogDeterminants.Min(),
            MetricOffset: _bounds.LogDeterminants.Max() + 2 * _model.Rx * MathF.Log(2));
    }
}
