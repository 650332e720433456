using System.Globalization;
using System.Text.RegularExpressions;

namespace Stream1Bit;

/// <summary>Reads numbers as people type them, the same in every locale. <c>option</c> names the flag for the error.</summary>
internal static partial class Quantity
{
    private const string NumberExample = "a number such as -3, 2.5, 1e6 or 1.5M";

    /// <summary>A number, with <c>k</c>, <c>M</c> or <c>G</c> if wished: <c>-3</c>, <c>1e6</c>, <c>1.5M</c>.</summary>
    public static double Number(string option, string text) => Parse(option, text, NumberExample, unit => unit switch
    {
        "" => 1,
        "k" or "K" => 1e3,
        "M" => 1e6,
        "G" => 1e9,
        _ => unit.ToLowerInvariant() is "db" or "dbm" && option.Contains("-db", StringComparison.Ordinal) ? 1 : null,
    });

    /// <summary>A number, or a fraction such as <c>8/9</c>.</summary>
    public static double Ratio(string option, string text) =>
        text.Split('/') is [var above, var below] ? Number(option, above) / Number(option, below) : Number(option, text);

    public static long Whole(string option, string text)
    {
        if (long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out long exact))
        {
            return exact;
        }

        double value = Number(option, text);
        Require.That(Math.Abs(value) <= 1L << 53, $"{option} is {text}, which is too large.");
        Require.That(Math.Abs(value - Math.Round(value)) < 1e-6, $"{option} is {text}, but must be a whole number.");
        return (long)Math.Round(value);
    }

    public static int Count(string option, string text)
    {
        long value = Whole(option, text);
        Require.That(value is >= int.MinValue and <= int.MaxValue, $"{option} is {text}, which is too large.");
        return (int)value;
    }

    /// <summary>Seconds, or with a unit: <c>500ms</c>, <c>10s</c>, <c>2m</c>, <c>1h</c>.</summary>
    public static TimeSpan Duration(string option, string text)
    {
        double seconds = Parse(option, text, "a time such as 500ms, 10s, 2m or 1h", unit => unit.ToLowerInvariant() switch
        {
            "us" or "µs" => 1e-6,
            "ms" => 1e-3,
            "" or "s" or "sec" => 1,
            "m" or "min" => 60,
            "h" => 3600,
            "d" => 86_400,
            _ => null,
        });
        Require.That(Math.Abs(seconds) < 1e9, $"{option} is {text}, which is too long.");
        return TimeSpan.FromTicks((long)Math.Round(seconds * TimeSpan.TicksPerSecond));
    }

    /// <summary>
    /// Bytes, or with a unit: <c>512MiB</c>, <c>2G</c>. Only <c>kB</c>, <c>MB</c>, <c>GB</c> and <c>TB</c> are powers of ten.
    /// </summary>
    public static long Bytes(string option, string text) => (long)Parse(option, text, "a size such as 512MiB or 2GiB", unit =>
        unit.ToLowerInvariant() switch
        {
            "" or "b" => 1,
            [('k' or 'm' or 'g' or 't') and var prefix, .. ("" or "i" or "ib" or "b") and var rest] =>
                Math.Pow(rest == "b" ? 1000 : 1024, "kmgt".IndexOf(prefix) + 1),
            _ => null,
        });

    /// <summary>Whether the text is one of some words, in any letter case.</summary>
    public static bool IsWord(string text, params string[] words) =>
        words.Contains(text.Trim(), StringComparer.OrdinalIgnoreCase);

    private static double Parse(string option, string text, string example, Func<string, double?> scaleOf)
    {
        Match match = NumberAndUnit().Match(text.Replace('−', '-').Replace("_", "", StringComparison.Ordinal));
        double value = match.Success && scaleOf(match.Groups[2].Value) is { } scale
            ? double.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture) * scale
            : double.NaN;
        string advice = text.Contains(',', StringComparison.Ordinal) ? " Decimals take a point, and thousands no separator." : "";
        Require.That(double.IsFinite(value), $"{option} is '{text}', but must be {example}.{advice}");
        return value;
    }

    [GeneratedRegex(@"^\s*([-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*(\p{L}*)\s*$")]
    private static partial Regex NumberAndUnit();
}
