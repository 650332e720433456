using System.Numerics;
using System.Numerics.Tensors;

namespace Stream1Bit.TestSupport;

/// <summary>
/// What a radio would record of some vectors, by plain sums in double precision. Noise has unit power in the symbols' band.
/// </summary>
internal sealed record Radio(Waveform Waveform)
{
    /// <summary>The time of the first vector's peak, in symbols.</summary>
    public double Delay { get; init; } = 40.3;

    public double ClockPpm { get; init; }

    /// <summary>In cycles a symbol.</summary>
    public double Offset { get; init; }

    /// <summary>Over the symbol rate.</summary>
    public double Linewidth { get; init; }

    public double Noise { get; init; } = 1;

    public double Dc { get; init; }

    public double Image { get; init; }

    /// <summary>The amplitude of a white plane wave from 30°.</summary>
    public double Interferer { get; init; }

    public double GainSpreadDb { get; init; }

    public float[] Record(float[] vectors, int antennas)
    {
        const int Steps = 4096;
        (int count, int reach, double ratio) =
            (vectors.Length / (2 * antennas), Waveform.HalfSpan, Waveform.Ratio * (1 + ClockPpm / 1e6));
        double[] pulse = [.. Enumerable.Range(0, (reach + 2) * Steps).Select(i => Waveform.Pulse((double)i / Steps))];
        float[] samples = new float[(int)((Delay + count + reach + 2) * ratio) * 2 * antennas];
        Complex[] steering = [.. Enumerable.Range(0, antennas).Select(m => Phasor.Of(m / 4.0))];
        Complex[] rotations = [.. steering.Select((_, m) => Phasor.Of(0.37 * m))];
        double[] gains = [.. steering.Select((_, m) => Math.Pow(10, GainSpreadDb * Math.Cos(m) / 20))];
        double[] sums = new double[2 * antennas];
        var random = new RandomStream(3, RandomPurpose.Noise, 0);
        (double wander, double[] sent) = (0, Array.ConvertAll(vectors, x => (double)x));
        for (int n = 0; n < samples.Length / sums.Length; n++)
        {
            double time = n / ratio - Delay;
            Array.Clear(sums);
            for (int k = Math.Max(0, (int)time - reach); k <= Math.Min(count - 1, time + reach); k++)
            {
                TensorPrimitives.MultiplyAdd(
                    sent.AsSpan(k * sums.Length, sums.Length), pulse[(int)(Math.Abs(time - k) * Steps + 0.5)], sums, sums);
            }

            wander += random.NextNormalPair().Real * Math.Sqrt(Linewidth / ratio / Math.Tau);
            (Complex carrier, Complex wave) = (Phasor.Of(Offset * time + wander), Interferer * random.NextNormalPair());
            for (int m = 0; m < antennas; m++)
            {
                Complex x = new Complex(sums[2 * m], sums[2 * m + 1]) * carrier
                    + Math.Sqrt(ratio / 2) * (Noise * random.NextNormalPair() + wave * steering[m]);
                x = (x + Image * rotations[m] * Complex.Conjugate(x) + Dc * rotations[m]) * gains[m];
                (samples[n * sums.Length + 2 * m], samples[n * sums.Length + 2 * m + 1]) = ((float)x.Real, (float)x.Imaginary);
            }
        }

        return samples;
    }
}
