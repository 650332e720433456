using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// Computes a <see cref="HypothesisTable"/> in double precision, one hypothesis a lane, and rounds it to float.
/// </summary>
internal sealed unsafe class TableBuilder : IKernel
{
    private const int Batch = CovarianceBatch.Size;

    private const int HeadBisections = 5, FullBisections = 4;

    /// <summary>Keeps a weight a true lower bound after it is rounded to float.</summary>
    private const double WeightMargin = 1 - 1e-6;

    private readonly LinkModel _model;
    private readonly SearchSpace _space;
    private readonly HypothesisTable _table;
    private readonly HypothesisBounds _bounds;
    private readonly int[] _whiteningOffsets;
    private readonly double[] _projectionEnergies;
    private double _sampleSensitivity, _meanSensitivity, _largestDroppedMean, _largestFaintEnergy;

    private TableBuilder(LinkModel model)
    {
        (_model, _space) = (model, new(model));

        // Without dither sgn 0 = +1 breaks the symmetry under quarter turns.
        int entries = model.DitherVariance > 0 ? model.Hypotheses / 4 : model.Hypotheses;
        (_table, _bounds) = (new(_space, entries), new(entries, _space.HeadSize));
        _whiteningOffsets = _table.WhiteningOffsets();
        _projectionEnergies =
            [.. _space.Projection.Chunk(2 * model.Rx).Select(row => TensorPrimitives.SumOfSquares<double>(row))];
    }

    private int Size => _space.Size;

    private int Rails => 2 * _model.Tx;

    private int PackedLength => GaussianStatistics.PackedLength(Size);

    public static (HypothesisTable Table, HypothesisBounds Bounds) Build(LinkModel model)
    {
        var builder = new TableBuilder(model);
        Simd.Run(builder);
        builder._table.Precision = builder.Precision();
        builder._table.Faint = new((float)builder._space.FaintNorm, (float)Math.Sqrt(builder._largestFaintEnergy));
        return (builder._table, builder._bounds);
    }

    void IKernel.Run<TFloats, TDoubles, TWords>()
    {
        using var scratch = Scratch.Open();
        Span<double> railMeans = scratch.Take<double>(Rails * Batch), means = scratch.Take<double>(Size * Batch);
        Span<double> covariances = scratch.Take<double>(PackedLength * Batch);
        Span<double> droppedMeans = scratch.Take<double>(2 * Batch);
        var covarianceBatch = new CovarianceBatch(_space, _model.Tx, scratch);
        for (int first = 0; first < _table.Entries; first += Batch)
        {
            Checkpoints.Reach();
            ComputeRailMeans(first, railMeans);
            Gemm.Multiply<double>(_space.Channel, railMeans, Batch, means);
            Gemm.Multiply<double>(_space.FirstDropped, railMeans, Batch, droppedMeans);
            _largestDroppedMean = Math.Max(_largestDroppedMean, Math.Abs(TensorPrimitives.MaxMagnitude<double>(droppedMeans)));
            covarianceBatch.Compute<TDoubles>(railMeans, covariances);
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
        ceilings[1] = WideSymmetric<TDoubles>.EigenvalueCeiling(_space.StrongSize, matrix, FullBisections, work);
        TDoubles leastPivot = WideSymmetric<TDoubles>.Factor(Size, matrix);
        Require.That(
            TDoubles.LessBits(leastPivot, default) == 0,
            $"At {_model.SnrDb} dB the covariances are singular to double precision. Lower --snr-db or scale the channel down.");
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

        double logDeterminant = 0, diagonalProduct = 1, tailEnergy = 0, faintEnergy = 0;
        double sampleSensitivity = 0, meanSensitivity = 0;
        for (int i = 0; i < Size; i++)
        {
            double mean = means[i * Batch];
            entry[i] = (float)mean;
            tailEnergy += i >= _space.HeadSize && i < _space.StrongSize ? mean * mean : 0;
            faintEnergy += i >= _space.StrongSize ? mean * mean : 0;
            diagonalProduct *= whitening[(GaussianStatistics.PackedLength(i) + i) * stride];
            if (i == Size - 1 || diagonalProduct is < 1e-100 or > 1e100)
            {
                (logDeterminant, diagonalProduct) = (logDeterminant - 2 * Math.Log(diagonalProduct), 1);
            }

            sampleSensitivity += columnEnergies[i * stride] * _projectionEnergies[i];
            meanSensitivity += columnEnergies[i * stride] * mean * mean;
        }

        entry[.._space.HeadSize].CopyTo(_bounds.HeadMeans.AsSpan(index * _space.HeadSize));
        (_bounds.TailNorms[index], _bounds.LogDeterminants[index]) = ((float)Math.Sqrt(tailEnergy), (float)logDeterminant);
        _sampleSensitivity = Math.Max(_sampleSensitivity, sampleSensitivity);
        _largestFaintEnergy = Math.Max(_largestFaintEnergy, faintEnergy);
        _meanSensitivity = Math.Max(_meanSensitivity, meanSensitivity);
    }

    private MetricPrecision Precision()
    {
        double roundoff = MetricPrecision.UnitRoundoff * Math.Sqrt(2 * _model.Rx + Size);
        return new(
            SampleGain: (float)(roundoff * Math.Sqrt(_sampleSensitivity)),
            MeanError: (float)(roundoff * Math.Sqrt(_meanSensitivity)),
            DroppedNorm: (float)_space.DroppedNorm,
            DroppedMean: (float)(Math.Sqrt(2) * _largestDroppedMean + _space.RemainderNorm * Math.Sqrt(Rails)),
            LeastLogDeterminant: _bounds.LogDeterminants.Min(),
            MetricOffset: _bounds.LogDeterminants.Max() + 2 * _model.Rx * MathF.Log(2));
    }
}
