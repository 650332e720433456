using System.Text.RegularExpressions;

namespace Stream1Bit.Cli;

/// <summary>Breaks lines to fit a narrow terminal. Whatever has no place to break is left long.</summary>
internal static partial class Wrapping
{
    public const int Width = 80;

    public static string[] Words(string line, int indent) => Before(" ", line, indent, Width);

    public static string[] Before(string separator, string line, int indent, int width) =>
        Fill(Regex.Split(line, $@"(?<=[^ ])(?<!\[default:)(?={Regex.Escape(separator)})"), indent, width);

    /// <summary>
    /// Breaks between figures, so that each keeps its name and its unit. Only one that fills a line is broken itself.
    /// </summary>
    public static IEnumerable<string> Figures(string line, int width) =>
        Fill(BetweenFigures().Split(line), Hanging(line), width).SelectMany(part => Before(" ", part, Hanging(line), width));

    public static string[] Prose(string line, int width) => Before(" ", line, Hanging(line), width);

    private static int Hanging(string line) => line.Length - line.TrimStart().Length + 2;

    [GeneratedRegex("(?<=[,;:])(?= )|(?<=[^ ])(?=  | [(])")]
    private static partial Regex BetweenFigures();

    private static string[] Fill(string[] pieces, int indent, int width)
    {
        List<string> lines = [pieces[0]];
        foreach (string piece in pieces.Skip(1))
        {
            if (lines[^1].Length + piece.Length <= width)
            {
                lines[^1] += piece;
            }
            else
            {
                lines.Add(new string(' ', indent) + piece.TrimStart());
            }
        }

        return [.. lines];
    }
}
