using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>Keeps only the sign of each rail, at a level that gives the vector unit norm.</summary>
public static class OneBitDac
{
    /// <summary>x ← (sgn Re x + j sgn Im x) / √(2N), with sgn 0 = +1.</summary>
    public static void Apply(SignalTile transmitted) => Apply(transmitted.Rails);

    internal static unsafe void Apply(Span<float> rails)
    {
        fixed (float* first = rails)
        {
            Simd.Run(new Kernel(first, rails.Length, Level(rails.Length / (2 * SignalTile.Width))));
        }
    }

    internal static float Level(int antennas) => (float)(1 / Math.Sqrt(2.0 * antennas));

    private readonly unsafe struct Kernel(float* rails, int count, float level) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            TFloats high = TFloats.All(level), low = TFloats.All(-level);
            for (float* sample = rails, end = rails + count; sample < end; sample += TFloats.Count)
            {
                TFloats.Store(TFloats.IfLess(TFloats.Load(sample), default, low, high), sample);
            }
        }
    }
}
