using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Stream1Bit.Coding;

/// <summary>256-bit lanes: AVX2.</summary>
internal readonly unsafe struct ByteLanes256(Vector256<sbyte> value) : IByteLanes<ByteLanes256>
{
    private readonly Vector256<sbyte> _v = value;

    public static int Count => Vector256<sbyte>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes256 operator +(ByteLanes256 a, ByteLanes256 b) => new(a._v + b._v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes256 operator -(ByteLanes256 a, ByteLanes256 b) => new(a._v - b._v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes256 operator ^(ByteLanes256 a, ByteLanes256 b) => new(a._v ^ b._v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes256 operator >>>(ByteLanes256 a, int bits) => new(a._v >>> bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes256 All(sbyte value) => new(Vector256.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes256 Load(sbyte* source) => new(Vector256.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(ByteLanes256 value, sbyte* destination) => value._v.Store(destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes256 AddSaturate(ByteLanes256 a, ByteLanes256 b) => new(Vector256.AddSaturate(a._v, b._v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes256 SubtractSaturate(ByteLanes256 a, ByteLanes256 b) => new(Vector256.SubtractSaturate(a._v, b._v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes256 Abs(ByteLanes256 a) => new(Vector256.Abs(a._v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes256 MinUnsigned(ByteLanes256 a, ByteLanes256 b) =>
        new(Vector256.Min(a._v.AsByte(), b._v.AsByte()).AsSByte());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes256 MaxUnsigned(ByteLanes256 a, ByteLanes256 b) =>
        new(Vector256.Max(a._v.AsByte(), b._v.AsByte()).AsSByte());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes256 IfEqual(ByteLanes256 a, ByteLanes256 b, ByteLanes256 then, ByteLanes256 otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.Equals(a._v, b._v), then._v, otherwise._v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes256 NegateWhereNegative(ByteLanes256 value, ByteLanes256 sign)
    {
        Vector256<sbyte> mask = Vector256.IsNegative(sign._v);
        return new((value._v ^ mask) - mask);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong SignBits(ByteLanes256 a) => a._v.ExtractMostSignificantBits();
}
