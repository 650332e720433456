using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Stream1Bit.Coding;

/// <summary>512-bit lanes: AVX-512.</summary>
internal readonly unsafe struct ByteLanes512(Vector512<sbyte> value) : IByteLanes<ByteLanes512>
{
    private readonly Vector512<sbyte> _v = value;

    public static int Count => Vector512<sbyte>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes512 operator +(ByteLanes512 a, ByteLanes512 b) => new(a._v + b._v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes512 operator -(ByteLanes512 a, ByteLanes512 b) => new(a._v - b._v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes512 operator ^(ByteLanes512 a, ByteLanes512 b) => new(a._v ^ b._v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes512 operator >>>(ByteLanes512 a, int bits) => new(a._v >>> bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes512 All(sbyte value) => new(Vector512.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes512 Load(sbyte* source) => new(Vector512.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(ByteLanes512 value, sbyte* destination) => value._v.Store(destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes512 AddSaturate(ByteLanes512 a, ByteLanes512 b) => new(Vector512.AddSaturate(a._v, b._v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes512 SubtractSaturate(ByteLanes512 a, ByteLanes512 b) => new(Vector512.SubtractSaturate(a._v, b._v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes512 Abs(ByteLanes512 a) => new(Vector512.Abs(a._v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes512 MinUnsigned(ByteLanes512 a, ByteLanes512 b) =>
        new(Vector512.Min(a._v.AsByte(), b._v.AsByte()).AsSByte());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes512 MaxUnsigned(ByteLanes512 a, ByteLanes512 b) =>
        new(Vector512.Max(a._v.AsByte(), b._v.AsByte()).AsSByte());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes512 IfEqual(ByteLanes512 a, ByteLanes512 b, ByteLanes512 then, ByteLanes512 otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.Equals(a._v, b._v), then._v, otherwise._v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes512 NegateWhereNegative(ByteLanes512 value, ByteLanes512 sign) =>
        new(Vector512.ConditionalSelect(Vector512.IsNegative(sign._v), -value._v, value._v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong SignBits(ByteLanes512 a) => a._v.ExtractMostSignificantBits();
}
