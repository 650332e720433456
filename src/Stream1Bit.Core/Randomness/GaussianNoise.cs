using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>Fresh complex Gaussian samples for a whole tile: <see cref="RandomStream.NextNormalPair"/> on SIMD.</summary>
internal static unsafe class GaussianNoise
{
    /// <summary>Adds CN(0, <paramref name="variance"/>) to every sample. Antenna n takes its vector's n-th pair.</summary>
    public static void Add(long seed, RandomPurpose purpose, double variance, SignalTile signal) =>
        Add(seed, purpose, variance, signal.Position, signal.Rails);

    /// <summary>The same on bare rails, laid out as in a tile.</summary>
    public static void Add(long seed, RandomPurpose purpose, double variance, long position, Span<float> rails)
    {
        fixed (float* first = rails)
        {
            Simd.Run(new Kernel(seed, purpose, position, rails.Length / (2 * SignalTile.Width), (float)Math.Sqrt(variance / 2), first));
        }
    }

    /// <summary>√(−2 ln u) for the u of <see cref="RandomStream.NextUniform"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static TFloats Radius<TFloats, TWords>(TWords word)
        where TFloats : unmanaged, ILanes<TFloats, float>
        where TWords : unmanaged, ILanes<TWords, uint>
    {
        const uint RootHalfBits = 0x3F3504F3, MantissaMask = 0x007FFFFF;

        // 2³¹ u = 2^exponent × (1 + f), with 1 + f between √½ and √2.
        TFloats scaled = TFloats.Int32ToSingle(Unsafe.BitCast<TWords, TFloats>(word >>> 1)) + TFloats.All(0.5f);
        TWords bits = Unsafe.BitCast<TFloats, TWords>(scaled) + TWords.All(0x3F800000 - RootHalfBits);
        TFloats octaves = TFloats.Int32ToSingle(Unsafe.BitCast<TWords, TFloats>(TWords.All(127 + 31) - (bits >>> 23)));
        TFloats f = Unsafe.BitCast<TWords, TFloats>((bits & TWords.All(MantissaMask)) + TWords.All(RootHalfBits)) - TFloats.All(1);

        // A fit of −2 ln(1 + f)/f to 2e-7, by Estrin's scheme: Horner's would leave the processor waiting.
        TFloats square = f * f;
        TFloats high = TFloats.MultiplyAdd(Line(0.20268114f, f, -0.3246838f), square, Line(0.34494027f, f, -0.3979713f));
        TFloats low = TFloats.MultiplyAdd(Line(0.49940142f, f, -0.6667023f), square, Line(1.0000073f, f, -1.9999999f));
        TFloats p = TFloats.MultiplyAdd(high, square * square, low);
        return TFloats.Sqrt(TFloats.MultiplyAdd(p, f, octaves * TFloats.All(1.3862944f)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TFloats Line<TFloats>(float slope, TFloats x, float intercept)
        where TFloats : unmanaged, ILanes<TFloats, float> => TFloats.MultiplyAdd(TFloats.All(slope), x, TFloats.All(intercept));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddDirection<TFloats, TWords>(TWords word, TFloats radius, float* real, float* imaginary)
        where TFloats : unmanaged, ILanes<TFloats, float>
        where TWords : unmanaged, ILanes<TWords, uint>
    {
        // Fits of sin(πa)/a and cos(πa) on |a| ≤ ½, to 5e-8.
        TFloats a = TFloats.Int32ToSingle(Unsafe.BitCast<TWords, TFloats>(word)) * TFloats.All(1f / (1L << 32)), square = a * a;
        TFloats sine = Line(0.07765766f, square, -0.5982913f);
        sine = TFloats.MultiplyAdd(sine, square, TFloats.All(2.5500774f));
        sine = TFloats.MultiplyAdd(sine, square, TFloats.All(-5.1677103f));
        sine = TFloats.MultiplyAdd(sine, square, TFloats.All(3.1415927f)) * a;
        TFloats cosine = Line(0.21968961f, square, -1.3318765f);
        cosine = TFloats.MultiplyAdd(cosine, square, TFloats.All(4.058411f));
        cosine = TFloats.MultiplyAdd(cosine, square, TFloats.All(-4.934793f));
        cosine = TFloats.MultiplyAdd(cosine, square, TFloats.All(0.99999994f)) ^ Unsafe.BitCast<TWords, TFloats>(word << 31);
        TFloats.Store(TFloats.MultiplyAdd(radius, cosine, TFloats.Load(real)), real);
        TFloats.Store(TFloats.MultiplyAdd(radius, sine, TFloats.Load(imaginary)), imaginary);
    }

    private readonly struct Kernel(long seed, RandomPurpose purpose, long position, int antennas, float deviation, float* rails)
        : IKernel
    {
        /// <summary>Antennas a pass. Three short loops keep more work in flight than one long dependency chain.</summary>
        private const int Batch = 16;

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
                    Draw<TFloats, TWords>(ref random, count, deviation, words);
                    AddBatch<TFloats, TWords>(words, count, rails + antenna * SignalTile.Width + vector, antennas * SignalTile.Width);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private static void Draw<TFloats, TWords>(ref RandomLanes<TWords> stored, int count, float deviation, TWords* words)
            where TFloats : unmanaged, ILanes<TFloats, float>
            where TWords : unmanaged, ILanes<TWords, uint>
        {
            RandomLanes<TWords> random = stored.InRegisters();
            for (TWords* pair = words; pair < words + 2 * count; pair += 2)
            {
                pair[0] = random.NextWord();
                pair[1] = random.NextWord();
            }

            stored = random.InRegisters();
            for (TWords* pair = words; pair < words + 2 * count; pair += 2)
            {
                *(TFloats*)pair = Radius<TFloats, TWords>(pair[0]) * TFloats.All(deviation);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private static void AddBatch<TFloats, TWords>(TWords* words, int count, float* real, nint imaginaryOffset)
            where TFloats : unmanaged, ILanes<TFloats, float>
            where TWords : unmanaged, ILanes<TWords, uint>
        {
            for (TWords* pair = words; pair < words + 2 * count; pair += 2, real += SignalTile.Width)
            {
                AddDirection(pair[1], *(TFloats*)pair, real, real + imaginaryOffset);
            }
        }
    }
}
