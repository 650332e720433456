using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// A best-first search from the unbiased linear estimate, with no table. Each round tries one more hypothesis for every
/// vector of the tile, against its exact mean and an average covariance. Close finishers then get their own covariances.
/// </summary>
internal sealed class NearMlDetector : IJointDetector
{
    public const int LongestList = 4096;

    private const int Width = SignalTile.Width;

    /// <summary>The most finishers that are rescored, and how far behind the best they may be.</summary>
    private const int Finalists = 4;
    private const float FinalMargin = 10;

    private readonly LinkModel _model;
    private readonly int _listSize, _size;
    private readonly float[] _unbiasedCombiner, _precoder, _projection, _channel, _gradient, _curvatures;
    private readonly FinalistScorer _exact;

    public NearMlDetector(LinkModel model, BussgangLinearization linearization, int listSize)
    {
        int modes = model.InformativeModes;
        var space = new SearchSpace(model, modes);
        _model = model;
        _listSize = listSize;
        _size = space.Size;
        _exact = new(model, space);
        _projection = Round(space.Projection);
        _channel = Round(space.Channel);
        _precoder = model.Precoder.Stacked<float>();

        // A touch of loading keeps the inverse finite when a stream does not get through at all.
        ComplexMatrix adjoint = linearization.Combiner.Adjoint(), gains = adjoint.Times(linearization.Response);
        var regularized = new ComplexMatrix(gains.Rows, gains.Rows, (i, j) => gains[i, j] + (i == j ? 1e-6 : 0));
        _unbiasedCombiner = regularized.Solve(adjoint).Stacked<float>();

        // Jᵀ, where J is how the mean moves with each rail of s on average.
        double[][] response = [.. linearization.Response.Adjoint().Stacked<double>().Chunk(2 * model.Rx)];
        double[][] projection = [.. space.Projection.Chunk(2 * model.Rx)];
        _gradient = [.. response.SelectMany(rail => projection.Select(row => (float)TensorPrimitives.Dot<double>(rail, row)))];
        _curvatures = [.. _gradient.Chunk(_size).Select(row => TensorPrimitives.SumOfSquares<float>(row) + 1e-20f)];
    }

    public void Detect(SignalTile received, Span<byte> labels) => Detect(received, labels, clip: 0, []);

    public void ComputeLlrs(SignalTile received, float clip, Span<float> llrs) =>
        Detect(received, stackalloc byte[received.Count * _model.Streams], clip, llrs);

    public void Detect(SignalTile received, Span<byte> indices, float clip, Span<float> llrs)
    {
        using var scratch = Scratch.Open();
        int rails = 2 * _model.Streams;
        Span<float> projected = scratch.Take<float>(_size * Width), symbols = scratch.Take<float>(rails * Width);
        Span<float> gradients = scratch.Take<float>(rails * Width), distances = scratch.Take<float>(Width);
        Gemm.Multiply<float>(_projection, received.Rails, Width, projected);
        Gemm.Multiply<float>(_unbiasedCombiner, received.Rails, Width, symbols);

        var frontiers = new LatticeFrontiers(_model.Constellation, _curvatures, _listSize, scratch);
        frontiers.StartAt(symbols);
        for (int round = 0; round < _listSize; round++)
        {
            Checkpoints.Reach();
            frontiers.WriteSymbols(round, symbols);
            Evaluate(symbols, projected, distances, gradients);
            frontiers.Advance(round, distances, gradients);
        }

        Span<int> winners = scratch.Take<int>(Width);
        Decide(received, frontiers, winners);
        for (int vector = 0; vector < received.Count; vector++)
        {
            frontiers.WriteIndices(vector, winners[vector], indices.Slice(vector * _model.Streams, _model.Streams));
        }

        if (!llrs.IsEmpty)
        {
            frontiers.WriteSymbols(winners, symbols);
            Evaluate(symbols, projected, distances, gradients);
            for (int vector = 0, bits = _model.Mcs.BitsPerVector; vector < received.Count; vector++)
            {
                frontiers.WriteLlrs(vector, winners[vector], gradients[vector..], clip, llrs.Slice(vector * bits, bits));
            }
        }
    }

