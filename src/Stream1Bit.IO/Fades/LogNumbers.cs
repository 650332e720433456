using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

/// <summary>Numbers with a decimal point or a decimal comma, perhaps with their thousands marked and a unit after them.</summary>
internal static partial class LogNumbers
{
    /// <summary>What plain numbers and timestamps are made of.</summary>
    private static readonly SearchValues<char> Usual = SearchValues.Create("0123456789-.,:/T ");

    public static bool IsNumber(ReadOnlySpan<char> text) => Read(text, out ReadOnlySpan<char> unit) is not (null, null)
        && (unit.IsEmpty || ColumnUnit.OfCell(unit) != UnitKind.Other || ColumnUnit.Seconds(unit) is not null);

    /// <summary>Whether a cell stands for a reading that was not taken.</summary>
    public static bool IsMissing(ReadOnlySpan<char> text) =>
        (text is not [.., >= '0' and <= '9'] || text.ContainsAnyExcept(Usual)) && (Missing().IsMatch(text) || IsError(text));

    /// <summary><c>#DIV/0!</c>, <c>#NV</c>, <c>Err:502</c> and the like, in any language.</summary>
    public static bool IsError(ReadOnlySpan<char> text) => Error().IsMatch(text);

    /// <summary>The value with each decimal mark, or null. They differ only for such a cell as 1.234.</summary>
    public static (decimal? Point, decimal? Comma) Read(ReadOnlySpan<char> text, out ReadOnlySpan<char> unit)
    {
        if (Plain(text) is decimal plain)
        {
            unit = [];
            return (plain, text.Contains('.') ? (text is [.., '.', _, _, _] ? Read(text, ',', WithComma()) : null) : plain);
        }

        int end = text.LastIndexOfAnyInRange('0', '9') + 1;
        end += text[end..] is ['.' or ',', ..] ? 1 : 0;
        unit = text[end..].TrimStart();
        text = text[..end];
        decimal? point = Read(text, '.', WithPoint());
        return (point, text.ContainsAny('.', ',') ? Read(text, ',', WithComma()) : point);
    }

    /// <summary>Nearly every cell is such as -42.5, which needs no pattern.</summary>
    private static decimal? Plain(ReadOnlySpan<char> text)
    {
        ReadOnlySpan<char> digits = text is ['-', ..] ? text[1..] : text;
        int point = digits.IndexOf('.');
        long whole = 0;
        for (int at = 0; at < digits.Length; at++)
        {
            if (at != point && !char.IsAsciiDigit(digits[at]))
            {
                return null;
            }

            whole = at == point ? whole : 10 * whole + digits[at] - '0';
        }

        return digits.Length is 0 or > 18 || digits is "." ? null
            : new((int)whole, (int)(whole >> 32), 0, text[0] == '-', (byte)(point < 0 ? 0 : digits.Length - 1 - point));
    }

    private static decimal? Read(ReadOnlySpan<char> text, char mark, Regex form)
    {
        const int Longest = 128;
        if (text.Length > Longest || !form.IsMatch(text))
        {
            return null;
        }

        Span<char> plain = stackalloc char[text.Length];
        int length = 0;
        foreach (char c in text)
        {
            plain[length] = c == mark ? '.' : c;
            length += c == mark || c is not ('.' or ',' or ' ' or '\'' or '’') ? 1 : 0;
        }

        return decimal.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value)
            && Math.Abs(value) < 1e20m ? value : null;
    }

    [GeneratedRegex(@"^[-+]?(\d*|[1-9]\d{0,2}([, '’]\d{3})+)(\.\d*)?([eE][-+]?\d+)?$", RegexOptions.ExplicitCapture)]
    private static partial Regex WithPoint();

    [GeneratedRegex(@"^[-+]?(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d*)?([eE][-+]?\d+)?$", RegexOptions.ExplicitCapture)]
    private static partial Regex WithComma();

    // The last two are a reading off the scale, as in "<-90", and the huge fill values of instruments and netCDF.
    [GeneratedRegex(
        @"^([-—.?*_]*|[-+]?(nan|inf|infinity|∞)|nat|<?n[./]? ?[ad]\.?>?|null|none|nil|\\n|u|undefined|unknown|missing"
        + @"|invalid|err|error|time ?out|los|down|offline|no[ _]?(data|value|signal|link|lock|response)"
        + @"|[<>]=? ?[-+]?[\d.,]+|[-+]?\d([.,]\d*)?e\+?0?([2-9]\d|[1-3]\d\d))( ?dbm?)?$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Missing();

    [GeneratedRegex(
        @"^(#[¡¿]?[\p{Lu}/0_.]+[!?]|#(?i:N[./]?[ABDV]\.?)|#Н/Д|#GETTING_DATA|#{3,}|(Err|Fehler): ?\d{3}|-?1\.#(IND|INF|QNAN)0*)$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Error();
}
