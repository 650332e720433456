namespace Stream1Bit.Coding;

/// <summary>
/// One SIMD register of bytes. A kernel generic over this interface is written once, and the JIT compiles it for each width.
/// Only portable operations are used, so every width and processor gives the same bits.
/// </summary>
internal unsafe interface IByteLanes<TSelf>
    where TSelf : unmanaged, IByteLanes<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf a, TSelf b);
    static abstract TSelf operator -(TSelf a, TSelf b);
    static abstract TSelf operator ^(TSelf a, TSelf b);
    static abstract TSelf operator >>>(TSelf a, int bits);

    static abstract TSelf All(sbyte value);
    static abstract TSelf Load(sbyte* source);
    static abstract void Store(TSelf value, sbyte* destination);

    static abstract TSelf AddSaturate(TSelf a, TSelf b);
    static abstract TSelf SubtractSaturate(TSelf a, TSelf b);

    /// <summary>The magnitude, to be read as unsigned: that of −128 is 128.</summary>
    static abstract TSelf Abs(TSelf a);
    static abstract TSelf MinUnsigned(TSelf a, TSelf b);
    static abstract TSelf MaxUnsigned(TSelf a, TSelf b);

    /// <summary>Lane by lane, a = b ? <paramref name="then"/> : <paramref name="otherwise"/>.</summary>
    static abstract TSelf IfEqual(TSelf a, TSelf b, TSelf then, TSelf otherwise);

    /// <summary>Lane by lane, sign &lt; 0 ? −value : value.</summary>
    static abstract TSelf NegateWhereNegative(TSelf value, TSelf sign);

    /// <summary>Bit i is set where lane i is negative.</summary>
    static abstract ulong SignBits(TSelf a);
}
