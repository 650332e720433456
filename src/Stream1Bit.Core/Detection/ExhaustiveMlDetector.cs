using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>
/// Scores every hypothesis in double precision, with no shortcut. It is the oracle for <see cref="MlDetector"/>.
/// </summary>
public sealed class ExhaustiveMlDetector : IJointDetector
{
    private const int Width = SignalTile.Width;

    private readonly LinkModel _model;
    private readonly (double[] Mean, double[] Factor, double LogDeterminant)[] _hypotheses;

    /// <summary>Computes the statistics of all L^K hypotheses.</summary>
    public ExhaustiveMlDetector(LinkModel model)
    {
        _model = model;
        _hypotheses = new (double[], double[], double)[model.Hypotheses];
        var statistics = new GaussianStatistics(model);
        byte[] indices = new byte[model.Streams];
        double[] railMeans = new double[2 * model.Tx];
        for (int hypothesis = 0; hypothesis < _hypotheses.Length; hypothesis++)
        {
            Checkpoints.Reach();
            double[] mean = new double[statistics.Size], factor = new double[GaussianStatistics.PackedLength(statistics.Size)];
            model.Constellation.SplitHypothesis(hypothesis, indices);
            model.RailMeans(indices, railMeans);
            statistics.Compute(railMeans, mean, factor);
            _hypotheses[hypothesis] = (mean, factor, GaussianStatistics.Factor(statistics.Size, factor));
        }
    }

    /// <inheritdoc/>
    public void Detect(SignalTile received, Span<byte> labels)
    {
        var winners = new Winners(stackalloc Winners.Entry[Width]);
        ScoreAll(received, winners);
        winners.WriteIndices(_model, received.Count, labels);
    }

    /// <inheritdoc/>
    public void ComputeLlrs(SignalTile received, float clip, Span<float> llrs)
    {
        using var scratch = Scratch.Open();
        var minima = new BitMinima(_model, scratch);
        ScoreAll(received, minima);
        minima.WriteLlrs(received.Count, clip, llrs);
    }

    /// <summary>Everything is scored anyway, so the clip is the full one.</summary>
    void IJointDetector.Detect(SignalTile received, Span<byte> indices, float clip, Span<float> llrs)
    {
        using var scratch = Scratch.Open();
        var minima = new BitMinima(_model, scratch);
        ScoreAll(received, minima);
        minima.WriteLlrs(received.Count, SoftOutput.FullClip, llrs);
        minima.WriteIndices(received.Count, indices);
    }

    internal static double MemoryBytes(DetectorSettings link) =>
        link.Mcs.Hypotheses * (sizeof(double) * (2 * link.Rx + GaussianStatistics.PackedLength(2 * link.Rx)) + 72);

    private void ScoreAll<TSink>(SignalTile received, TSink sink)
        where TSink : IScoreSink, allows ref struct
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(received.Antennas, _model.Rx);
        using var scratch = Scratch.Open();
        Span<double> samples = scratch.Take<double>(received.Rails.Length), whitened = scratch.Take<double>(samples.Length);
        Span<double> metrics = scratch.Take<double>(Width);
        Span<float> energies = scratch.Take<float>(Width);
        TensorPrimitives.ConvertChecked<float, double>(received.Rails, samples);
        received.Energies(energies);
        for (int hypothesis = 0; hypothesis < _hypotheses.Length; hypothesis++)
        {
            Checkpoints.Reach();
            Score(hypothesis, samples, whitened, metrics);
            for (int vector = 0; vector < received.Count; vector++)
            {
                if (SignalTile.IsUsable(energies[vector]))
                {
                    sink.Add(vector, hypothesis, metrics[vector]);
                }
            }
        }
    }

    /// <summary>Solves L w = y′ − μ by forward substitution, for the whole tile at once.</summary>
    private void Score(int hypothesis, ReadOnlySpan<double> samples, Span<double> whitened, Span<double> metrics)
    {
        (double[] mean, double[] factor, double logDeterminant) = _hypotheses[hypothesis];
        metrics.Fill(logDeterminant);
        for (int i = 0, at = 0; i < mean.Length; i++)
        {
            Span<double> row = whitened.Slice(i * Width, Width);
            TensorPrimitives.Subtract(samples.Slice(i * Width, Width), mean[i], row);
            for (int j = 0; j < i; j++)
            {
                TensorPrimitives.MultiplyAdd(whitened.Slice(j * Width, Width), -factor[at++], row, row);
            }

            TensorPrimitives.Multiply(row, 1 / factor[at++], row);
            TensorPrimitives.MultiplyAdd<double>(row, row, metrics, metrics);
        }
    }
}
