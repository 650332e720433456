using System.Buffers;
using System.Text;
using nietras.SeparatedValues;

namespace Stream1Bit.IO;

/// <summary>Walks the rows of a log that are not empty. It holds one row at a time, and allocates nothing for it.</summary>
internal sealed class LogReader(string file, ArraySegment<byte> text, char delimiter) : IDisposable
{
    private readonly SepReader _csv = new Sep(delimiter)
        .Reader(usual => usual with { HasHeader = false, DisableColCountCheck = true, Unescape = true, Trim = SepTrim.All })
        .From(new StreamReader(new MemoryStream(text.Array!, text.Offset, text.Count), Encoding.UTF8));

    private readonly ArrayBufferWriter<char> _cells = new();
    private readonly List<int> _ends = [];

    /// <summary>The line on which the row starts.</summary>
    public int Line { get; private set; }

    /// <summary>The line on which it ends, which is a later one if a quoted cell has a line break.</summary>
    public int LastLine { get; private set; }

    /// <summary>The cells up to the last that is not empty.</summary>
    public int Width { get; private set; }

    public bool IsComment { get; private set; }

    public ReadOnlySpan<char> this[int column] =>
        column < _ends.Count ? _cells.WrittenSpan[(column == 0 ? 0 : _ends[column - 1]).._ends[column]] : [];

    public bool Next()
    {
        for (Width = 0; Width == 0 && MoveNext();)
        {
            SepReader.Row row = _csv.Current;
            Line = LastLine + 1;
            LastLine = Line + row.Span.Count('\n');
            _cells.ResetWrittenCount();
            _ends.Clear();
            for (int column = 0; column < row.ColCount; column++)
            {
                ReadOnlySpan<char> cell = row[column].Span.Trim();
                Add((cell is ['=', '"', .., '"'] ? cell[1..] : cell).Trim("'\"").Trim());
            }
        }

        // A spreadsheet's errors start as comments do.
        IsComment = _cells.WrittenSpan is ['#' or '%', ..] or ['/', '/', ..] && !StartsWithError();
        return Width > 0;
    }

    public LogCell Cell(ReadOnlySpan<char> value) => new(file, Line, value.ToString());

    public LogRow Copy()
    {
        string[] cells = [.. Enumerable.Range(0, _ends.Count).Select(column => this[column].ToString())];
        cells[0] = IsComment ? cells[0].TrimStart('#', '%', '/', ' ') : cells[0];

        // Where spaces part the cells, a comment's mark is a cell of its own.
        return new(file, Line, delimiter == ' ' && cells[0].Length == 0 ? cells[1..] : cells, IsComment);
    }

    public void Dispose() => _csv.Dispose();

    private bool MoveNext()
    {
        try
        {
            return _csv.MoveNext();
        }
        catch (NotSupportedException error)
        {
            throw BadInput.In(file, Text.Of($"the row at line {LastLine + 1} is too long. Check its quotation marks."), error);
        }
    }

    private bool StartsWithError() => Width > 1 && delimiter != ' ' && LogNumbers.IsError(this[_ends.FindIndex(end => end > 0)]);

    private void Add(ReadOnlySpan<char> cell)
    {
        if (delimiter == ' ' && cell.IsEmpty)
        {
            return;
        }

        if (delimiter == ' ' && _ends.Count > 0 && Continues(this[_ends.Count - 1], cell))
        {
            _cells.Write(" ");
            _ends.RemoveAt(_ends.Count - 1);
        }

        _cells.Write(cell);
        _ends.Add(_cells.WrittenCount);
        Width = cell.IsEmpty ? Width : _ends.Count;
    }

    /// <summary>Where spaces part the cells, a unit belongs to its name and a time of day to its date.</summary>
    private static bool Continues(ReadOnlySpan<char> cell, ReadOnlySpan<char> word) => word[0] is '(' or '['
        || (word[^1] is ')' or ']' && !word.ContainsAny('(', '[') && cell.ContainsAny('(', '['))
        || (LogStamps.IsClock(word) && LogStamps.IsDate(cell))
        || (cell.Equals("date", StringComparison.OrdinalIgnoreCase) && word.Equals("time", StringComparison.OrdinalIgnoreCase));
}
