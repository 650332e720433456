using System.Globalization;

namespace Stream1Bit.Sweeps;

/// <summary>Reads the lists and ranges that span a grid.</summary>
internal static class GridValues
{
    private const int MostDenominator = 10_000;

    public const string Channel = "channel";

    /// <summary>The link options that can differ between points.</summary>
    public static IReadOnlyList<string> Options { get; } =
    [
        .. LinkSetting.All.Select(setting => setting.Name)
            .Except([LinkSetting.Adapt, LinkSetting.Whiten, "detector", "coherence", "memory-limit"]),
    ];

    /// <summary>The distinct values, each in the one spelling that tables and folders use.</summary>
    public static string[] Parse(LinkOptions link, string option, string text, Action<string>? warn = null)
    {
        if (!Options.Contains(option))
        {
            throw Spelling.Unknown("option to vary", option, Options);
        }

        LinkSetting setting = LinkSetting.All.Single(known => known.Name == option);
        string flag = "--" + option;
        string[] items = [.. text.Split(',').SelectMany(item => Expand(flag, item.Trim(), warn)).Take(SweepPlan.MostPoints + 1)];
        Require.That(items.Length <= SweepPlan.MostPoints, $"{flag} has over {SweepPlan.MostPoints} values. Take a larger step.");
        string?[] values = [.. items.Select(item => Spell(setting, setting.Set(link, item), item))];
        Require.That(values is [null] || !values.Contains(null), $"{flag} has no effect on this channel, so it cannot vary.");
        return [.. values.OfType<string>().Distinct()];
    }

    /// <summary>The value as a number, or null for a word such as <c>full</c>.</summary>
    public static double? Number(string value) =>
        double.TryParse(value, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number) ? number : null;

    private static string? Spell(LinkSetting setting, LinkOptions link, string item)
    {
        Require.That(
            setting.Name != AxisGroup.Rate || double.IsFinite(link.CodeRate ?? 0),
            $"--{setting.Name} has {item}, which is no rate.");
        return setting.TextOf(link);
    }

    private static IEnumerable<string> Expand(string flag, string item, Action<string>? warn)
    {
        if (item.Split(':') is not { Length: > 1 } parts)
        {
            return [item];
        }

        Require.That(parts.Length <= 3, $"{flag} is '{item}', but a range is start:stop:step.");

        // Over a common denominator, a range of fractions hits its stop exactly.
        long scale = parts.Select(part => Fraction(flag, part).Below).Distinct().Aggregate(1L, (all, below) => all * below);
        string Spelt(decimal value) => scale == 1 ? Text.Of($"{value}") : Text.Of($"{value}/{scale}");
        decimal start = Exact(flag, parts[0], scale), stop = Exact(flag, parts[1], scale);
        decimal step = parts.Length == 3 ? Exact(flag, parts[2], scale) : scale;

        // MATLAB takes our stop for its step, and our step for its stop.
        bool MatlabGivesOver(int values) =>
            parts.Length == 3 && stop != 0 && (step - start) * Math.Sign(stop) >= values * Math.Abs(stop);
        string form = "A range is start:stop:step"
            + (MatlabGivesOver(1) ? $": for steps of {parts[1]} to {parts[2]}, write {parts[0]}:{parts[2]}:{parts[1]}." : ".");
        Require.That(
            step != 0 && (stop == start || Math.Sign(stop - start) == Math.Sign(step)),
            $"{flag} is '{item}', but steps of {Spelt(step)} never lead from {Spelt(start)} to {Spelt(stop)}. {form}");
        Require.That(
            Math.Abs(stop - start) < Math.Abs(step) * SweepPlan.MostPoints,
            $"{flag} is '{item}', which has over {SweepPlan.MostPoints} values. Take a larger step.");
        int count = (int)((stop - start) / step) + 1;
        Require.That(count > 1 || start == stop, $"{flag} is '{item}', whose first step passes its end. {form}");
        bool onlyMatlabHits = parts.Length == 3 && Hits(start, stop: step, step: stop) && !Hits(start, stop, step);
        if (onlyMatlabHits || (count <= 2 && MatlabGivesOver(count)))
        {
            string values = count == 1
                ? $"only {Spelt(start)}"
                : Text.Of($"{count} values, to {Spelt(start + (count - 1) * step)}");
            warn?.Invoke($"{flag} {item} gives {values}, unlike MATLAB's start:step:stop. {form}");
        }

        return Enumerable.Range(0, count).Select(i => Spelt(start + i * step));
    }

    /// <summary>Whether one step or more lead exactly to the stop.</summary>
    private static bool Hits(decimal start, decimal stop, decimal step) =>
        step != 0 && Math.Sign(stop - start) == Math.Sign(step) && (stop - start) % step == 0;

    /// <summary>In decimal, 0.1 + 0.2 is 0.3.</summary>
    private static decimal Exact(string flag, string text, long scale)
    {
        (double above, int below) = Fraction(flag, text);
        Require.That(Math.Abs(above) * scale < 1e15, $"{flag} has {text} in a range, which is too large.");
        return (decimal)above * (scale / below);
    }

    private static (double Above, int Below) Fraction(string flag, string text)
    {
        if (flag != "--" + AxisGroup.Rate || text.Split('/') is not [var above, var below])
        {
            return (Quantity.Number(flag, text), 1);
        }

        int denominator = Quantity.Count(flag, below);
        Require.That(
            denominator is >= 1 and <= MostDenominator,
            $"{flag} has {text} in a range, where a denominator must be from 1 to {MostDenominator}.");
        return (Quantity.Number(flag, above), denominator);
    }
}
