using System.Numerics;
using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>
/// A receiver that has the seed knows the dither d, so each hypothesis gives one exact DAC output. This one lists
/// the hypotheses that ML finds plausible, and takes the one of least ‖y − √ρ H Q(W s + d)‖².
/// </summary>
internal sealed class SharedDitherDetector(LinkModel model, MlDetector ml, long seed) : IDetector
{
    private const int Width = SignalTile.Width;
    private const int ListLength = 8;

    /// <summary>A hypothesis this far behind in the ML metric is e⁻¹² times as likely as the best.</summary>
    private const float Margin = 24;

    private readonly float[] _precoder = model.Precoder.Stacked<float>();
    private readonly MimoChannel _channel = new(model.Channel, model.SnrDb, seed);
    private readonly float[] _railWeights =
        [.. model.NoiseVariances.Concat(model.NoiseVariances).Select(variance => (float)(1 / variance))];

    public void Detect(SignalTile received, Span<byte> labels)
    {
        using var scratch = Scratch.Open();
        var shortlists = new Shortlists(ListLength, scratch);
        ml.Search(received, Margin, shortlists);

        // Only vectors with a rival need the exact test. Their candidates fill the lanes of new tiles.
        var winners = new Winners(scratch.Take<Winners.Entry>(Width));
        Span<Trial> trials = scratch.Take<Trial>(Width * ListLength);
        int count = 0;
        for (int vector = 0; vector < received.Count; vector++)
        {
            ReadOnlySpan<Shortlists.Candidate> candidates = shortlists.Within(vector, Margin);
            winners[vector].Hypothesis = candidates.IsEmpty ? 0 : candidates[0].Hypothesis;
            for (int i = 0; i < candidates.Length && candidates.Length > 1; i++)
            {
                trials[count++] = new(vector, candidates[i].Hypothesis);
            }
        }

        if (count > 0)
        {
            Span<float> dither = scratch.Take<float>(2 * model.Tx * Width);
            dither.Clear();
            GaussianNoise.Add(seed, RandomPurpose.Dither, model.DitherVariance, received.Position, dither);
            for (int first = 0; first < count; first += Width)
            {
                Rescore(trials[first..Math.Min(count, first + Width)], dither, received, winners);
            }
        }

        winners.WriteLabels(model, received.Count, labels);
    }

    private void Rescore(ReadOnlySpan<Trial> trials, ReadOnlySpan<float> dither, SignalTile received, Winners winners)
    {
        using var scratch = Scratch.Open();
        Span<float> symbols = scratch.Take<float>(2 * model.Streams * Width), transmitted = scratch.Take<float>(dither.Length);
        Span<float> residuals = scratch.Take<float>(received.Rails.Length), distances = scratch.Take<float>(Width);
        Span<byte> labels = stackalloc byte[model.Streams];
        symbols.Clear();
        for (int lane = 0; lane < trials.Length; lane++)
        {
            model.Constellation.SplitHypothesis(trials[lane].Hypothesis, labels);
            for (int stream = 0; stream < labels.Length; stream++)
            {
                Complex point = model.Constellation.Points[labels[stream]];
                symbols[stream * Width + lane] = (float)point.Real;
                symbols[(labels.Length + stream) * Width + lane] = (float)point.Imaginary;
            }
        }

        Gemm.Multiply<float>(_precoder, symbols, Width, transmitted);
        AddColumns(dither, trials, 1, transmitted);
        OneBitDac.Apply(transmitted);
        _channel.PropagateSigns(transmitted, residuals);
        AddColumns(received.Rails, trials, -1, residuals);

        distances.Clear();
        TensorPrimitives.Multiply<float>(residuals, residuals, residuals);
        for (int rail = 0; rail < _railWeights.Length; rail++)
        {
            TensorPrimitives.MultiplyAdd<float>(residuals.Slice(rail * Width, Width), _railWeights[rail], distances, distances);
        }

        for (int lane = 0; lane < trials.Length; lane++)
        {
            winners.Add(trials[lane].Vector, trials[lane].Hypothesis, distances[lane]);
        }
    }

    /// <summary>Adds to each lane the source's column for that lane's vector.</summary>
    private static void AddColumns(ReadOnlySpan<float> source, ReadOnlySpan<Trial> trials, float sign, Span<float> lanes)
    {
        for (int start = 0; start < source.Length; start += Width)
        {
            ReadOnlySpan<float> from = source.Slice(start, Width);
            Span<float> to = lanes.Slice(start, trials.Length);
            for (int lane = 0; lane < to.Length; lane++)
            {
                to[lane] += sign * from[trials[lane].Vector & (Width - 1)];
            }
        }
    }

    private readonly record struct Trial(int Vector, int Hypothesis);
}
