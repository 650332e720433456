using System.Text;
using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

/// <summary>The layout of a log, as its first rows show it: the delimiter, the header, and the line where data starts.</summary>
internal sealed partial class LogTable
{
    private const int TrialRows = 300, SampleRows = 1000, HeadBytes = 1 << 19, LongestLine = 1 << 18;

    // A comma also stands inside numbers and a space inside timestamps, so they lose a tie.
    private const string Delimiters = "\t;|, ";

    private readonly ArraySegment<byte> _text;

    private LogTable(string file, ArraySegment<byte> text, char delimiter, int mostRows)
    {
        (File, _text, Delimiter) = (file, text, delimiter);
        List<LogRow> rows = [];
        using var reader = new LogReader(file, Head(text), delimiter);
        while (rows.Count < mostRows && reader.Next())
        {
            rows.Add(reader.Copy());
        }

        (Header, int first) = Arrange(rows);
        FirstLine = first < rows.Count ? rows[first].Line : int.MaxValue;
        Sample = [.. rows.Skip(first).Where(row => !row.IsComment)];
    }

    public string File { get; }

    public char Delimiter { get; }

    public LogRow? Header { get; }

    /// <summary>The first rows below the header.</summary>
    public LogRow[] Sample { get; }

    /// <summary>No log has more rows of two cells.</summary>
    public int MostRows => Math.Min(_text.AsSpan().Count((byte)'\n'), _text.Count / 4) + 1;

    private int FirstLine { get; }

    public static LogTable Read(string path, Action<string> tell)
    {
        ArraySegment<byte> text = BadInput.Guard(path, () => LogText.Read(path, tell));
        RefuseLongLines(path, text);
        Match declared = Declaration().Match(Encoding.UTF8.GetString(text[..Math.Min(text.Count, 256)]));
        char delimiter = declared.Success ? declared.Groups[1].Value[0] : Delimiters.MaxBy(mark =>
        {
            byte[] head = [.. Head(text)];
            LogQuotes.Disarm(head, mark);
            return new LogTable(path, head, mark, TrialRows).Fit();
        });
        if (LogQuotes.Disarm(text, delimiter) is int line)
        {
            tell(Text.Of($"line {line} has a quotation mark that is not closed, or text after one. Such marks are ignored."));
        }

        return new(path, text, delimiter, SampleRows);
    }

    /// <summary>Shows each row below the header, comments aside, for as long as <paramref name="visit"/> asks for more.</summary>
    public void Scan(Func<LogReader, bool> visit)
    {
        using var reader = new LogReader(File, _text, Delimiter);
        while (reader.Next() && (reader.Line < FirstLine || reader.IsComment || visit(reader)))
        {
        }
    }

    /// <summary>Reads some rows again, so that a message can quote them.</summary>
    public Dictionary<int, LogRow> RowsAt(params IEnumerable<int> lines)
    {
        HashSet<int> wanted = [.. lines];
        Dictionary<int, LogRow> rows = [];
        Scan(row =>
        {
            if (wanted.Contains(row.Line))
            {
                rows[row.Line] = row.Copy();
            }

            return rows.Count < wanted.Count;
        });
        return rows;
    }

    public LogCell CellAt(int line, LogColumn column) => new(File, line, RowsAt(line)[line][column.Index]);

    private static ArraySegment<byte> Head(ArraySegment<byte> text) =>
        text.Count <= HeadBytes ? text : text[..text.AsSpan(0, HeadBytes).LastIndexOf((byte)'\n')];

    private static void RefuseLongLines(string path, ReadOnlySpan<byte> text)
    {
        for (int at = 0; text.Length - at > LongestLine;)
        {
            int end = text.Slice(at, LongestLine).LastIndexOf((byte)'\n');
            at += end >= 0 ? end + 1 : throw BadInput.In(
                path, Text.Of($"line {text[..at].Count((byte)'\n') + 1} is longer than 256 KiB. Give each reading a row."));
        }
    }

    private static (LogRow? Header, int First) Arrange(List<LogRow> rows)
    {
        int named = rows.FindIndex(IsHeader), data = rows.FindIndex(named + 1, row => row.IsData && !IsUnits(row));

        // A title can look like a header, so the one nearest to the data counts.
        int header = data < 0 ? named
            : named >= 0 ? rows.FindLastIndex(data, IsHeader)
            : NamesLinksByNumber(rows, data) ? data
            : rows.FindLastIndex(data, row => !row.IsComment && row.Values == 0
                && (row.Width == rows[data].Width || (row.Width > rows[data].Width && NamesTime(row))));
        if (header < 0)
        {
            int first = rows.FindIndex(row => row.IsData || (!row.IsComment && LogTimes.IsTime(row[0])));
            return (null, data < 0 ? rows.Count : first);
        }

        header -= header > 0 && IsUnits(rows[header]) && NamesTime(rows[header - 1])
            && rows[header - 1].Width == rows[header].Width ? 1 : 0;
        return rows.ElementAtOrDefault(header + 1) is { } units && IsUnits(units)
            ? (rows[header] with { Cells = [.. rows[header].Cells.Select((name, i) => $"{name} {units[i]}".Trim())] }, header + 2)
            : (rows[header], header + 1);
    }

    private static bool NamesTime(LogRow row) => row.Cells.Any(name => ColumnNames.RoleOf(name) == ColumnRole.Time);

    private static bool IsHeader(LogRow row) =>
        row.Width >= 2 && row.Values == 0 && NamesTime(row) && row.Cells.Any(name => ColumnNames.RoleOf(name).IsSignal());

    private static bool IsUnits(LogRow row) => row.Cells.Any(ColumnUnit.IsBareDecibels)
        && row.Cells.All(cell => ColumnUnit.IsBareDecibels(cell) || !LogTimes.IsTime(cell));

    /// <summary>A header such as <c>time,10168,10280</c>.</summary>
    private static bool NamesLinksByNumber(List<LogRow> rows, int at) => at + 1 < rows.Count
        && ColumnNames.RoleOf(rows[at][0]) == ColumnRole.Time && !LogTimes.IsTime(rows[at][0]) && LogTimes.IsTime(rows[at + 1][0])
        && rows[at].Width >= rows[at + 1].Width;

    private int Fit() => Array.Find(Sample, row => row.IsData) is not { } first ? (Header is null ? -1 : 0)
        : Header is not null && IsHeader(Header) ? 3
        : first.Values == first.Width ? 2
        : 1;

    [GeneratedRegex("""\A\s*"?sep=([\t -!#-~])"?[,; ]*\n""", RegexOptions.IgnoreCase)]
    private static partial Regex Declaration();
}
