using System.Globalization;
using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

/// <summary>Numbers with a decimal point or a decimal comma, and perhaps with their thousands marked.</summary>
internal static partial class LogNumbers
{
    public static bool IsNumber(string text) => Read(text, '.') is not null || Read(text, ',') is not null;

    /// <summary>The cell's value. The decimal mark is asked for only if the cell reads two ways, as 1.234 does.</summary>
    public static decimal Parse(LogCell cell, Func<char> decimalMark) => (Read(cell.Value, '.'), Read(cell.Value, ',')) switch
    {
        ({ } point, { } comma) when point != comma => decimalMark() == '.' ? point : comma,
        var (point, comma) => point ?? comma ?? throw cell.Refuse("is not a number."),
    };

    /// <summary>The decimal mark of those cells that read one way only, if they agree.</summary>
    public static char? MarkOf(IEnumerable<LogCell> cells) =>
        cells.Select(cell => (Point: Read(cell.Value, '.') is not null, Comma: Read(cell.Value, ',') is not null))
            .Where(read => read.Point != read.Comma).Distinct().ToList() is [var only] ? (only.Point ? '.' : ',') : null;

    private static decimal? Read(string text, char mark)
    {
        text = Decibels().Replace(text, "");
        if (!(mark == '.' ? WithPoint() : WithComma()).IsMatch(text))
        {
            return null;
        }

        string plain = string.Concat(text.Where(c => c == mark || c is not ('.' or ',' or ' ' or '\'' or '’'))).Replace(',', '.');
        return decimal.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value)
            && Math.Abs(value) < 1e20m ? value : null;
    }

    [GeneratedRegex(@"^[-+]?([1-9]\d{0,2}([, '’]\d{3})+|\d*)(\.\d*)?([eE][-+]?\d+)?$")]
    private static partial Regex WithPoint();

    [GeneratedRegex(@"^[-+]?([1-9]\d{0,2}([. '’]\d{3})+|\d*)(,\d*)?([eE][-+]?\d+)?$")]
    private static partial Regex WithComma();

    [GeneratedRegex(" ?db$", RegexOptions.IgnoreCase)]
    private static partial Regex Decibels();
}
