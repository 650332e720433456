using System.Text.RegularExpressions;
using Microsoft.VisualBasic.FileIO;

namespace Stream1Bit.IO;

/// <summary>A cell of a log, which knows where it stands.</summary>
internal readonly record struct LogCell(string File, long Line, string Value)
{
    public InvalidInputException Refuse(string cause) => BadInput.In(File, Say(cause));

    public string Say(string cause) => Text.Of($"line {Line}: {BadInput.Quote(Value)} {cause}");
}

/// <summary>A row of a log that is not empty.</summary>
internal sealed record LogRow(string File, long Line, string[] Cells, bool Comment = false, bool Malformed = false)
{
    public int Width => Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

    public int Values => Cells.Count(cell => LogNumbers.IsNumber(cell) || LogTimes.IsStamp(cell));

    public bool IsData => !Comment && Values >= 2;

    public bool StartsWithNumber => !Comment && LogNumbers.IsNumber(Cells[0]);

    public LogCell Whole => new(File, Line, string.Join(" | ", Cells));

    public LogCell this[int column] => new(File, Line, column < Cells.Length ? Cells[column] : "");
}

/// <summary>A log split into cells: its header, if it has one, and the rows below.</summary>
internal sealed partial record LogTable(string Delimiter, LogRow? Header, List<LogRow> Rows)
{
    private const int TrialRows = 300;

    // A comma also stands inside numbers and a space inside timestamps, so they lose a tie.
    private static readonly string[] Delimiters = ["\t", ";", "|", ",", " "];

    public static LogTable Parse(string file, string text)
    {
        Match declared = Declaration().Match(text);
        string delimiter = declared.Success ? declared.Groups[1].Value
            : Delimiters.MaxBy(mark => Arrange(mark, [.. Split(file, text, mark).Take(TrialRows)]).Fit())!;
        return Arrange(delimiter, [.. Split(file, text, delimiter)]);
    }

    private int Fit() => !Rows.Exists(row => row.IsData) ? (Header is null ? -1 : 0)
        : Header is not null && FadeColumns.IsHeader(Header) ? 3
        : Rows.Find(row => row.IsData) is { } first && first.Values == first.Width ? 2
        : 1;

    private static LogTable Arrange(string delimiter, List<LogRow> rows)
    {
        int named = rows.FindIndex(FadeColumns.IsHeader), data = rows.FindIndex(named + 1, row => row.IsData);
        if (data < 0)
        {
            return new(delimiter, named < 0 ? null : rows[named], named < 0 ? [] : rows[(named + 1)..]);
        }

        // A title can look like a header, so the one nearest to the data counts.
        int header = named >= 0 ? rows.FindLastIndex(data, FadeColumns.IsHeader)
            : rows.FindLastIndex(data, row => row.Values == 0 && row.Width == rows[data].Width && !row.Comment);
        int first = header >= 0 ? header + 1 : rows.FindIndex(row => row.IsData || row.StartsWithNumber);
        if (header >= 0 && FadeColumns.IsUnits(rows[first]))
        {
            LogRow units = rows[first++];
            rows[header] = rows[header] with { Cells = [.. rows[header].Cells.Select((name, i) => $"{name} {units[i].Value}")] };
        }

        return new(delimiter, header < 0 ? null : rows[header], rows[first..]);
    }

    private static IEnumerable<LogRow> Split(string file, string text, string delimiter)
    {
        long lines = text.AsSpan().TrimEnd().Count('\n') + 1;
        using var parser = new TextFieldParser(new StringReader(text.TrimEnd())) { Delimiters = [delimiter] };
        while (!parser.EndOfData)
        {
            string[] cells;
            bool malformed = false;
            try
            {
                cells = parser.ReadFields() ?? [];
            }
            catch (MalformedLineException)
            {
                (cells, malformed) = ([parser.ErrorLine], true);
            }

            // The parser skips empty lines, so only its place after a row tells the row's line.
            long line = malformed ? parser.ErrorLineNumber : parser.LineNumber < 0 ? lines : parser.LineNumber - 1;
            cells = [.. cells.Select(cell => (cell is ['=', '"', .., '"'] ? cell[2..^1] : cell.Trim('\'')).Trim())];
            bool comment = cells.FirstOrDefault(cell => cell.Length > 0) is ['#' or '%', ..] or ['/', '/', ..];
            if (comment)
            {
                cells[0] = cells[0].TrimStart('#', '%', '/', ' ');
            }

            if (cells.Any(cell => cell.Length > 0))
            {
                yield return new(file, line, delimiter == " " ? Rejoin(cells) : cells, comment, malformed);
            }
        }
    }

    /// <summary>Where spaces part the cells, puts a unit back with its name and a time of day with its date.</summary>
    private static string[] Rejoin(string[] words)
    {
        List<string> cells = [];
        foreach (string word in words.Where(word => word.Length > 0))
        {
            if (cells.Count > 0 && (word[0] is '(' or '[' || (LogTimes.IsDate(cells[^1]) && LogTimes.IsClock(word))
                || $"{cells[^1]} {word}".Equals("date time", StringComparison.OrdinalIgnoreCase)))
            {
                cells[^1] += " " + word;
            }
            else
            {
                cells.Add(word);
            }
        }

        return [.. cells];
    }

    [GeneratedRegex("""\A\s*"?sep=(.)"?[,; ]*\n""", RegexOptions.IgnoreCase)]
    private static partial Regex Declaration();
}
