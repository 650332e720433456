using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

/// <summary>Notices when files, one an antenna, are unlikely to be in the order that was meant.</summary>
internal static partial class FileOrder
{
    /// <summary>Warns of a repeated file, and of numbers out of order, with <paramref name="advice"/>.</summary>
    public static void Check(string name, IReadOnlyList<string> paths, string advice, Warnings warnings)
    {
        string[] stems = [.. paths.Select(SigmfNames.Stem)];
        if (stems.CountBy(stem => stem).FirstOrDefault(stem => stem.Value > 1).Key is { } repeated)
        {
            warnings.Add(name, $"{BadInput.Quote(repeated)} is there more than once, and is read as another antenna each time.");
        }

        // With their numbers padded, names that first differ in a number sort by its value.
        string[] keys = [.. stems.Select(stem => Digits().Replace(stem, number => number.Value.PadLeft(24, '0')))];
        int shared = keys.Min(key => key.AsSpan().CommonPrefixLength(keys[0]));
        bool areNumbered = keys.All(key => shared < key.Length && char.IsAsciiDigit(key[shared]));
        int early = Enumerable.Range(1, keys.Length - 1).FirstOrDefault(at => string.CompareOrdinal(keys[at - 1], keys[at]) > 0);
        if (areNumbered && early > 0)
        {
            (string first, string second) = (Shown(paths[early - 1], paths[early]), Shown(paths[early], paths[early - 1]));
            warnings.Add(name, $"the numbered files are out of order: {first} comes before {second}. {advice}");
        }
    }

    private static string Shown(string path, string other) =>
        BadInput.Quote(Path.GetDirectoryName(path) == Path.GetDirectoryName(other) ? Path.GetFileName(path) : path);

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}
