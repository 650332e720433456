namespace Stream1Bit.Sweeps;

/// <summary>A user's options for sbatch, with any <c>--array</c> taken out, since that must not reach the merge job.</summary>
/// <param name="Shared">What both jobs get.</param>
/// <param name="Tasks">The array's indices as the user gave them, or nothing.</param>
/// <param name="Throttle">The array's <c>%N</c>, or nothing.</param>
internal sealed record SbatchOptions(IReadOnlyList<string> Shared, string Tasks, string Throttle)
{
    public static SbatchOptions Of(IReadOnlyList<string> words)
    {
        List<string> shared = [];
        string array = "";
        for (int i = 0; i < words.Count; i++)
        {
            // sbatch takes any start of a long option that is unambiguous.
            switch (words[i].Split('=', 2))
            {
                case ["--ar" or "--arr" or "--arra" or "--array", var value]:
                    array = value;
                    break;
                case ["--ar" or "--arr" or "--arra" or "--array" or "-a"]:
                    Require.That(++i < words.Count, $"--sbatch-options ends with {words[^1]}, which needs a value such as %4.");
                    array = words[i];
                    break;
                case [['-', 'a', '%' or (>= '0' and <= '9'), ..] word]:
                    array = word[2..];
                    break;
                default:
                    shared.Add(words[i]);
                    break;
            }
        }

        string tasks = array.Split('%')[0], throttle = array[tasks.Length..];
        Require.That(
            throttle is "" || (throttle.Length > 1 && throttle[1..].All(char.IsAsciiDigit)),
            $"--sbatch-options has the array '{array}', but % must be followed by the number of shards to run at once.");
        return new(shared, tasks, throttle);
    }

    /// <summary>Whether an option is there, by its long name or its letter.</summary>
    public bool Has(string name, char? letter) =>
        Shared.Any(word => word.Split('=')[0] == "--" + name || (word is ['-', var first, ..] && first == letter));
}
