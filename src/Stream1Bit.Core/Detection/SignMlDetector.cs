using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace Stream1Bit;

/// <summary>
/// ML detection from the signs that a 1-bit ADC leaves: it minimises −2 Σ ln Φ(sign × μ/σ) over the rails, which
/// takes them for independent. That sum is linear in the signs, so one matrix product scores every hypothesis.
/// </summary>
internal sealed class SignMlDetector : IJointDetector
{
    private const int Width = SignalTile.Width;

    /// <summary>Hypotheses scored by one product.</summary>
    private const int Band = 64;

    private readonly LinkModel _model;

    /// <summary>[entries, 2M]: a weight for each sign. Then each entry's constant.</summary>
    private readonly double[] _weights, _constants;
    private readonly float[]? _roundedWeights, _roundedConstants;

    /// <summary>
    /// With dither, −s has the weights of s negated, and the fast path stores only s. These bits of a hypothesis tell them apart.
    /// </summary>
    private readonly int _negation;

    public SignMlDetector(LinkModel model, bool inDouble)
    {
        (_model, int streams, Constellation constellation) = (model, model.Streams, model.Constellation);
        _negation = inDouble || model.DitherVariance == 0
            ? 0
            : constellation.Rotate90(constellation.Rotate90(0, streams), streams);
        _constants = new double[model.Hypotheses / (_negation == 0 ? 1 : 2)];
        _weights = new double[_constants.Length * Features];
        var statistics = new GaussianStatistics(model);
        byte[] indices = new byte[model.Streams];
        double[] railMeans = new double[2 * model.Tx], means = new double[2 * model.Rx], variances = new double[2 * model.Rx];
        for (int hypothesis = 0; hypothesis < _constants.Length; hypothesis++)
        {
            Checkpoints.Reach();
            model.Constellation.SplitHypothesis(hypothesis, indices);
            model.RailMeans(indices, railMeans);
            statistics.ComputeMarginals(railMeans, means, variances);
            Span<double> weights = _weights.AsSpan(hypothesis * Features, Features);
            for (int rail = 0; rail < means.Length; rail++)
            {
                double score = means[rail] / Math.Sqrt(variances[rail]);
                (double positive, double negative) = (LogNormalCdf(score), LogNormalCdf(-score));
                weights[rail] = negative - positive;
                _constants[hypothesis] -= negative + positive;
            }
        }

        _roundedWeights = inDouble ? null : Array.ConvertAll(_weights, weight => (float)weight);
        _roundedConstants = inDouble ? null : Array.ConvertAll(_constants, constant => (float)constant);
    }

    private int Features => 2 * _model.Rx;

    public static double MemoryBytes(DetectorSettings link) =>
        link.Mcs.Hypotheses * (2 * link.Rx + 1) * (sizeof(double) + sizeof(float));

    public void Detect(SignalTile received, Span<byte> labels)
    {
        var winners = new Winners(stackalloc Winners.Entry[Width]);
        ScoreAll(received, margin: 0, winners);
        winners.WriteIndices(_model, received.Count, labels);
    }

    public void ComputeLlrs(SignalTile received, float clip, Span<float> llrs) =>
        Detect(received, stackalloc byte[received.Count * _model.Streams], clip, llrs);

    public void Detect(SignalTile received, Span<byte> indices, float clip, Span<float> llrs)
    {
        using var scratch = Scratch.Open();
        var minima = new BitMinima(_model, scratch);
        ScoreAll(received, margin: 2 * clip, minima);
        minima.WriteLlrs(received.Count, clip, llrs);
        minima.WriteIndices(received.Count, indices);
    }

    /// <summary>ln Φ(x), held above ln 1e-30 so that one unlikely sign cannot swamp float32's precision.</summary>
    private static double LogNormalCdf(double x) => Math.Log(Math.Max(0.5 * SpecialFunctions.Erfc(-x / Math.Sqrt(2)), 1e-30));

