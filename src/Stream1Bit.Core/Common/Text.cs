namespace Stream1Bit;

/// <summary>Message text that reads the same in every locale.</summary>
internal static class Text
{
    public static string Of(FormattableString message) => FormattableString.Invariant(message);

    /// <summary>Antennas, counted from 0, such as <c>antenna 3</c> or <c>antennas 0, 2 and 8 to 15</c>.</summary>
    public static string Antennas(IReadOnlyList<int> ascending)
    {
        string[] runs =
        [
            .. ascending.Index().GroupBy(each => each.Item - each.Index, each => each.Item)
                .SelectMany(run => run.Count() > 2 ? [Of($"{run.First()} to {run.Last()}")] : run.Select(one => Of($"{one}"))),
        ];
        return (ascending.Count == 1 ? "antenna " : "antennas ")
            + (runs.Length == 1 ? runs[0] : $"{string.Join(", ", runs[..^1])} and {runs[^1]}");
    }

    /// <summary>A size such as <c>1.5 GiB</c>.</summary>
    public static string Bytes(double bytes)
    {
        string[] units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];
        int unit = Math.Clamp((int)Math.Log(Math.Max(bytes, 1), 1024), 0, units.Length - 1);
        return Of($"{bytes / Math.Pow(1024, unit):G4} {units[unit]}");
    }
}
