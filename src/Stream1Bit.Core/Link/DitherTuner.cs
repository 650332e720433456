namespace Stream1Bit;

/// <summary>
/// Finds the dither power of least SER for one channel by trying powers on an emulated copy of the link: a coarse scan,
/// then a parabola through the log SER around its best point. The effort is counted in vectors, so the answer is repeatable.
/// </summary>
public static class DitherTuner
{
    private const double CoarseStepDb = 4, FineStepDb = 2;
    private const int CoarseVectors = 16_384, FineVectors = 131_072, EnoughErrors = 150, Batch = 2048;

    /// <summary>
    /// The best power, in dBm, for <paramref name="detector"/> on the channel and precoder of <paramref name="model"/>.
    /// </summary>
    public static double BestDitherDbm(LinkModel model, DetectorKind detector, long seed = 1)
    {
        var options = new LinkOptions
        {
            Tx = model.Tx,
            Rx = model.Rx,
            Streams = model.Streams,
            Modulation = model.Constellation,
            Detectors = [detector],
            Seed = seed,
        };
        options.Validate();
        return BestDitherDbm(model, options);
    }

    internal static double BestDitherDbm(LinkModel model, LinkOptions link)
    {
        // A seed of its own keeps the choice from fitting the very noise that the link is about to see.
        var seeds = new RandomStream(link.Seed, RandomPurpose.Tuning, 0);
        long seed = (long)seeds.NextWord() << 32 | seeds.NextWord();
        LinkOptions trial = link with { Detectors = [link.Detectors[0]], Seed = seed, Cfo = 0, CodeRate = null };

        // What matters is the dither's power beside each antenna's signal power.
        double signalDbm = Math.Clamp(30 + 10 * Math.Log10(MatrixAlgebra.Energy(model.Precoder.Entries) / model.Tx), -60, 80);
        double[] coarse = [.. Enumerable.Range(-7, 8).Select(step => Math.Round(signalDbm) + step * CoarseStepDb)];
        double centre = MiddleOfBest(coarse, [.. coarse.Select(dbm => Measure(model, trial, dbm, CoarseVectors))]);

        double[] fine = [.. Enumerable.Range(-2, 5).Select(step => centre + step * FineStepDb)];
        ErrorCounts[] counts = [.. fine.Select(dbm => Measure(model, trial, dbm, FineVectors))];
        return Math.Round(Vertex(fine, counts) ?? MiddleOfBest(fine, counts), 1);
    }

    private static ErrorCounts Measure(LinkModel model, LinkOptions options, double ditherDbm, int mostVectors)
    {
        var state = new ChannelState(options, model.With(model.SnrDb, ditherDbm))
        {
            Channel = new(model.Channel, model.SnrDb, options.Seed),
        };
        var simulation = new ChannelSimulation(options, state, intervalStart: 0);
        ErrorCounts counts = default;
        for (int sent = 0; sent < mostVectors && counts.SymbolErrors < EnoughErrors; sent += Batch)
        {
            counts = simulation.Run(Batch)[0];
        }

        return counts;
    }

    /// <summary>Where several powers do equally well, as when none makes an error, the middle one has the most margin.</summary>
    private static double MiddleOfBest(double[] powers, ErrorCounts[] counts)
    {
        double? least = counts.Min(count => count.Ser);
        return powers.Where((_, i) => counts[i].Ser == least).Average();
    }

    private static double? Vertex(double[] powers, ErrorCounts[] counts)
    {
        // The variance of a log count is 1/count; the constant allows for the curve not being a parabola.
        double[] logs = [.. counts.Select(count => Math.Log((count.SymbolErrors + 0.5) / count.Symbols))];
        double[] weights = [.. counts.Select(count => 1 / (1 / (count.SymbolErrors + 0.5) + 0.02))];
        double middle = powers[powers.Length / 2];
        double[] parabola = MathNet.Numerics.Fit.PolynomialWeighted([.. powers.Select(dbm => dbm - middle)], logs, weights, 2);
        return parabola[2] > 1e-3 ? Math.Clamp(middle - parabola[1] / (2 * parabola[2]), powers[0], powers[^1]) : null;
    }
}
