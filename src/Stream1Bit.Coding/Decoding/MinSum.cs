namespace Stream1Bit.Coding;

/// <summary>
/// A check rule, in steps. For magnitudes a ≤ b, belief propagation gives a ⊞ b = a + f(a + b) − f(b − a). A rule combines the
/// least few that a check hears in this way. An offset then stands for the remaining bits, but takes at most a quarter,
/// rounded, so that weak messages survive.
/// </summary>
internal interface ICheckRule
{
    static abstract int Minima { get; }

    /// <summary>f(x) = ln(1 + e^−x) is taken as max(0, this − ⌊x / 4⌋).</summary>
    static abstract sbyte MostCorrection { get; }

    /// <summary>For a bit that said one of the least magnitudes, and has an answer of its own.</summary>
    static abstract sbyte OffsetToLeast { get; }

    static abstract sbyte OffsetToOthers { get; }
}

/// <summary>The range of the decoder's bytes.</summary>
internal static class MinSum
{
    /// <summary>Steps in one unit of a true LLR.</summary>
    public const int StepsPerNat = 8;

    /// <summary>The difference of two messages must fit a byte.</summary>
    public const sbyte MostMessage = 63;

    /// <summary>Less than two messages, so that two checks can overrule any channel value.</summary>
    public const sbyte MostChannel = 95;
}

/// <summary>With a ≤ b the least magnitudes, the bit that said a hears b, and the others a ⊞ b.</summary>
internal readonly struct TwoMinima : ICheckRule
{
    public static int Minima => 2;

    public static sbyte MostCorrection => 4;

    public static sbyte OffsetToLeast => 4;

    public static sbyte OffsetToOthers => 2;
}

/// <summary>
/// With a ≤ b ≤ c the least magnitudes, the bit that said a hears b ⊞ c, the one that said b hears a ⊞ c, and the others
/// a ⊞ b ⊞ c. The first is at least a step unless b is 0, so that an erased bit always learns its sign. This rule is slower, but
/// nearly exact where a check joins two weak bits among certain ones, which the offsets of <see cref="TwoMinima"/> would wear
/// down at every link of a chain. Its numbers did best on random mixtures of SNRs.
/// </summary>
internal readonly struct ThreeMinima : ICheckRule
{
    public static int Minima => 3;

    public static sbyte MostCorrection => 6;

    public static sbyte OffsetToLeast => 0;

    public static sbyte OffsetToOthers => 1;
}
