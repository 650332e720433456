using System.Runtime.InteropServices;

namespace Stream1Bit.IO;

/// <summary>One link's rows as numbers, in the order of the file. A row without a reading stays among them as NaN.</summary>
internal sealed class LogReadings
{
    private readonly LogTable _table;
    private readonly FadeColumns _columns;
    private readonly LogColumn? _transmit;
    private readonly LogTimes _times;
    private readonly List<double> _levels;
    private readonly List<int> _lines;
    private LogCell? _note, _unclear, _tall;
    private int _notes;
    private bool _hasPoints, _hasCommas;

    public LogReadings(LogTable table, FadeColumns columns, LogColumn? transmit, LogLinks links, Action<string> tell)
    {
        (_table, _columns, _transmit) = (table, columns, transmit);
        _times = new(columns.Time, columns.Date);
        Rows = new(table.MostRows);
        _lines = new(Rows.Capacity);
        _levels = new(transmit is null ? 0 : Rows.Capacity);
        Scan(links);
        char? mark = _hasPoints != _hasCommas ? (_hasPoints ? '.' : ',') : table.Delimiter == ',' ? '.' : null;
        if (_times.Settle(mark, tell))
        {
            Scan(links);
        }

        if (_note is { } note)
        {
            tell(note.Say(Text.Of($"is a note or a summary. Such rows are skipped: {_notes} in all.")));
        }

        if (_tall is { } tall)
        {
            tell(tall.Say("has a quoted cell that runs over several lines, which are read as one row."));
        }
    }

    /// <summary>The values are as the log has them, until later steps turn them into dB and then into attenuation.</summary>
    public List<(double Seconds, double Value)> Rows { get; }

    /// <summary>Each row's transmit level, if the log has them.</summary>
    public Span<double> TransmitLevels => CollectionsMarshal.AsSpan(_levels);

    public IReadOnlyList<int> Lines => _lines;

    public bool HasTimestamps => _times.AreStamps;

    /// <summary>Whether a row's time is such text as <c>Mean</c> or <c>Sums (of 60 values)</c>.</summary>
    public static bool IsNote(ReadOnlySpan<char> time) => time is not [>= '0' and <= '9', ..] && !LogNumbers.IsMissing(time)
        && (char.IsLetter(time[0]) ? !LogStamps.IsStamp(LogStamps.Start(time)) : !time.ContainsAnyInRange('0', '9'));

    /// <summary>Turns a log round if it is newest first, and counts timestamps from the first reading.</summary>
    public void Order(Action<string> tell)
    {
        Span<(double Seconds, double Value)> rows = CollectionsMarshal.AsSpan(Rows);
        static bool IsReading((double Seconds, double Value) row) => !double.IsNaN(row.Value);
        int way = Rows.FindLast(IsReading).Seconds < Rows.Find(IsReading).Seconds && !Rises(rows) ? -1 : 1;
        int? crowded = null;
        for (int row = 0, last = -1, before = -1; row < rows.Length; row++)
        {
            if (IsReading(rows[row]))
            {
                if (last >= 0 && way * (rows[row].Seconds - rows[last].Seconds) < 0)
                {
                    throw TimeAt(row).Refuse($"goes back in time from {BadInput.Quote(TimeAt(last).Value)}. Sort the rows, give "
                        + "dates and time zones if the clock was changed, or choose one link with --fade-link.");
                }

                crowded ??= before >= 0 && rows[row].Seconds == rows[before].Seconds ? row : null;
                before = last;
                last = row;
            }
        }

        if (crowded is int third)
        {
            tell(TimeAt(third).Say("is in three rows or more. The outer two are played."));
        }

        if (way < 0)
        {
            tell("the rows are newest first, and are played from the oldest.");
            Rows.Reverse();
            _lines.Reverse();
            _levels.Reverse();
        }

        // In decimal, so that 0.3 s less 0.1 s is 0.2 s.
        decimal origin = _times.AreStamps ? (decimal)Rows.Find(IsReading).Seconds : 0;
        for (int row = 0; row < rows.Length && origin != 0; row++)
        {
            rows[row].Seconds = IsReading(rows[row]) ? (double)((decimal)rows[row].Seconds - origin) : double.NaN;
        }
    }

    public LogCell CellAt(int row, LogColumn column) => _table.CellAt(_lines[row], column);

    private static bool Rises(ReadOnlySpan<(double Seconds, double Value)> rows)
    {
        double last = double.PositiveInfinity;
        foreach ((double seconds, double value) in rows)
        {
            if (!double.IsNaN(value) && seconds > last)
            {
                return true;
            }

            last = double.IsNaN(value) ? last : seconds;
        }

        return false;
    }

    private LogCell TimeAt(int row) => CellAt(row, _columns.Time);

    private void Scan(LogLinks links)
    {
        Rows.Clear();
        _lines.Clear();
        _levels.Clear();
        _notes = 0;
        _unclear = null;
        _table.Scan(row =>
        {
            if (links.Includes(row))
            {
                Add(row);
            }

            return true;
        });
    }

    private void Add(LogReader row)
    {
        ReadOnlySpan<char> time = row[_columns.Time.Index], reading = row[_columns.Reading.Index];
        if (IsNote(time))
        {
            // A word in place of the time, beside a number, is a summary only if no reading follows it.
            _notes++;
            _note ??= row.Copy().Whole;
            _unclear ??= LogNumbers.IsNumber(reading) ? row.Cell(time) : null;
            return;
        }

        int width = _columns.All.Length;
        if (row.Width > width || (_table.Delimiter == ' ' && row.Width < width && width > 2))
        {
            throw row.Copy().Whole.Refuse($"has {row.Width} cells, not {width}. Part the cells with semicolons.");
        }

        if (row.Width == 1 && char.IsDigit(row[0][0]) && row.Copy() is { Values: 0 } unsplit)
        {
            throw unsplit.Whole.Refuse("does not split into cells as the other rows do.");
        }

        bool hasTime = !LogNumbers.IsMissing(time);
        if (hasTime && _unclear is { } word)
        {
            throw word.Refuse("is not a time.");
        }

        bool isReading = hasTime && !LogNumbers.IsMissing(reading);
        Rows.Add(isReading ? (_times.Read(row), Number(row, _columns.Reading)) : (double.NaN, double.NaN));
        _lines.Add(row.Line);
        _tall ??= row.LastLine > row.Line ? row.Copy().Whole : null;
        if (_transmit is not null)
        {
            _levels.Add(isReading && !LogNumbers.IsMissing(row[_transmit.Index]) ? Number(row, _transmit) : double.NaN);
        }
    }

    private double Number(LogReader row, LogColumn column)
    {
        ReadOnlySpan<char> text = row[column.Index];
        (decimal? point, decimal? comma) = LogNumbers.Read(text, out ReadOnlySpan<char> suffix);
        UnitKind unit = ColumnUnit.OfCell(suffix);
        if ((point ?? comma) is null || unit == UnitKind.Other || (unit == UnitKind.Percent && column.Unit.Kind != unit))
        {
            throw row.Cell(text).Refuse("is not a number. If it marks a missing reading, leave the cell empty.");
        }

        _hasPoints |= comma is null;
        _hasCommas |= point is null;

        // No reading in dB has thousands, so the only mark in 1.234 or 1,234 is the decimal one. Hundredths may have them.
        bool isComma = text.Contains(',') != (column.Unit.IsDecibels && column.Unit.Steps >= 100);
        return (double)(isComma ? comma ?? point : point ?? comma)!.Value;
    }
}
