using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>A phase that grows steadily along the stream.</summary>
/// <param name="Origin">The position at which the phase is <paramref name="Cycles"/>.</param>
/// <param name="Cycles">The phase there, in cycles.</param>
/// <param name="Frequency">Cycles a vector.</param>
internal readonly record struct CarrierPhase(long Origin, double Cycles, double Frequency)
{
    public double At(long position) => Cycles + Frequency * (position - Origin);

    public void Apply(SignalTile signal) => Turn(signal, 1);

    public void Remove(SignalTile signal) => Turn(signal, -1);

    private void Turn(SignalTile signal, int direction)
    {
        int count = signal.Count;
        Span<float> cosines = stackalloc float[count], sines = stackalloc float[count], kept = stackalloc float[count];
        for (int vector = 0; vector < count; vector++)
        {
            double cycles = At(signal.Position + vector);
            kept[vector] = (float)(direction * Math.Tau * (cycles - Math.Round(cycles)));
        }

        TensorPrimitives.SinCos<float>(kept, sines, cosines);
        for (int antenna = 0; antenna < signal.Antennas; antenna++)
        {
            Span<float> real = signal.Real(antenna), imaginary = signal.Imaginary(antenna);
            for (int vector = 0; vector < real.Length; vector++)
            {
                (float i, float q) = (real[vector], imaginary[vector]);
                real[vector] = i * cosines[vector] - q * sines[vector];
                imaginary[vector] = i * sines[vector] + q * cosines[vector];
            }
        }
    }
}
