namespace Stream1Bit.Coding;

/// <summary>
/// The numbers of the check rule, in steps. With a ≤ b the two least magnitudes that a check hears, it answers the bit that
/// said a with b, and the others with a + f(a + b) − f(b − a), which is belief propagation on those two. An offset then stands
/// for the remaining bits, but takes at most a quarter, rounded, so that weak messages survive.
/// </summary>
internal static class MinSum
{
    /// <summary>Steps in one unit of a true LLR.</summary>
    public const int StepsPerNat = 8;

    /// <summary>The difference of two messages must fit a byte.</summary>
    public const sbyte MostMessage = 63;

    /// <summary>Less than two messages, so that two checks can overrule any channel value.</summary>
    public const sbyte MostChannel = 95;

    /// <summary>f(x) = ln(1 + e^−x) is taken as max(0, this − ⌊x / 4⌋).</summary>
    public const sbyte MostCorrection = 4;

    public const sbyte OffsetToLeast = 4, OffsetToOthers = 2;
}
