using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>Fresh complex Gaussian samples for a whole tile: <see cref="RandomStream.NextNormalPair"/> on SIMD.</summary>
internal static unsafe class GaussianNoise
{
    /// <summary>
    /// Fits in a² of sin(πa)/a, then of cos(πa), on |a| ≤ ½, to 5e-8. As literals the JIT would reload them each time.
    /// </summary>
    private static readonly float[] AngleFit =
    [
        3.1415927f, -5.1677103f, 2.5500774f, -0.5982913f, 0.07765766f,
        0.99999994f, -4.934793f, 4.058411f, -1.3318765f, 0.21968961f,
    ];

    /// <summary>Adds CN(0, <paramref name="variance"/>) to every sample. Antenna n takes its vector's n-th pair.</summary>
    public static void Add(long seed, RandomPurpose purpose, double variance, SignalTile signal) =>
        Add(seed, purpose, variance, signal.Position, signal.Rails);

    /// <summary>The same on bare rails, laid out as in a tile.</summary>
    public static void Add(long seed, RandomPurpose purpose, double variance, long position, Span<float> rails)
    {
        fixed (float* first = rails)
        {
            float deviation = (float)Math.Sqrt(variance / 2);
            Simd.Run(new Kernel(seed, purpose, position, rails.Length / (2 * SignalTile.Width), deviation, first));
        }
    }

    /// <summary>
    /// Replaces the first word of each pair with deviation × √(−2 ln u), for the u of <see cref="RandomStream.NextUniform"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Radii<TFloats, TWords>(TWords* pairs, int count, float deviation)
        where TFloats : unmanaged, ILanes<TFloats, float>
        where TWords : unmanaged, ILanes<TWords, uint>
    {
        const uint RootHalfBits = 0x3F3504F3, MantissaMask = 0x007FFFFF;

        // Scaling the coefficients saves a multiply, and makes the JIT hold them in registers.
        TFloats variance = TFloats.All(deviation * deviation), perOctave = variance * TFloats.All(1.3862944f);
        TFloats c0 = variance * TFloats.All(-1.9999999f), c1 = variance * TFloats.All(1.0000073f);
        TFloats c2 = variance * TFloats.All(-0.6667023f), c3 = variance * TFloats.All(0.49940142f);
        TFloats c4 = variance * TFloats.All(-0.3979713f), c5 = variance * TFloats.All(0.34494027f);
        TFloats c6 = variance * TFloats.All(-0.3246838f), c7 = variance * TFloats.All(0.20268114f);
        for (TWords* pair = pairs; pair < pairs + 2 * count; pair += 2)
        {
            // 2³¹ u = 2^exponent × (1 + f), with 1 + f between √½ and √2.
            TFloats scaled = TFloats.Int32ToSingle(Unsafe.BitCast<TWords, TFloats>(*pair >>> 1)) + TFloats.All(0.5f);
            TWords bits = Unsafe.BitCast<TFloats, TWords>(scaled) + TWords.All(0x3F800000 - RootHalfBits);
            TFloats octaves = TFloats.Int32ToSingle(Unsafe.BitCast<TWords, TFloats>(TWords.All(127 + 31) - (bits >>> 23)));
            TFloats f =
                Unsafe.BitCast<TWords, TFloats>((bits & TWords.All(MantissaMask)) + TWords.All(RootHalfBits)) - TFloats.All(1);

            // A fit of −2 ln(1 + f)/f to 2e-7, by Estrin's scheme: Horner's would leave the processor waiting.
            TFloats square = f * f;
            TFloats high = TFloats.MultiplyAdd(TFloats.MultiplyAdd(c7, f, c6), square, TFloats.MultiplyAdd(c5, f, c4));
            TFloats low = TFloats.MultiplyAdd(TFloats.MultiplyAdd(c3, f, c2), square, TFloats.MultiplyAdd(c1, f, c0));
            *(TFloats*)pair = TFloats.Sqrt(
                TFloats.MultiplyAdd(TFloats.MultiplyAdd(high, square * square, low), f, octaves * perOctave));
        }
    }

    /// <summary>Adds each pair's radius, at the angle of its second word, to one antenna's rails.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void AddAtAngles<TFloats, TWords>(TWords* pairs, int count, float* real, nint imaginaryOffset)
        where TFloats : unmanaged, ILanes<TFloats, float>
        where TWords : unmanaged, ILanes<TWords, uint>
    {
        float[] fit = AngleFit;
        TFloats s0 = TFloats.All(fit[0]), s1 = TFloats.All(fit[1]), s2 = TFloats.All(fit[2]);
        TFloats s3 = TFloats.All(fit[3]), s4 = TFloats.All(fit[4]);
        TFloats c0 = TFloats.All(fit[5]), c1 = TFloats.All(fit[6]), c2 = TFloats.All(fit[7]);
        TFloats c3 = TFloats.All(fit[8]), c4 = TFloats.All(fit[9]);
        for (TWords* pair = pairs; pair < pairs + 2 * count; pair += 2, real += SignalTile.Width)
        {
            TFloats a = TFloats.Int32ToSingle(((TFloats*)pair)[1]) * TFloats.All(1f / (1L << 32));
            TFloats square = a * a, radius = *(TFloats*)pair;
            TFloats sine = TFloats.MultiplyAdd(TFloats.MultiplyAdd(s4, square, s3), square, s2);
            TFloats cosine = TFloats.MultiplyAdd(TFloats.MultiplyAdd(c4, square, c3), square, c2);
            sine = TFloats.MultiplyAdd(TFloats.MultiplyAdd(sine, square, s1), square, s0);
            cosine = TFloats.MultiplyAdd(TFloats.MultiplyAdd(cosine, square, c1), square, c0);
            TFloats signedRadius = radius ^ Unsafe.BitCast<TWords, TFloats>(pair[1] << 31);
            TFloats.Store(TFloats.MultiplyAdd(signedRadius, cosine, TFloats.Load(real)), real);
            TFloats.Store(TFloats.MultiplyAdd(radius * a, sine, TFloats.Load(real + imaginaryOffset)), real + imaginaryOffset);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Draw<TWords>(ref RandomLanes<TWords> stored, TWords* pairs, int count)
        where TWords : unmanaged, ILanes<TWords, uint>
    {
        RandomLanes<TWords> random = stored.InRegisters();
        for (TWords* pair = pairs; pair < pairs + 2 * count; pair += 2)
        {
            pair[0] = random.NextWord();
            pair[1] = random.NextWord();
        }

        stored = random.InRegisters();
    }

    private readonly struct Kernel(long seed, RandomPurpose purpose, long position, int antennas, float deviation, float* rails)
        : IKernel
    {
        /// <summary>Antennas a pass. Three short loops keep more work in flight than one long dependency chain.</summary>
        private const int Batch = 64;

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            using var scratch = Scratch.Open();
            TWords* words = scratch.TakePointer<TWords>(2 * Batch);
            for (int vector = 0; vector < SignalTile.Width; vector += TFloats.Count)
            {
                var random = RandomLanes<TWords>.At(seed, purpose, position + vector);
                for (int antenna = 0; antenna < antennas; antenna += Batch)
                {
                    int count = Math.Min(Batch, antennas - antenna);
                    Draw(ref random, words, count);
                    Radii<TFloats, TWords>(words, count, deviation);
                    AddAtAngles<TFloats, TWords>(
                        words, count, rails + antenna * SignalTile.Width + vector, antennas * SignalTile.Width);
                }
            }
        }
    }
}