    private void ScoreAll<TSink>(SignalTile received, float margin, TSink sink)
        where TSink : IScoreSink, allows ref struct
    {
        using var scratch = Scratch.Open();
        Span<float> signs = scratch.Take<float>(Features * Width);
        ReadOnlySpan<float> samples = received.Rails;
        for (int i = 0; i < signs.Length; i++)
        {
            signs[i] = samples[i] < 0 ? -1 : 1;
        }

        if (_roundedWeights is null)
        {
            ScorePlainly(signs, received.Count, sink);
        }
        else
        {
            Simd.Run(new Scan<TSink>(this, signs, received.Count, margin, sink));
        }
    }

    private void ScorePlainly<TSink>(ReadOnlySpan<float> signs, int vectors, TSink sink)
        where TSink : IScoreSink, allows ref struct
    {
        using var scratch = Scratch.Open();
        Span<double> features = scratch.Take<double>(Features);
        for (int vector = 0; vector < vectors; vector++)
        {
            Checkpoints.Reach();
            for (int i = 0; i < features.Length; i++)
            {
                features[i] = signs[i * Width + vector];
            }

            for (int hypothesis = 0; hypothesis < _constants.Length; hypothesis++)
            {
                double metric = TensorPrimitives.Dot<double>(_weights.AsSpan(hypothesis * Features, Features), features);
                sink.Add(vector, hypothesis, metric + _constants[hypothesis]);
            }
        }
    }

    /// <summary>Scores a band of entries at a time, and gives the sink those within a margin of the best so far.</summary>
    private readonly unsafe ref struct Scan<TSink>(
        SignMlDetector owner, ReadOnlySpan<float> signs, int vectors, float margin, TSink sink)
        : IKernel
        where TSink : IScoreSink, allows ref struct
    {
        private readonly ReadOnlySpan<float> _signs = signs;
        private readonly TSink _sink = sink;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            using var scratch = Scratch.Open();
            (float[] constants, int features) = (owner._roundedConstants!, owner.Features);
            int count = Math.Min(Band, constants.Length);
            float* sums = scratch.TakePointer<float>(count * Width), limits = scratch.TakePointer<float>(Width);
            new Span<float>(limits, Width).Fill(float.NegativeInfinity);
            new Span<float>(limits, vectors).Fill(float.PositiveInfinity);

            // The better of s and −s has the constant less the sum's magnitude.
            TFloats flip = TFloats.All(owner._negation == 0 ? 0 : -0f);
            for (int step = 0; step < constants.Length / count; step++)
            {
                // A scattered order comes near the best sooner.
                int first = (step * 40503 & (constants.Length / count - 1)) * count;
                Checkpoints.Reach();
                Gemm.Multiply(
                    owner._roundedWeights.AsSpan(first * features, count * features), _signs, Width, new(sums, count * Width));
                for (int lane = 0; lane < Width; lane += TFloats.Count)
                {
                    TFloats least = TFloats.All(float.PositiveInfinity);
                    for (int i = 0; i < count; i++)
                    {
                        least = TFloats.Min(
                            least, (TFloats.Load(sums + i * Width + lane) | flip) + TFloats.All(constants[first + i]));
                    }

                    // The small part keeps an exact tie under the limit, so that the lowest label can win it.
                    TFloats limit = TFloats.Min(TFloats.Load(limits + lane),
                        least + TFloats.Abs(least) * TFloats.All(1e-6f) + TFloats.All(margin + 1e-6f));
                    TFloats.Store(limit, limits + lane);
                    for (int i = TFloats.LessBits(least, limit) == 0 ? count : 0; i < count; i++)
                    {
                        float* sum = sums + i * Width + lane;
                        uint close = TFloats.LessBits((TFloats.Load(sum) | flip) + TFloats.All(constants[first + i]), limit);
                        for (; close != 0; close &= close - 1)
                        {
                            int at = BitOperations.TrailingZeroCount(close);
                            Report(lane + at, first + i, sum[at], constants[first + i]);
                        }
                    }
                }
            }
        }

        private void Report(int vector, int entry, float sum, float constant)
        {
            _sink.Add(vector, entry, constant + sum);
            if (owner._negation != 0)
            {
                _sink.Add(vector, entry ^ owner._negation, constant - sum);
            }
        }
    }
}
