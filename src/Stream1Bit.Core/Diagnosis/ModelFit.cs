namespace Stream1Bit;

/// <summary>How well some samples fit a model, judged by the Mahalanobis distances of their winning hypotheses.</summary>
/// <param name="Median">The median distance in the signal's directions, over what the model predicts.</param>
/// <param name="Mean">The same for the mean.</param>
/// <param name="Floor">The power in the other directions over the noise's, or null if there are none.</param>
/// <param name="Cost">−2 ln p of a vector and its winner, on average and up to a constant. It compares models.</param>
/// <param name="Absorbed">The share of the distance that choosing the best hypothesis can take away.</param>
internal readonly record struct ModelFit(double Median, double Mean, double? Floor, double Cost, double Absorbed)
{
    // With 128 vectors each ratio has a standard error under 0.09, and about 0.03 for the paper's link.
    private const double Most = 1.4, Least = 0.65;

    /// <summary>Whether the samples lie further from their hypotheses than the model allows.</summary>
    public bool IsScattered => !(Median < Most);

    public bool IsGood => !IsScattered && Mean > Least * (1 - Absorbed) && Floor is null or (< Most and > Least);

    /// <summary>The ratio that is furthest from 1.</summary>
    public double Worst => new[] { Median, Floor ?? 1 }.MaxBy(ratio => Math.Abs(Math.Log(ratio)));

    /// <summary>Searches for each vector's winner, and measures the samples against those.</summary>
    public static ModelFit Of(LinkModel model, Excerpt samples)
    {
        var detector = new NearMlDetector(model, new(model), listSize: 32);
        byte[] indices = new byte[samples.Count * model.Streams];
        foreach (SignalTile tile in samples.Tiles())
        {
            detector.Detect(tile, indices.AsSpan((int)tile.Position * model.Streams));
        }

        return Of(model, samples, indices);
    }

    /// <summary>Measures the samples against decisions that have been made already.</summary>
    public static ModelFit Of(LinkModel model, Excerpt samples, byte[] indices)
    {
        int modes = model.InformativeModes;
        var scorer = new ExactScorer(model, modes);
        List<double> distances = [];
        (double logDeterminants, double outside) = (0, 0);
        foreach (SignalTile tile in samples.Tiles())
        {
            for (int vector = 0; vector < tile.Count; vector++)
            {
                Checkpoints.Reach();
                ReadOnlySpan<byte> winner = indices.AsSpan(distances.Count * model.Streams, model.Streams);
                (double distance, double logDeterminant, double inside) = scorer.Score(tile, vector, winner);
                distances.Add(distance);
                logDeterminants += logDeterminant;
                double energy = Enumerable.Range(0, model.Rx)
                    .Sum(m => Math.Pow(tile[m, vector].Magnitude, 2) / model.NoiseVariances[m]);
                outside += energy - inside;
            }
        }

        distances.Sort();
        (int count, int spare) = (distances.Count, model.Rx - modes);
        return new(
            Median: distances[count / 2] / (2 * modes),
            Mean: distances.Average() / (2 * modes),
            Floor: spare > 0 ? outside / count / spare : null,
            Cost: distances.Average() + (logDeterminants + 2 * outside) / count - 2 * spare * Math.Log(2)
                + 2 * model.Streams * Math.Log(model.Constellation.Size),
            Absorbed: (double)model.Streams / modes);
    }
}
