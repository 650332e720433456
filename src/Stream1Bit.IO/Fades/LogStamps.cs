using System.Globalization;
using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

/// <summary>The ways in which one cell spells a date, a time of day, or a range of either.</summary>
internal static partial class LogStamps
{
    public const decimal Day = 86400, Hour = 3600;

    private const RegexOptions Named = RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase;

    public static bool IsClock(ReadOnlySpan<char> text) => Clock().IsMatch(text);

    public static bool IsDate(ReadOnlySpan<char> text) => !text.Contains(':') && Date().IsMatch(text);

    /// <summary>Whether it is a date, with a time or without, or a time of day. Bare digits are a number instead.</summary>
    public static bool IsStamp(ReadOnlySpan<char> text) =>
        IsClock(text) || Date().IsMatch(text) || CompactStamps.IsStamp(text);

    public static bool HasZone(ReadOnlySpan<char> text) => Zone().IsMatch(text);

    /// <summary>The start of a range such as <c>13:00:00 - 13:01:00</c>, or else the whole text.</summary>
    public static ReadOnlySpan<char> Start(ReadOnlySpan<char> text)
    {
        Regex.ValueMatchEnumerator matches = RangeStart().EnumerateMatches(text);
        return matches.MoveNext() ? text[..matches.Current.Length] : text;
    }

    /// <summary>A time of day in seconds. It is short if it could also be minutes and seconds, and null if it is none.</summary>
    public static (decimal Seconds, bool IsShort)? TimeOfDay(string text)
    {
        Match match = Clock().Match(text);
        decimal Part(string name) =>
            decimal.Parse("0" + match.Groups[name].Value.Replace(',', '.'), CultureInfo.InvariantCulture);
        string half = match.Groups["half"].Value;
        decimal hours = half.Length == 0 ? Part("h") : Part("h") % 12 + (half is "p" or "P" ? 12 : 0);
        return match.Success
            ? (Part("d") * Day + hours * Hour + Part("m") * 60 + Part("s"), !match.Groups["s"].Success && half.Length == 0)
            : null;
    }

    /// <summary>A date and time in seconds, read with the day first and with the month first. Either may be impossible.</summary>
    public static (decimal? DayFirst, decimal? MonthFirst) Instants(ReadOnlySpan<char> text)
    {
        Regex.ValueMatchEnumerator date = YearLast().EnumerateMatches(text);
        bool isDate = Date().IsMatch(text);
        if (!isDate || !date.MoveNext())
        {
            decimal? only = isDate ? Instant(text) : null;
            return (only, only);
        }

        int end = date.Current.Length, one = text.IndexOfAny('-', '/', '.'), two = text[..end].LastIndexOf(text[one]);
        ReadOnlySpan<char> first = text[..one], second = text[(one + 1)..two], year = text[(two + 1)..end];
        string century = year.Length == 2 ? "20" : "";
        decimal? dayFirst = Instant($"{century}{year}-{second}-{first}{text[end..]}");

        // Dates with dots have the day first wherever they are used.
        return (dayFirst, text[one] == '.' ? dayFirst : Instant($"{century}{year}-{first}-{second}{text[end..]}"));
    }

    private static decimal? Instant(ReadOnlySpan<char> text)
    {
        text = text.EndsWith(" UTC") ? $"{text[..^4]}Z" : text;
        return DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset at)
            ? (decimal)at.UtcTicks / TimeSpan.TicksPerSecond
            : null;
    }

    [GeneratedRegex(@"^((?<d>[0-9]{1,5}) days?,? )?(?<h>[0-9]{1,4}):(?<m>[0-5][0-9]([.,][0-9]{1,9}$)?)"
        + @"(:(?<s>[0-6][0-9]([.,][0-9]{1,9})?))?( ?(?<half>[ap])\.?m\.?|Z| UTC)?$", Named)]
    private static partial Regex Clock();

    [GeneratedRegex(@"^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d{4}|\d\d)|\d\d?[- ]\p{L}{3,9}[- ]\d{2,4}"
        + @"|\p{L}{3,9} \d\d?,? \d{4})($|,?[T ]+\d\d?:\d\d)", RegexOptions.ExplicitCapture)]
    private static partial Regex Date();

    [GeneratedRegex(@"^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)\b")]
    private static partial Regex YearLast();

    [GeneratedRegex(@"(:\d\d)([.,]\d+)? ?(Z|UTC|GMT|[-+]\d\d?(:?\d\d)?)$", Named | RegexOptions.RightToLeft)]
    private static partial Regex Zone();

    // After a date, "13:00-14:00" is a time and its zone, so there a range needs spaces, a slash or seconds.
    [GeneratedRegex(@"^(.{0,30}?\d:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m|Z| UTC|[-+]\d\d:\d\d)?"
        + @"(?= ([-—~]|to) \w|/[\dP]|-\d\d?:\d\d:\d\d$)|\d\d?:\d\d(?=-\d\d?:\d\d$)"
        + @"|[\d./-]+(?= ([-—~]|to) [\d./-]+$)|(?!\d{4}-\d\d$|\d{6,8}-\d{4,6}$)[\d.,]+(?=-[\d.,]+$))", Named)]
    private static partial Regex RangeStart();
}
