using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>
/// A receiver that has the seed knows the dither d, so each hypothesis gives one exact DAC output. This one lists
/// the hypotheses that ML finds plausible, and takes the one of least ‖y − √ρ H Q(W s + d)‖².
/// </summary>
internal sealed class SharedDitherDetector(LinkModel model, MlDetector ml, long seed) : IJointDetector
{
    private const int Width = SignalTile.Width;
    private const int ListLength = 8;

    /// <summary>A hypothesis this far behind in the ML metric is e⁻¹² times as likely as the best.</summary>
    private const float Margin = 24;

    private readonly LinearTransmitter _transmitter = new(model, seed);
    private readonly MimoChannel _channel = new(model.Channel, model.SnrDb, seed);
    private readonly float[] _railWeights =
        [.. model.NoiseVariances.Concat(model.NoiseVariances).Select(variance => (float)(1 / variance))];

    public static void Check(DetectorSettings link) => Require.That(
        link.Transmitter == TransmitterKind.Linear, $"shared-dither repeats the linear transmitter, not '{link.Transmitter}'.");

    public void Detect(SignalTile received, Span<byte> labels) => Detect(received, labels, clip: 0, []);

    public void ComputeLlrs(SignalTile received, float clip, Span<float> llrs) =>
        Detect(received, stackalloc byte[received.Count * model.Streams], clip, llrs);

    public void Detect(SignalTile received, Span<byte> indices, float clip, Span<float> llrs)
    {
        using var scratch = Scratch.Open();
        var shortlists = new Shortlists(ListLength, scratch);
        ml.Search(received, Margin, shortlists);

        // Only vectors with a rival need the exact test. Their candidates fill the lanes of new tiles.
        var minima = new BitMinima(model, scratch);
        Span<int> vectors = scratch.Take<int>(Width * ListLength), hypotheses = scratch.Take<int>(vectors.Length);
        int count = 0;
        for (int vector = 0; vector < received.Count; vector++)
        {
            ReadOnlySpan<Shortlists.Candidate> candidates = shortlists.Within(vector, Margin);
            if (candidates is [var only])
            {
                minima.Add(vector, only.Hypothesis, 0);
            }

            for (int i = 0; i < candidates.Length && candidates.Length > 1; i++, count++)
            {
                (vectors[count], hypotheses[count]) = (vector, candidates[i].Hypothesis);
            }
        }

        Span<float> dither = count > 0 ? _transmitter.DitherAt(received.Position, scratch) : [];
        for (int first = 0; first < count; first += Width)
        {
            Range lanes = first..Math.Min(count, first + Width);
            Rescore(vectors[lanes], hypotheses[lanes], dither, received, minima);
        }

        minima.WriteIndices(received.Count, indices);
        for (int vector = 0, bits = model.Mcs.BitsPerVector; vector < received.Count && !llrs.IsEmpty; vector++)
        {
            // A bit's rival may lie just beyond the end of a full list.
            ReadOnlySpan<Shortlists.Candidate> listed = shortlists.Within(vector, Margin);
            float uncontested = listed.Length < ListLength
                ? clip : Math.Min(clip, 1 + (listed[^1].Metric - listed[0].Metric) / 2);
            minima.WriteLlrs(vector, clip, uncontested, llrs.Slice(vector * bits, bits));
        }
    }

    private void Rescore(
        ReadOnlySpan<int> vectors, ReadOnlySpan<int> hypotheses, ReadOnlySpan<float> dither, SignalTile received,
        BitMinima minima)
    {
        using var scratch = Scratch.Open();
        Span<float> transmitted = scratch.Take<float>(dither.Length), residuals = scratch.Take<float>(received.Rails.Length);
        Span<float> distances = scratch.Take<float>(Width);
        Span<byte> indices = scratch.Take<byte>(vectors.Length * model.Streams);
        for (int lane = 0; lane < vectors.Length; lane++)
        {
            model.Constellation.SplitHypothesis(hypotheses[lane], indices.Slice(lane * model.Streams, model.Streams));
        }

        _transmitter.Retransmit(indices, vectors, dither, transmitted);
        _channel.PropagateSigns(transmitted, residuals);
        SignalTile.AddColumns(received.Rails, vectors, -1, residuals);
        distances.Clear();
        TensorPrimitives.Multiply<float>(residuals, residuals, residuals);
        for (int rail = 0; rail < _railWeights.Length; rail++)
        {
            TensorPrimitives.MultiplyAdd<float>(residuals.Slice(rail * Width, Width), _railWeights[rail], distances, distances);
        }

        for (int lane = 0; lane < vectors.Length; lane++)
        {
            minima.Add(vectors[lane], hypotheses[lane], 2.0 * distances[lane]);
        }
    }
}