    private static float[] Round(double[] values) => Array.ConvertAll(values, value => (float)value);

    /// <summary>‖z − μ(s)‖² and Jᵀ(z − μ(s)), for one hypothesis a lane.</summary>
    private void Evaluate(
        ReadOnlySpan<float> symbols, ReadOnlySpan<float> projected, Span<float> distances, Span<float> gradients)
    {
        using var scratch = Scratch.Open();
        Span<float> railMeans = scratch.Take<float>(2 * _model.Tx * Width), residuals = scratch.Take<float>(projected.Length);
        Gemm.Multiply(_precoder, symbols, Width, railMeans);
        ErrorFunction.Apply(railMeans, (float)Math.Min(1 / Math.Sqrt(_model.DitherVariance), 1e12));
        Gemm.Multiply<float>(_channel, railMeans, Width, residuals);
        TensorPrimitives.Subtract(projected, residuals, residuals);
        Gemm.Multiply<float>(_gradient, residuals, Width, gradients);
        SignalTile.Energies(residuals, distances);
    }

    /// <summary>Finds each vector's winning round.</summary>
    private void Decide(SignalTile received, LatticeFrontiers frontiers, Span<int> winners)
    {
        Span<int> vectors = stackalloc int[Finalists * Width], rounds = stackalloc int[Finalists * Width];
        int count = 0, streams = _model.Streams;
        winners.Clear();
        for (int vector = 0; vector < received.Count; vector++)
        {
            int finalists = Rank(frontiers, vector, rounds.Slice(count, Finalists));
            winners[vector] = rounds[count];
            vectors.Slice(count, finalists).Fill(vector);
            count += finalists > 1 ? finalists : 0;
        }

        Span<double> metrics = stackalloc double[count];
        Span<byte> indices = stackalloc byte[FinalistScorer.Batch * streams];
        for (int first = 0; first < count; first += FinalistScorer.Batch)
        {
            int batch = Math.Min(FinalistScorer.Batch, count - first);
            for (int i = 0; i < batch; i++)
            {
                frontiers.WriteIndices(vectors[first + i], rounds[first + i], indices.Slice(i * streams, streams));
            }

            Checkpoints.Reach();
            _exact.Score(received, vectors.Slice(first, batch), indices[..(batch * streams)], metrics[first..]);
        }

        for (int i = 0, best = 0; i < count; i++)
        {
            best = vectors[i] != vectors[best] || metrics[i] < metrics[best] ? i : best;
            winners[vectors[i]] = rounds[best];
        }
    }

    /// <summary>
    /// Writes a vector's nearest rounds, nearest first, and returns how many are within the margin: at least one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Rank(LatticeFrontiers frontiers, int vector, Span<int> rounds)
    {
        float least = float.PositiveInfinity;
        for (int round = 0; round < _listSize; round++)
        {
            least = float.MinNative(frontiers.Distance(vector, round), least);
        }

        (int count, rounds[0]) = (0, 0);
        for (int round = 0; round < _listSize; round++)
        {
            float distance = frontiers.Distance(vector, round);
            if (distance < least + FinalMargin || distance == least)
            {
                int at = count;
                for (count = Math.Min(count + 1, Finalists);
                    at > 0 && distance < frontiers.Distance(vector, rounds[at - 1]); at--)
                {
                    rounds[Math.Min(at, Finalists - 1)] = at < Finalists ? rounds[at - 1] : rounds[^1];
                }

                rounds[Math.Min(at, Finalists - 1)] = at < Finalists ? round : rounds[^1];
            }
        }

        return float.IsFinite(least) ? Math.Max(1, count) : 1;
    }
}
