using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>A phase that grows steadily along the stream.</summary>
/// <param name="Origin">The position at which the phase is <paramref name="Cycles"/>.</param>
/// <param name="Cycles">The phase there, in cycles.</param>
/// <param name="Frequency">Cycles a vector.</param>
internal readonly record struct CarrierPhase(long Origin, double Cycles, double Frequency)
{
    /// <summary>What is added to it at each position from the origin on, where phase noise has been followed.</summary>
    public float[]? Wander { get; init; }

    public double At(long position) => Cycles + Frequency * (position - Origin) + (Wander?[position - Origin] ?? 0);

    public void Apply(SignalTile signal) => Rotate(signal, 0, signal.Count, 1);

    public void Remove(SignalTile signal) => Rotate(signal, 0, signal.Count, -1);

    /// <summary>The same for some of a tile's vectors, which begin at a multiple of half a tile.</summary>
    public void Remove(SignalTile signal, int first, int count) => Rotate(signal, first, count, -1);

    private unsafe void Rotate(SignalTile signal, int first, int count, int direction)
    {
        const int Width = SignalTile.Width;
        Span<float> cosines = stackalloc float[Width], sines = stackalloc float[Width], angles = stackalloc float[count];
        for (int vector = 0; vector < count; vector++)
        {
            double cycles = At(signal.Position + first + vector);
            angles[vector] = (float)(direction * Math.Tau * (cycles - Math.Round(cycles)));
        }

        cosines.Fill(1);
        TensorPrimitives.SinCos<float>(angles, sines, cosines);
        fixed (float* rails = signal.Rails[first..], cosine = cosines, sine = sines)
        {
            Simd.Run(new Kernel(rails, signal.Antennas, count, cosine, sine));
        }
    }

    private readonly unsafe struct Kernel(float* rails, int antennas, int count, float* cosines, float* sines) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            int apart = antennas * SignalTile.Width;
            for (int vector = 0; vector < count; vector += TFloats.Count)
            {
                TFloats cosine = TFloats.Load(cosines + vector), sine = TFloats.Load(sines + vector);
                for (float* real = rails + vector, end = real + apart; real < end; real += SignalTile.Width)
                {
                    TFloats i = TFloats.Load(real), q = TFloats.Load(real + apart);
                    TFloats.Store(i * cosine - q * sine, real);
                    TFloats.Store(i * sine + q * cosine, real + apart);
                }
            }
        }
    }
}
