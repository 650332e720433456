using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>A part of the spectrum that a signal occupies, in cycles per sample.</summary>
/// <param name="Centre">From −1/2 to 1/2.</param>
/// <param name="Width">At half its height, which for a raised cosine is the symbol rate.</param>
internal readonly record struct Band(double Centre, double Width)
{
    /// <summary>A band stands this far over the noise floor, which is 1.8 dB.</summary>
    private const double LeastHeight = 1.5;

    /// <summary>A running median over so many bins removes DC and spurs, whose main lobes are three bins wide.</summary>
    private const int MedianBins = 7;

    /// <summary>The bands of interleaved samples, from up to so many antennas and FFTs, spread evenly over them.</summary>
    public static List<Band> Find(ReadOnlySpan<float> samples, int antennas, int bins, int mostAntennas, int mostTransforms)
    {
        int rows = samples.Length / (2 * antennas);
        int used = Math.Min(antennas, mostAntennas), transforms = Math.Min(rows / bins, mostTransforms);
        var spectrum = new Spectrum(used, bins);
        float[] block = new float[2 * used * bins];
        for (int transform = 0; transform < transforms; transform++)
        {
            int first = (int)((long)transform * rows / transforms);
            for (int i = 0; i < used * bins; i++)
            {
                int from = 2 * ((first + i / used) * antennas + i % used * antennas / used);
                (block[2 * i], block[2 * i + 1]) = (samples[from], samples[from + 1]);
            }

            spectrum.Add(block);
        }

        return Find(WithoutSpurs(spectrum.Mean()));
    }

    /// <summary>How far it is from a frequency. The spectrum of samples is a circle.</summary>
    public double DistanceFrom(double frequency) => Math.Abs(Math.IEEERemainder(Centre - frequency, 1));

    /// <summary>Takes the highest band out of the spectrum until only the floor is left.</summary>
    private static List<Band> Find(double[] powers)
    {
        int bins = powers.Length;
        double floor = powers.Order().ElementAt(bins / 50);
        List<Band> bands = [];
        for (int peak; powers[peak = TensorPrimitives.IndexOfMax<double>(powers)] > LeastHeight * floor;)
        {
            double height = powers[peak];
            (int below, int above) = (0, 0);

            // The peak overstates the height, so the edges and the height are found from each other in turns.
            for (int pass = 0; pass < 4; pass++)
            {
                below = Extent(powers, peak, -1, floor, height, bins - 1);
                above = Extent(powers, peak, 1, floor, height, bins - 1 - below);
                height = Median(Enumerable.Range(peak - below, below + above + 1).Select(bin => At(powers, bin)));
            }

            if (below + above >= MedianBins && height > LeastHeight * floor)
            {
                bands.Add(new(Math.IEEERemainder((peak + (above - below) / 2.0) / bins - 0.5, 1), (below + above + 1.0) / bins));
            }

            for (int bin = Foot(powers, peak - below, -1), end = Foot(powers, peak + above, 1); bin <= end; bin++)
            {
                At(powers, bin) = 0;
            }
        }

        return bands;
    }

    /// <summary>The bins on one side of a peak that stay over half the height. A brief dip is noise, and no edge.</summary>
    private static int Extent(double[] powers, int peak, int direction, double floor, double height, int most)
    {
        double half = (floor + height) / 2, deficit = 0;
        int extent = 0;
        for (int step = 1; step <= most && deficit < height - floor; step++)
        {
            deficit = Math.Max(0, deficit + half - At(powers, peak + direction * step));
            extent = deficit == 0 ? step : extent;
        }

        return extent;
    }

    /// <summary>Where the roll-off that begins at an edge stops falling.</summary>
    private static int Foot(double[] powers, int edge, int direction)
    {
        while (At(powers, edge + direction) < At(powers, edge))
        {
            edge += direction;
        }

        return edge;
    }

    private static double[] WithoutSpurs(double[] powers) =>
    [
        .. Enumerable.Range(0, powers.Length)
            .Select(bin => Median(Enumerable.Range(bin - MedianBins / 2, MedianBins).Select(near => At(powers, near)))),
    ];

    private static double Median(IEnumerable<double> values) => MathNet.Numerics.Statistics.Statistics.Median(values);

    private static ref double At(double[] powers, int bin) => ref powers[bin & (powers.Length - 1)];
}
