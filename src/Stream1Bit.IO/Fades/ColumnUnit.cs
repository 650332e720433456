using System.Globalization;
using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

internal enum UnitKind
{
    None,

    /// <summary>A ratio in dB.</summary>
    Db,

    /// <summary>A level in dB against a reference: dBm, dBW, dBµV or dBFS.</summary>
    Dbm,
    Watts,
    Percent,

    /// <summary>A unit that no attenuation, level or quality has.</summary>
    Other,
}

/// <summary>The unit that a column's name states.</summary>
/// <param name="Kind">What it measures.</param>
/// <param name="Steps">The steps in one dB or one mW: 10 for a column in 0.1 dB.</param>
/// <param name="TimeScale">The seconds in it, if the column holds times.</param>
internal readonly partial record struct ColumnUnit(UnitKind Kind, double Steps = 1, decimal? TimeScale = null)
{
    private const RegexOptions Named = RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase;

    public bool IsDecibels => Kind is UnitKind.Db or UnitKind.Dbm;

    public bool IsScaled => Kind != UnitKind.Watts && Steps != 1;

    public static ColumnUnit Of(string name)
    {
        string words = ColumnNames.Words(name);
        Match watts = Watts().Match(name);
        UnitKind kind = PerLength().IsMatch(name) ? UnitKind.Other
            : Referenced().IsMatch(words) ? UnitKind.Dbm
            : Decibels().IsMatch(words) || Symbol().IsMatch(name) ? UnitKind.Db
            : watts.Success ? UnitKind.Watts
            : Percent().IsMatch(name) ? UnitKind.Percent
            : Foreign().IsMatch(name) ? UnitKind.Other
            : UnitKind.None;
        double steps = kind != UnitKind.Watts ? StepsOf(name, words)
            : watts.Groups["prefix"].Value switch { "" => 1e-3, "m" => 1, "n" => 1e6, "p" => 1e9, _ => 1e3 };
        return new(kind, steps, words.Split(' ').Select(word => Seconds(word)).LastOrDefault(unit => unit is not null));
    }

    /// <summary>The unit that follows a number in a cell.</summary>
    public static UnitKind OfCell(ReadOnlySpan<char> unit) => unit.IsEmpty ? UnitKind.None
        : unit.Equals("db", StringComparison.OrdinalIgnoreCase) ? UnitKind.Db
        : unit.Equals("dbm", StringComparison.OrdinalIgnoreCase) ? UnitKind.Dbm
        : unit is "%" ? UnitKind.Percent
        : UnitKind.Other;

    /// <summary>Whether a cell holds such a unit as <c>[0.1 dBm]</c> and nothing else.</summary>
    public static bool IsBareDecibels(string cell) => Bare().IsMatch(cell);

    public static decimal? Seconds(ReadOnlySpan<char> word) => word switch
    {
        "ns" or "nanoseconds" => 1e-9m,
        "us" or "µs" or "μs" or "usec" or "microseconds" => 1e-6m,
        "ms" or "msec" or "millis" or "millisecond" or "milliseconds" or "millisekunden" => 1e-3m,
        "s" or "sec" or "secs" or "second" or "seconds" or "sek" or "sekunden" or "secondes" or "segundos" => 1,
        "min" or "mins" or "minute" or "minutes" or "minuten" or "minutos" => 60,
        "h" or "hr" or "hrs" or "hour" or "hours" or "std" or "stunden" or "heures" or "horas" => 3600,
        "d" or "days" or "tage" => 86400,
        [>= 'A' and <= 'Z', ..] => Seconds(word.ToString().ToLowerInvariant()),
        _ => null,
    };

    /// <summary>A power comes out in dBm. The only percentage that is read is an EVM, which is a ratio of amplitudes.</summary>
    public double ToDecibels(double value) => Kind switch
    {
        UnitKind.Watts => 10 * Math.Log10(value / Steps),
        UnitKind.Percent => 20 * Math.Log10(value / 100),
        _ => value / Steps,
    };

    // No log counts in tens of dB, so "dB × 10", "dB/10" and "0.1 dB" all mean tenths.
    private static double StepsOf(string name, string words)
    {
        if (Factor().Match(name.Replace('_', ' ').Replace("10^", "1e", StringComparison.Ordinal)) is { Success: true } match)
        {
            string number = match.Groups["n"].Value.Replace(',', '.').Replace('p', '.');
            double factor = double.Parse(number, CultureInfo.InvariantCulture);
            return factor > 0 ? Math.Max(factor, 1 / factor) : 1;
        }

        return (Symbol().Match(name) is { Success: true } symbol ? symbol : Prefix().Match(words)).Groups["step"].Value switch
        {
            "half" => 2,
            "quarter" => 4,
            "d" or "cB" or "deci" or "centibel" or "tenth" => 10,
            "c" or "mB" or "centi" or "millibel" or "hundredth" => 100,
            "m" or "milli" or "thousandth" => 1000,
            _ => 1,
        };
    }

    [GeneratedRegex(@"\b([cdm]|centi|deci)?db ?(m|w|fs|[uµμ] ?v|m v)\b|\b[cm] bm\b", Named)]
    private static partial Regex Referenced();

    [GeneratedRegex(@"\b([cdm]|centi|deci)?(db|db ?hz|dbc|decibels?)\b|\b(centi|milli)bels?\b", Named)]
    private static partial Regex Decibels();

    [GeneratedRegex(@"(?<!\p{L})((?<step>[cm]B)|(?<step>[cdm])d[Bb])[mW]?(?![\p{L}/])")]
    private static partial Regex Symbol();

    [GeneratedRegex(@"\b(?<step>deci|centi|milli|half|quarter) ?db"
        + @"|\b(?<step>tenth|hundredth|thousandth|(centi|milli)bel)s?\b", Named)]
    private static partial Regex Prefix();

    [GeneratedRegex(@"(?<![\d.,])((?<n>0?[.,][0-9]{1,6}|0p[0-9]{1,6})|1/(?<n>[0-9]{1,6})|(?<n>1e-[1-3])"
        + @"|(?<n>10{1,3}) ?(ths?( of)?( a)?|[x×*])) ?db"
        + @"|db[mw]?[)\]]? ?[(\[]?[x×*/] ?(1/)?(?<n>10{1,3}|256|0[.,][0-9]{1,6})(?![\d.,]| ?\p{L})"
        + @"|(?<![\p{L}\d])[x×*] ?(?<n>10{1,3}|0[.,]0{0,2}1)(?![\d.,])|dbm?(?<n>10{1,2})$", Named)]
    private static partial Regex Factor();

    [GeneratedRegex(@"[(\[]\s*(?<prefix>[muµμnp]?)(W|[Ww]atts?)\s*[)\]]|[ _](?<prefix>[muµμnp])[Ww]$|[ _][Ww]atts?$")]
    private static partial Regex Watts();

    [GeneratedRegex(@"%|(?<!\p{L})(percent(age)?|pct|prozent)(?!\p{L})", Named)]
    private static partial Regex Percent();

    [GeneratedRegex(@"db[ _]?(/|per)[ _]?k?m(?!\p{L})|db[ _]km", Named)]
    private static partial Regex PerLength();

    [GeneratedRegex(@"°|‰|mm ?/ ?h|bit/s|bps|(?<!\p{L})linear"
        + @"|[(\[]\s*(m?s|sec|min|m?v|k?m|mm|ppm|np|[kmg]?hz|pkts?|#|1/s)\s*[)\]]", Named)]
    private static partial Regex Foreign();

    [GeneratedRegex(@"^[(\[]?((0[.,]0?1|0[.,]2?5|1/\d+) ?|c|centi-?)?db[mw]?( ?/ ?km| ?[x×*/] ?10+)?[)\]]?$", Named)]
    private static partial Regex Bare();
}
