using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

internal enum NumberKind
{
    Float = 'f',
    Signed = 'i',
    Unsigned = 'u',
}

/// <summary>How samples are stored. An integer x stands for (x − <see cref="Zero"/>) / <see cref="FullScale"/>.</summary>
/// <param name="Kind">The kind of number.</param>
/// <param name="Bits">The width of one component, I or Q.</param>
/// <param name="BigEndian">The byte order.</param>
/// <param name="IsComplex">Whether Q is stored.</param>
internal sealed partial record SampleFormat(NumberKind Kind, int Bits, bool BigEndian = false, bool IsComplex = true)
{
    public static readonly SampleFormat Float32 = new(NumberKind.Float, 32);

    public double FullScale { get; init; } = Kind == NumberKind.Float ? 1 : Math.ScaleB(1, Bits - 1);

    public double Zero { get; init; } = Kind == NumberKind.Unsigned ? Math.ScaleB(1, Bits - 1) : 0;

    public int BytesPerSample => Bits / 8 * (IsComplex ? 2 : 1);

    public string Datatype => $"{(IsComplex ? 'c' : 'r')}{(char)Kind}{Bits}{(Bits == 8 ? "" : BigEndian ? "_be" : "_le")}";

    /// <summary>Whether two formats are the same, but for the half step by which unsigned zeros differ.</summary>
    public bool IsLike(SampleFormat other) => this with { Zero = other.Zero } == other;

    /// <summary>Parses a SigMF datatype in any letter case. With no byte order given, it is little-endian.</summary>
    public static SampleFormat? FromDatatype(string datatype)
    {
        Match match = DatatypePattern().Match(datatype.Trim().ToLowerInvariant());
        if (!match.Success)
        {
            return null;
        }

        string number = match.Groups["number"].Value;
        int bits = int.Parse(number.AsSpan(1), provider: null);
        return new((NumberKind)number[0], bits, bits > 8 && match.Groups["order"].Value == "_be", match.Value[0] == 'c');
    }

    [GeneratedRegex("^[cr](?<number>f32|f64|[iu](8|16|24|32))(?<order>_le|_be)?$")]
    private static partial Regex DatatypePattern();
}
