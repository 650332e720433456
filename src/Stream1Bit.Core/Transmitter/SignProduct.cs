using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// A matrix times a tile whose samples are all ±level. Four rails have sixteen sign patterns, and their sixteen partial
/// sums fill one 512-bit register, so a shuffle and an add do the work of four multiply-adds.
/// Narrower registers take fewer rails.
/// </summary>
internal sealed unsafe class SignProduct : IKernel
{
    private const int Width = SignalTile.Width;

    /// <summary>Past this the sums would not stay in a core's cache.</summary>
    private const int LargestMatrix = 1 << 16;

    private readonly int _rows, _columns, _groups;

    /// <summary>[row pairs, groups, 2, patterns].</summary>
    private readonly AlignedBuffer<float> _sums;
    private readonly float[] _matrix;
    private readonly float _level;

    /// <summary>Takes a row-major matrix with an even number of rows.</summary>
    public SignProduct(float[] matrix, int columns, float level)
    {
        (_matrix, _level, _rows, _columns) = (matrix, level, matrix.Length / columns, columns);
        _groups = (columns + GroupSize - 1) / GroupSize;
        _sums = new(_rows * _groups * Simd.FloatLanes);
        Simd.Run(this);
    }

    private static int GroupSize => BitOperations.Log2((uint)Simd.FloatLanes);

    /// <summary>Whether this beats <see cref="Gemm"/> for a matrix of so many entries.</summary>
    public static bool Pays(int entries) => Simd.Bits >= 256 && entries <= LargestMatrix;

    public void Multiply(ReadOnlySpan<float> signs, Span<float> product)
    {
        fixed (float* input = signs[..(_columns * Width)], output = product[..(_rows * Width)])
        {
            Simd.Run(new Kernel(this, input, output));
        }

        GC.KeepAlive(this);
    }

    /// <summary>Fills in the partial sums. Bit i of a pattern is set where the group's rail i is negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    void IKernel.Run<TFloats, TDoubles, TWords>()
    {
        for (int row = 0; row < _rows; row++)
        {
            for (int group = 0; group < _groups; group++)
            {
                TFloats sums = default;
                for (int bit = 0, column = group * GroupSize; bit < GroupSize && column < _columns; bit++, column++)
                {
                    TFloats flips = Unsafe.BitCast<TWords, TFloats>(TWords.Indices >>> bit << 31);
                    sums += TFloats.All(_matrix[row * _columns + column] * _level) ^ flips;
                }

                TFloats.Store(sums, _sums.Pointer + ((row / 2 * _groups + group) * 2 + row % 2) * TFloats.Count);
            }
        }
    }

    private readonly struct Kernel(SignProduct owner, float* signs, float* product) : IKernel
    {
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            using var scratch = Scratch.Open();
            uint* patterns = scratch.TakePointer<uint>(owner._groups * Width);
            ReadPatterns<TWords>((uint*)signs, owner._columns, patterns);
            for (int row = 0; row < owner._rows; row += 2)
            {
                for (int vector = 0; vector < Width; vector += 4 * TFloats.Count)
                {
                    float* sums = owner._sums.Pointer + row * owner._groups * TFloats.Count;
                    AddUp<TFloats>(sums, (float*)patterns + vector, owner._groups, product + row * Width + vector);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private static void ReadPatterns<TWords>(uint* rails, int count, uint* patterns)
            where TWords : unmanaged, ILanes<TWords, uint>
        {
            for (int first = 0; first < count; first += GroupSize, patterns += Width)
            {
                // A short last group repeats its final rail, whose weight there is zero.
                uint* rail0 = rails + first * Width, rail1 = rails + Math.Min(first + 1, count - 1) * Width;
                uint* rail2 = rails + Math.Min(first + 2, count - 1) * Width;
                uint* rail3 = rails + Math.Min(first + 3, count - 1) * Width;
                for (int vector = 0; vector < Width; vector += TWords.Count)
                {
                    TWords pattern = TWords.Load(rail0 + vector) >>> 31 | (TWords.Load(rail1 + vector) >>> 30 & TWords.All(2));
                    pattern |= TWords.Count > 4 ? TWords.Load(rail2 + vector) >>> 29 & TWords.All(4) : default;
                    pattern |= TWords.Count > 8 ? TWords.Load(rail3 + vector) >>> 28 & TWords.All(8) : default;
                    TWords.Store(pattern, patterns + vector);
                }
            }
        }

        /// <summary>Two rows by four registers.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private static void AddUp<TFloats>(float* sums, float* patterns, int groups, float* product)
            where TFloats : unmanaged, ILanes<TFloats, float>
        {
            TFloats upper0 = default, upper1 = default, upper2 = default, upper3 = default;
            TFloats lower0 = default, lower1 = default, lower2 = default, lower3 = default;

            // Half of the additions go through the multipliers, which would otherwise stand idle.
            TFloats one = TFloats.All(1);
            for (float* end = patterns + groups * Width; patterns < end; patterns += Width, sums += 2 * TFloats.Count)
            {
                TFloats upper = TFloats.Load(sums), lower = TFloats.Load(sums + TFloats.Count);
                TFloats pattern = TFloats.Load(patterns);
                upper0 += TFloats.Lookup(upper, pattern);
                lower0 = TFloats.MultiplyAdd(TFloats.Lookup(lower, pattern), one, lower0);
                pattern = TFloats.Load(patterns + TFloats.Count);
                upper1 += TFloats.Lookup(upper, pattern);
                lower1 = TFloats.MultiplyAdd(TFloats.Lookup(lower, pattern), one, lower1);
                pattern = TFloats.Load(patterns + 2 * TFloats.Count);
                upper2 += TFloats.Lookup(upper, pattern);
                lower2 = TFloats.MultiplyAdd(TFloats.Lookup(lower, pattern), one, lower2);
                pattern = TFloats.Load(patterns + 3 * TFloats.Count);
                upper3 += TFloats.Lookup(upper, pattern);
                lower3 = TFloats.MultiplyAdd(TFloats.Lookup(lower, pattern), one, lower3);
            }

            TFloats* upperRow = (TFloats*)product, lowerRow = (TFloats*)(product + Width);
            (upperRow[0], upperRow[1], upperRow[2], upperRow[3]) = (upper0, upper1, upper2, upper3);
            (lowerRow[0], lowerRow[1], lowerRow[2], lowerRow[3]) = (lower0, lower1, lower2, lower3);
        }
    }
}
