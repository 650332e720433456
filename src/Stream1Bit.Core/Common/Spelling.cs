namespace Stream1Bit;

/// <summary>Errors for mistyped names, which suggest the one that was meant.</summary>
internal static class Spelling
{
    /// <summary>The choice of this name, in any letter case and with _ for -. Refuses a name that none has.</summary>
    public static T Find<T>(string what, string name, IReadOnlyList<T> choices, Func<T, string> nameOf)
        where T : class =>
        choices.FirstOrDefault(choice => nameOf(choice).Equals(name.Trim().Replace('_', '-'), StringComparison.OrdinalIgnoreCase))
        ?? throw Unknown(what, name, choices.Select(nameOf));

    public static InvalidInputException Unknown(string kind, string typed, IEnumerable<string> known)
    {
        string[] choices = [.. known];
        string advice = Closest(typed, choices) is { } meant ? $" Did you mean '{meant}'?" : "";
        string list = choices.Length <= 8 ? $" The choices are {string.Join(", ", choices)}." : "";
        return new InvalidInputException($"Unknown {kind} '{typed}'.{advice}{list}");
    }

    private static string? Closest(string typed, string[] choices)
    {
        const int LongestName = 64;
        string lower = typed[..Math.Min(typed.Length, LongestName)].ToLowerInvariant();
        string? nearest = choices.MinBy(choice => Distance(lower, choice));
        return nearest is not null && Distance(lower, nearest) <= Math.Max(2, nearest.Length / 4)
            ? nearest
            : choices.FirstOrDefault(choice => lower.Length > 2 && choice.StartsWith(lower, StringComparison.Ordinal));
    }

    /// <summary>Levenshtein's edit distance.</summary>
    private static int Distance(string from, string to)
    {
        int[] costs = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            int diagonal = costs[0]++;
            for (int i = 1; i <= to.Length; i++)
            {
                int replaced = diagonal + (letter == to[i - 1] ? 0 : 1);
                (diagonal, costs[i]) = (costs[i], Math.Min(replaced, Math.Min(costs[i], costs[i - 1]) + 1));
            }
        }

        return costs[^1];
    }
}
