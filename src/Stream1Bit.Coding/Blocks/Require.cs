using System.Runtime.CompilerServices;

namespace Stream1Bit.Coding;

/// <summary>The checks of arguments that the public codes share.</summary>
internal static class Require
{
    /// <summary>More than any 5G slot carries, and little enough that no sum of lengths overflows.</summary>
    public const int MostBits = 1 << 28;

    /// <summary>What is wrong with a modulation or a redundancy version, if anything.</summary>
    public static ArgumentOutOfRangeException? FaultOfFormat(int bitsPerSymbol, int redundancyVersion) =>
        bitsPerSymbol is not (1 or 2 or 4 or 6 or 8 or 10)
            ? new(nameof(bitsPerSymbol), $"A symbol has 1, 2, 4, 6, 8 or 10 bits, not {bitsPerSymbol}.")
        : redundancyVersion is < 0 or > 3
            ? new(nameof(redundancyVersion), $"The redundancy version is 0, 1, 2 or 3, not {redundancyVersion}.")
        : null;

    public static void IndicesFitBytes(int bitsPerSymbol, string name)
    {
        if (bitsPerSymbol > 8)
        {
            throw new ArgumentException($"A label of {bitsPerSymbol} bits does not fit a byte. Pass a span of ushort.", name);
        }
    }

    public static void Length<T>(ReadOnlySpan<T> span, int length, [CallerArgumentExpression(nameof(span))] string name = "")
    {
        if (span.Length != length)
        {
            throw new ArgumentException($"The length must be {length}, not {span.Length}.", name);
        }
    }
}
