using System.Globalization;
using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

/// <summary>Timestamps such as <c>202506141330</c> and <c>250614_133000</c>, which lack the usual marks.</summary>
internal static partial class CompactStamps
{
    /// <summary>Each spells a stamp of its form out, or gives null. The first that suits a whole column is its form.</summary>
    public static IReadOnlyList<Func<string, string?>> Forms { get; } = [YearFirst, ShortYear, YearLast, DayOfYear];

    /// <summary>Whether it can only be a stamp, and no number.</summary>
    public static bool IsStamp(ReadOnlySpan<char> text) => text.Length is >= 10 and <= 40 && !LogNumbers.IsNumber(text)
        && text.ToString() is var stamp && Forms.Any(form => form(stamp) is not null);

    public static string? YearFirst(string text)
    {
        // Groups cost several times what a match does, and the usual form needs none.
        if (text.Length is 12 or 14 && text.All(char.IsAsciiDigit))
        {
            ReadOnlySpan<char> t = text.PadRight(14, '0');
            return Whole().IsMatch(text) ? $"{t[..4]}-{t[4..6]}-{t[6..8]}T{t[8..10]}:{t[10..12]}:{t[12..]}" : null;
        }

        Match match = Whole().Match(text);
        string Part(string name) => match.Groups[name] is { Success: true } part ? part.Value : "00";
        string fraction = match.Groups["f"].Success ? "." + Part("f") : "";
        return match.Success
            ? $"{Part("y")}-{Part("mo")}-{Part("d")}T{Part("h")}:{Part("m")}:{Part("s")}{fraction}{match.Groups["zone"].Value}"
            : null;
    }

    private static string? ShortYear(string text) => Short().IsMatch(text) ? YearFirst("20" + text) : null;

    // With slashes, the day and the month may come in either order.
    private static string? YearLast(string text) => Last().Match(text) is { Success: true } match
        && (YearFirst(match.Result("$3$2$1$4")) ?? YearFirst(match.Result("$3$1$2$4"))) is { } iso
        ? match.Result("$1/$2/$3 ") + iso[11..]
        : null;

    private static string? DayOfYear(string text)
    {
        Match match = Ordinal().Match(text);
        int Part(int group) => int.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture);
        return match.Success
            ? YearFirst(Text.Of($"{new DateOnly(Part(1), 1, 1).AddDays(Part(2) - 1):yyyyMMdd}{match.Groups[3].Value}"))
            : null;
    }

    [GeneratedRegex(@"^(?<y>(19|20|21)\d\d)(?<dash>[-_.]?)(?<mo>0[1-9]|1[0-2])\k<dash>(?<d>0[1-9]|[12]\d|3[01])"
        + @"(([-T _]|\.(?=\d{4}))?(?<h>[01]\d|2[0-3])((?<colon>[-:._]?)(?<m>[0-5]\d)"
        + @"(\k<colon>(?<s>[0-5]\d)([.,](?<f>\d+)|(?<f>\d{3}))?)?)?)?(\.0+)?(?<zone> ?(Z|UTC|GMT|[-+]\d\d?(:?\d\d)?))?$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Whole();

    // Ten digits that start below 21 are Unix time until 2036.
    [GeneratedRegex(@"^([0-4]\d{5}([-T _]\d{4}(\d\d)?|\d{6})Z?|(2[1-9]|3\d)\d{8})$")]
    private static partial Regex Short();

    [GeneratedRegex(@"^(\d\d)(\d\d)(20[0-4]\d)([-T _]?\d{4}(?:\d\d)?)$")]
    private static partial Regex Last();

    [GeneratedRegex(@"^(20[0-4][0-9])(00[1-9]|0[1-9][0-9]|[12][0-9][0-9]|3[0-5][0-9]|36[0-6])(T?\d{4}(?:\d\d)?)$")]
    private static partial Regex Ordinal();
}
