using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace Stream1Bit;

/// <summary>The finding that samples have several to a symbol.</summary>
/// <param name="SymbolsPerSample">The symbol rate over the sample rate.</param>
/// <param name="IsSharp">Whether the symbol rate's own line was seen. Otherwise it is only the signal's bandwidth.</param>
/// <param name="Bands">The signals in the samples, with the one that this describes first.</param>
internal readonly record struct Oversampling(double SymbolsPerSample, bool IsSharp, Band[] Bands)
{
    private const int Bins = 1024, MostAntennas = 16;

    /// <summary>That of the signal nearest to a frequency, in cycles per sample. Null if the samples fill their band.</summary>
    public static Oversampling? Find(ReadOnlySpan<float> interleaved, int antennas, double near = 0)
    {
        float[] samples = WithoutMean(interleaved, antennas);
        if (samples.Length < 4 * Bins * 2 * antennas || !Enumerable.Range(1, 3).Any(lag => AreAlike(samples, lag * antennas)))
        {
            return null;
        }

        Band[] bands =
        [
            .. Band.Find(samples, antennas, Bins, MostAntennas, int.MaxValue)
                .Where(band => band.Width is >= 0.7 / Waveform.MostRatio and <= 0.92)
                .OrderBy(band => band.DistanceFrom(near)),
        ];
        return bands.Length == 0 ? null
            : LineOf(bands[0], samples, antennas) is { } line ? new(line, IsSharp: true, bands)
            : new(bands[0].Width, IsSharp: false, bands);
    }

    /// <summary>A copy without DC, in which NaN and infinite samples are 0.</summary>
    public static float[] WithoutMean(ReadOnlySpan<float> interleaved, int antennas)
    {
        float[] samples = Array.ConvertAll(interleaved.ToArray(), x => float.IsFinite(x) ? x : 0);
        double[] means = new double[2 * antennas];
        for (int i = 0; i < samples.Length; i++)
        {
            means[i % means.Length] += samples[i] * (double)means.Length / samples.Length;
        }

        for (int i = 0; i < samples.Length; i++)
        {
            samples[i] -= (float)means[i % means.Length];
        }

        return samples;
    }

    /// <summary>Whether complex samples so far apart are correlated: a quick first test, which one per symbol fails.</summary>
    private static bool AreAlike(float[] samples, int apart)
    {
        (Complex product, double energy) = (0, 0);
        for (int i = 2 * apart; i < samples.Length; i += 2)
        {
            Complex now = new(samples[i], samples[i + 1]);
            product += now * new Complex(samples[i - 2 * apart], -samples[i - 2 * apart + 1]);
            energy += now.MagnitudeSquared();
        }

        return product.Magnitude > 0.04 * energy;
    }

    /// <summary>The power of pulses beats at their rate. That is looked for within a fifth of the bandwidth.</summary>
    private static double? LineOf(Band band, float[] samples, int antennas)
    {
        const double Outstanding = 25;
        double width = band.Width;
        Complex[] beats = PowerWithin(band, samples, antennas);
        int count = beats.Length;
        Fourier.Forward(beats, FourierOptions.Matlab);
        int[] bins =
            [.. Enumerable.Range((int)(0.8 * width * count), (int)(0.4 * width * count) + 2).Where(bin => bin < 0.9 * count)];
        int peak = bins.MaxBy(bin => beats[bin].Magnitude);
        double usual = bins.Select(bin => beats[bin].MagnitudeSquared()).Order().ElementAt(bins.Length / 2);
        (double below, double here, double above) = (beats[peak - 1].Magnitude, beats[peak].Magnitude, beats[peak + 1].Magnitude);
        double line = (peak + 2 * (above - below) / (below + 2 * here + above)) / count;

        // Power is real, so its lines come in pairs.
        return here * here < Outstanding * usual ? null : Math.Abs(line - width) <= Math.Abs(1 - line - width) ? line : 1 - line;
    }

    /// <summary>The windowed power of each sample, without the neighbours, which have lines of their own.</summary>
    private static Complex[] PowerWithin(Band band, float[] samples, int antennas)
    {
        int count = 1 << BitOperations.Log2((uint)(samples.Length / (2 * antennas)));
        double[] window = Window.HannPeriodic(count);
        (Complex[] powers, Complex[] signal) = (new Complex[count], new Complex[count]);
        for (int antenna = 0; antenna < Math.Min(antennas, MostAntennas); antenna++)
        {
            for (int i = 0, at = 2 * antenna; i < count; i++, at += 2 * antennas)
            {
                signal[i] = new(samples[at], samples[at + 1]);
            }

            Fourier.Forward(signal);
            for (int bin = 0; bin < count; bin++)
            {
                signal[bin] *= band.DistanceFrom((double)bin / count) < 0.7 * band.Width ? 1 : 0;
            }

            Fourier.Inverse(signal);
            for (int i = 0; i < count; i++)
            {
                powers[i] += window[i] * signal[i].MagnitudeSquared();
            }
        }

        return powers;
    }
}
