using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>erf over whole registers, to 1e-14 in double.</summary>
internal static unsafe class ErrorFunction
{
    /// <summary>Past this, erf is 1 to double precision.</summary>
    private const double Saturation = 6.5;

    /// <summary>A Chebyshev fit of exp(x²) erfc(x) in t = (x − 3)/(x + 3), highest power first.</summary>
    private static ReadOnlySpan<double> Coefficients =>
    [
        3.2612513578603255e-07, 1.9157738450588673e-06, 2.385978400846618e-06, -8.075581587861122e-06,
        -1.2993087168278518e-05, 6.402884823436521e-05, 4.527094695537623e-05, -0.0005970548117794236,
        0.0007077460173486555, 0.004269135752644857, -0.024392499345879115, 0.0716658372175307,
        -0.15011593649936697, 0.24560380171209023, -0.3262335600430494, 0.17900115118139123,
    ];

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
        TLanes* coefficients = stackalloc TLanes[Coefficients.Length];
        for (int i = 0; i < Coefficients.Length; i++)
        {
            coefficients[i] = TLanes.All(T.CreateTruncating(Coefficients[i]));
        }

        TLanes one = TLanes.All(T.One), three = one + one + one, signBit = TLanes.All(T.NegativeZero);
        TLanes saturation = TLanes.All(T.CreateTruncating(Saturation));
        for (T* value = values; value < values + count; value += TLanes.Count)
        {
            TLanes signed = TLanes.Load(value) * TLanes.All(scale);
            TLanes x = TLanes.Min(TLanes.Abs(signed), saturation);
            TLanes t = (x - three) / (x + three), square = t * t;
            TLanes odd = coefficients[0], even = coefficients[1];
            for (int i = 2; i < Coefficients.Length; i += 2)
            {
                odd = TLanes.MultiplyAdd(odd, square, coefficients[i]);
                even = TLanes.MultiplyAdd(even, square, coefficients[i + 1]);
            }

            TLanes complement = TLanes.MultiplyAdd(odd, t, even) * TLanes.Exp((x * x) ^ signBit);
            TLanes.Store((one - complement) ^ (signed & signBit), value);
        }
    }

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
