using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Stream1Bit.Coding;

/// <summary>128-bit lanes: SSE or Neon.</summary>
internal readonly unsafe struct ByteLanes128(Vector128<sbyte> value) : IByteLanes<ByteLanes128>
{
    private readonly Vector128<sbyte> _v = value;

    public static int Count => Vector128<sbyte>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes128 operator +(ByteLanes128 a, ByteLanes128 b) => new(a._v + b._v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes128 operator -(ByteLanes128 a, ByteLanes128 b) => new(a._v - b._v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes128 operator ^(ByteLanes128 a, ByteLanes128 b) => new(a._v ^ b._v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes128 operator >>>(ByteLanes128 a, int bits) => new(a._v >>> bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes128 All(sbyte value) => new(Vector128.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes128 Load(sbyte* source) => new(Vector128.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(ByteLanes128 value, sbyte* destination) => value._v.Store(destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes128 AddSaturate(ByteLanes128 a, ByteLanes128 b) => new(Vector128.AddSaturate(a._v, b._v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes128 SubtractSaturate(ByteLanes128 a, ByteLanes128 b) => new(Vector128.SubtractSaturate(a._v, b._v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes128 Abs(ByteLanes128 a) => new(Vector128.Abs(a._v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes128 MinUnsigned(ByteLanes128 a, ByteLanes128 b) =>
        new(Vector128.Min(a._v.AsByte(), b._v.AsByte()).AsSByte());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes128 MaxUnsigned(ByteLanes128 a, ByteLanes128 b) =>
        new(Vector128.Max(a._v.AsByte(), b._v.AsByte()).AsSByte());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes128 IfEqual(ByteLanes128 a, ByteLanes128 b, ByteLanes128 then, ByteLanes128 otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.Equals(a._v, b._v), then._v, otherwise._v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteLanes128 NegateWhereNegative(ByteLanes128 value, ByteLanes128 sign)
    {
        Vector128<sbyte> mask = Vector128.IsNegative(sign._v);
        return new((value._v ^ mask) - mask);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong SignBits(ByteLanes128 a) => a._v.ExtractMostSignificantBits();
}
