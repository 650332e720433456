using System.Globalization;
using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

/// <summary>Turns a log's column of times into seconds. Timestamps are counted from the first.</summary>
internal static partial class LogTimes
{
    private const decimal Day = 86400, Hour = 3600;

    public static bool IsClock(string text) => Clock().IsMatch(text);

    public static bool IsDate(string text) => Date().IsMatch(text) && !text.Contains(':', StringComparison.Ordinal);

    public static bool IsStamp(string text) => IsClock(text) || Date().IsMatch(text);

    public static decimal[] Seconds(LogCell[] cells, string name, char? decimalMark, Warnings warnings) =>
        IsClock(cells[0].Value) ? FromClocks(cells, name, warnings)
        : IsStamp(cells[0].Value) ? FromDates(cells)
        : FromNumbers(cells, FadeColumns.UnitOf(name), decimalMark, warnings);

    private static decimal[] FromFirst(decimal[] times) => [.. times.Select(time => time - times[0])];

    private static decimal[] FromNumbers(LogCell[] cells, decimal? unit, char? mark, Warnings warnings)
    {
        char? own = LogNumbers.MarkOf(cells);
        char Borrowed(LogCell cell)
        {
            char other = mark ?? throw cell.Refuse(
                "may have a decimal mark or a thousands mark, and no other cell tells which. Write more or fewer digits.");
            warnings.Add(cell.File, cell.Say($"is read with '{other}' as its decimal mark, like the rest of the file."));
            return other;
        }

        decimal[] times = [.. cells.Select(cell => LogNumbers.Parse(cell, () => own ?? Borrowed(cell)))];
        bool serial = times[0] is > 36_000 and < 60_000, unix = times[0] >= 5e8m;
        if (unit is null && serial && times.Any(time => time != decimal.Round(time, 3)))
        {
            throw cells[0].Refuse("may be seconds or a spreadsheet's count of days. Name the column time_s or time_days.");
        }

        if (unit is null && !unix)
        {
            warnings.Add(cells[0].File, "the times have no unit, and are taken as seconds.");
        }

        decimal scale = unit ?? times[0] switch { >= 5e17m => 1e-9m, >= 5e14m => 1e-6m, >= 5e11m => 1e-3m, _ => 1 };
        if (unit is null && times[0] is >= 1.9e13m and < 2.2e13m)
        {
            return FromDates([.. cells.Select(cell => cell with { Value = Digits().Replace(cell.Value, "$1T$2") })]);
        }

        return [.. (unix || (serial && unit == Day) ? FromFirst(times) : times).Select(time => time * scale)];
    }

    private static decimal[] FromClocks(LogCell[] cells, string name, Warnings warnings)
    {
        bool Says(string text) => name.Contains(text, StringComparison.OrdinalIgnoreCase);
        decimal[] times = new decimal[cells.Length];
        decimal days = 0;
        for (int row = 0; row < cells.Length; row++)
        {
            Match match = Clock().Match(cells[row].Value);
            if (!match.Success)
            {
                throw cells[row].Refuse("is not a time of day, as the first row's is.");
            }

            decimal Part(string group) =>
                decimal.Parse("0" + match.Groups[group].Value.Replace(',', '.'), CultureInfo.InvariantCulture);
            string half = match.Groups["half"].Value;
            decimal hours = half.Length == 0 ? Part("h") : Part("h") % 12 + (half is "p" or "P" ? 12 : 0);
            decimal time = Part("d") * Day + hours * Hour + Part("m") * 60 + Part("s");
            if (!match.Groups["s"].Success && half.Length == 0 && !Says("h:mm"))
            {
                time = Says("m:ss") || match.Groups["m"].Length > 2 ? time / 60 : throw cells[row].Refuse(
                    "may be hours and minutes or minutes and seconds. Add (hh:mm) or (mm:ss) to the column's name.");
            }

            if (row > 0 && times[row - 1] - (time + days) is > Day - 2 * Hour and < Day)
            {
                days += Day;
                warnings.Add(cells[row].File, cells[row].Say("is taken to be past midnight, on the next day."));
            }

            times[row] = time + days;
        }

        return FromFirst(times);
    }

    private static decimal[] FromDates(LogCell[] cells)
    {
        bool zoned = Zone().IsMatch(cells[0].Value);
        if (Array.FindIndex(cells, cell => Zone().IsMatch(cell.Value) != zoned) is >= 0 and int odd)
        {
            throw cells[odd].Refuse("and the first row do not both state a time zone. Give one in every row or in none.");
        }

        decimal?[] dayFirst = [.. cells.Select(cell => Instant(cell.Value, dayFirst: true))];
        decimal?[] monthFirst = [.. cells.Select(cell => Instant(cell.Value, dayFirst: false))];
        decimal[][] readings = [.. new[] { dayFirst, monthFirst }.Where(times => !times.Contains(null))
            .Select(times => FromFirst([.. times.Select(time => time!.Value)]))];
        if (readings.Length == 0)
        {
            throw cells[Math.Max(Array.IndexOf(dayFirst, null), Array.IndexOf(monthFirst, null))]
                .Refuse("is not a date and time that fits the other rows. Write it as 2024-02-01 13:30:00.");
        }

        int differs = Enumerable.Range(0, cells.Length).FirstOrDefault(row => readings[0][row] != readings[^1][row], -1);
        return differs < 0 ? readings[0]
            : throw cells[differs].Refuse("may have the day or the month first, and the times differ. Write it as 2024-02-01.");
    }

    private static decimal? Instant(string text, bool dayFirst)
    {
        // Dates with dots have the day first wherever they are used.
        string iso = YearLast().Replace(text, date => date.Result(
            (date.Groups[4].Length == 2 ? "20$4" : "$4") + (dayFirst || date.Groups[2].Value == "." ? "-$3-$1" : "-$1-$3")));
        iso = Compact().Replace(iso, "$1-$2-$3T$4:$5:$6").Replace(" UTC", "Z", StringComparison.Ordinal);
        return Date().IsMatch(text)
            && DateTimeOffset.TryParse(iso, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time)
            ? (decimal)time.UtcTicks / TimeSpan.TicksPerSecond : null;
    }

    [GeneratedRegex(@"^((?<d>[0-9]{1,5}) days?,? )?(?<h>[0-9]{1,4}):(?<m>[0-5][0-9]([.,][0-9]{1,9}$)?)"
        + @"(:(?<s>[0-6][0-9]([.,][0-9]{1,9})?))?( ?(?<half>[ap])\.?m\.?|Z| UTC)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Clock();

    [GeneratedRegex(@"^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d{4}|\d\d)|\d\d?[- ]\p{L}{3,9}[- ]\d{2,4}"
        + @"|\p{L}{3,9} \d\d?,? \d{4})($|,?[T ]+\d\d?:\d\d)|^\d{8}T\d{6}")]
    private static partial Regex Date();

    [GeneratedRegex(@"^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)\b")]
    private static partial Regex YearLast();

    [GeneratedRegex(@"^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)")]
    private static partial Regex Compact();

    [GeneratedRegex(@"^(\d{8})(\d{6})")]
    private static partial Regex Digits();

    [GeneratedRegex(@"(:\d\d|T\d{6})([.,]\d+)? ?(Z|UTC|GMT|[-+]\d\d?(:?\d\d)?)$")]
    private static partial Regex Zone();
}
