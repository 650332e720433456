using System.Globalization;

namespace Stream1Bit.Sweeps;

/// <summary>Reads the lists and ranges that span a grid.</summary>
internal static class GridValues
{
    /// <summary>The link options that can differ between points.</summary>
    public static IReadOnlyList<string> Options { get; } =
        [.. LinkSetting.All.Select(setting => setting.Name).Except(["detector", "channel", "coherence", "memory-limit"])];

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
        string?[] values = [.. items.Select(item => setting.Show(setting.Parse(link, flag, item))?.ToString())];
        Require.That(values is [null] || !values.Contains(null), $"{flag} has no effect on this channel, so it cannot vary.");
        return [.. values.OfType<string>().Distinct()];
    }

    /// <summary>The value as a number, or null for a word such as <c>full</c>.</summary>
    public static double? Number(string value) =>
        double.TryParse(value, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number) ? number : null;

    private static IEnumerable<string> Expand(string flag, string item, Action<string>? warn)
    {
        if (item.Split(':') is not { Length: > 1 } parts)
        {
            return [item];
        }

        Require.That(parts.Length <= 3, $"{flag} is '{item}', but a range is start:stop:step.");
        decimal start = Exact(flag, parts[0]), stop = Exact(flag, parts[1]), step = parts.Length == 3 ? Exact(flag, parts[2]) : 1;
        bool suitsMatlab = parts.Length == 3 && Hits(start, stop: step, step: stop);
        string form = "A range is start:stop:step"
            + (suitsMatlab ? $": for steps of {parts[1]} to {parts[2]}, write {parts[0]}:{parts[2]}:{parts[1]}." : ".");
        Require.That(
            step != 0 && (stop == start || Math.Sign(stop - start) == Math.Sign(step)),
            $"{flag} is '{item}', but steps of {step} never lead from {start} to {stop}. {form}");
        Require.That(
            Math.Abs(stop - start) < Math.Abs(step) * SweepPlan.MostPoints,
            $"{flag} is '{item}', which has over {SweepPlan.MostPoints} values. Take a larger step.");
        int count = (int)((stop - start) / step) + 1;
        Require.That(count > 1 || start == stop, $"{flag} is '{item}', whose first step passes its end. {form}");
        if (suitsMatlab && !Hits(start, stop, step))
        {
            string values = count == 1 ? Text.Of($"only {start}") : Text.Of($"{count} values, to {start + (count - 1) * step}");
            warn?.Invoke($"{flag} {item} gives {values}, unlike MATLAB's start:step:stop. {form}");
        }

        return Enumerable.Range(0, count).Select(i => Text.Of($"{start + i * step}"));
    }

    /// <summary>Whether one step or more lead exactly to the stop.</summary>
    private static bool Hits(decimal start, decimal stop, decimal step) =>
        step != 0 && Math.Sign(stop - start) == Math.Sign(step) && (stop - start) % step == 0;

    /// <summary>In decimal, 0.1 + 0.2 is 0.3.</summary>
    private static decimal Exact(string flag, string text)
    {
        double number = Quantity.Number(flag, text);
        Require.That(Math.Abs(number) < 1e15, $"{flag} has {text} in a range, which is too large.");
        return (decimal)number;
    }
}
