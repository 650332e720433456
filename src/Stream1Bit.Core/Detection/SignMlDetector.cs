using System.Numerics.Tensors;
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

    /// <summary>[hypotheses, 2M + 1]: a weight for each sign, and a constant.</summary>
    private readonly double[] _weights;
    private readonly float[]? _roundedWeights;

    public SignMlDetector(LinkModel model, bool inDouble)
    {
        (_model, _weights) = (model, new double[model.Hypotheses * (2 * model.Rx + 1)]);
        var statistics = new GaussianStatistics(model);
        byte[] labels = new byte[model.Streams];
        double[] railMeans = new double[2 * model.Tx], means = new double[2 * model.Rx], variances = new double[2 * model.Rx];
        for (int hypothesis = 0; hypothesis < model.Hypotheses; hypothesis++)
        {
            Checkpoints.Reach();
            model.Constellation.SplitHypothesis(hypothesis, labels);
            model.RailMeans(labels, railMeans);
            statistics.ComputeMarginals(railMeans, means, variances);
            Span<double> weights = _weights.AsSpan(hypothesis * Features, Features);
            for (int rail = 0; rail < means.Length; rail++)
            {
                double score = means[rail] / Math.Sqrt(variances[rail]);
                (double positive, double negative) = (LogNormalCdf(score), LogNormalCdf(-score));
                weights[rail] = negative - positive;
                weights[^1] -= negative + positive;
            }
        }

        _roundedWeights = inDouble ? null : Array.ConvertAll(_weights, weight => (float)weight);
    }

    private int Features => 2 * _model.Rx + 1;

    public static double MemoryBytes(DetectorSettings link) =>
        link.Mode.Hypotheses * (2 * link.Rx + 1) * (sizeof(double) + sizeof(float));

    public void Detect(SignalTile received, Span<byte> labels)
    {
        var winners = new Winners(stackalloc Winners.Entry[Width]);
        ScoreAll(received, margin: 0, winners);
        winners.WriteLabels(_model, received.Count, labels);
    }

    public void ComputeLlrs(SignalTile received, float clip, Span<float> llrs) =>
        Detect(received, stackalloc byte[received.Count * _model.Streams], clip, llrs);

    public void Detect(SignalTile received, Span<byte> labels, float clip, Span<float> llrs)
    {
        using var scratch = Scratch.Open();
        var minima = new BitMinima(_model, scratch);
        ScoreAll(received, margin: 2 * clip, minima);
        minima.WriteLlrs(received.Count, clip, llrs);
        minima.WriteLabels(received.Count, labels);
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
            signs[i] = i < samples.Length && samples[i] < 0 ? -1 : 1;
        }

        if (_roundedWeights is null)
        {
            ScorePlainly(signs, received.Count, sink);
            return;
        }

        Span<float> least = scratch.Take<float>(received.Count);
        Span<float> metrics = scratch.Take<float>(Math.Min(Band, _model.Hypotheses) * Width);
        least.Fill(float.PositiveInfinity);
        for (int first = 0, count = metrics.Length / Width, all = _model.Hypotheses; first < all; first += count)
        {
            Checkpoints.Reach();
            Gemm.Multiply<float>(_roundedWeights.AsSpan(first * Features, count * Features), signs, Width, metrics);
            for (int i = 0; i < count; i++)
            {
                for (int vector = 0; vector < least.Length; vector++)
                {
                    float metric = metrics[i * Width + vector];
                    if (metric <= least[vector] + margin)
                    {
                        least[vector] = Math.Min(least[vector], metric);
                        sink.Add(vector, first + i, metric);
                    }
                }
            }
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

            for (int hypothesis = 0; hypothesis < _weights.Length / features.Length; hypothesis++)
            {
                double metric = TensorPrimitives.Dot<double>(_weights.AsSpan(hypothesis * Features, Features), features);
                sink.Add(vector, hypothesis, metric);
            }
        }
    }
}
