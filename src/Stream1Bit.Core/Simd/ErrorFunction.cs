using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>erf over whole registers, to 5e-14 in double.</summary>
internal static unsafe class ErrorFunction
{
    /// <summary>Past this, erf is 1 to double precision.</summary>
    private const double Saturation = 6.5;

    /// <summary>A Chebyshev fit of exp(x²) erfc(x) in t = (x − 3)/(x + 3), highest power first.</summary>
    private static ReadOnlySpan<double> ComplementFit =>
    [
        3.2612513578603255e-07, 1.9157738450588673e-06, 2.385978400846618e-06, -8.075581587861122e-06,
        -1.2993087168278518e-05, 6.402884823436521e-05, 4.527094695537623e-05, -0.0005970548117794236,
        0.0007077460173486555, 0.004269135752644857, -0.024392499345879115, 0.0716658372175307,
        -0.15011593649936697, 0.24560380171209023, -0.3262335600430494, 0.17900115118139123,
    ];

    private static ReadOnlySpan<double> ExponentialSeries =>
        [1.0 / 362880, 1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 0.5, 1, 1];

    /// <summary>x ← erf(scale × x), in float or double. The length must be a multiple of 64 bytes.</summary>
    public static void Apply<T>(Span<T> values, T scale)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length * sizeof(T) % 64, 0);
        fixed (T* first = values)
        {
            Simd.Run(new Kernel<T>(first, values.Length, double.CreateTruncating(scale)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Apply<TLanes, T>(T* values, int count, T scale)
        where TLanes : unmanaged, ILanes<TLanes, T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        TLanes one = Constant<TLanes, T>(1), three = Constant<TLanes, T>(3), signBit = TLanes.All(T.NegativeZero);
        for (T* value = values; value < values + count; value += TLanes.Count)
        {
            TLanes signed = TLanes.Load(value) * TLanes.All(scale);
            TLanes x = TLanes.Min(TLanes.Abs(signed), Constant<TLanes, T>(Saturation));
            TLanes scaledComplement = Polynomial<TLanes, T>(ComplementFit, (x - three) / (x + three));

            // exp(−x²) as the 64th power of a short series. Its relative error grows only where the value vanishes.
            TLanes gaussian = Polynomial<TLanes, T>(ExponentialSeries, x * x * Constant<TLanes, T>(-1.0 / 64));
            for (int squaring = 0; squaring < 6; squaring++)
            {
                gaussian *= gaussian;
            }

            TLanes.Store((one - scaledComplement * gaussian) ^ (signed & signBit), value);
        }
    }

    /// <summary>Horner's rule on the odd and even powers side by side. There must be an even number of coefficients.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Polynomial<TLanes, T>(ReadOnlySpan<double> coefficients, TLanes x)
        where TLanes : unmanaged, ILanes<TLanes, T>
        where T : unmanaged
    {
        TLanes square = x * x, odd = Constant<TLanes, T>(coefficients[0]), even = Constant<TLanes, T>(coefficients[1]);
        for (int i = 2; i < coefficients.Length - 1; i += 2)
        {
            odd = TLanes.MultiplyAdd(odd, square, Constant<TLanes, T>(coefficients[i]));
            even = TLanes.MultiplyAdd(even, square, Constant<TLanes, T>(coefficients[i + 1]));
        }

        return TLanes.MultiplyAdd(odd, x, even);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Constant<TLanes, T>(double value)
        where TLanes : unmanaged, ILanes<TLanes, T>
        where T : unmanaged =>
        TLanes.All(typeof(T) == typeof(float) ? Unsafe.BitCast<float, T>((float)value) : Unsafe.BitCast<double, T>(value));

    private readonly struct Kernel<T>(T* values, int count, double scale) : IKernel
        where T : unmanaged
    {
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            if (typeof(T) == typeof(float))
            {
                Apply<TFloats, float>((float*)values, count, (float)scale);
            }
            else
            {
                Apply<TDoubles, double>((double*)values, count, scale);
            }
        }
    }
}
