namespace Stream1Bit.IO;

/// <summary>
/// Turns a log's times into seconds, row by row. Some cells read two ways, by their decimal mark or by the order of day and
/// month. It follows both readings, and <see cref="Settle"/> takes the one that the whole column bears out.
/// </summary>
internal sealed class LogTimes(LogColumn column, LogColumn? date)
{
    private const decimal Day = LogStamps.Day;

    private readonly bool _endsLikeZone = EndsLikeZone(column.Sample);
    private readonly Reading[] _readings = [new(), new()];
    private Form? _form;
    private LogCell _first;
    private LogCell? _differs, _midnight;
    private bool _isRange, _isZoned;
    private decimal _lastClock, _days;
    private int _chosen;

    private enum Form
    {
        Number,
        Clock,
        Date,
    }

    /// <summary>Whether the times are points in the calendar or the day, which count from the first reading.</summary>
    public bool AreStamps => _form != Form.Number || _readings[_chosen].Origin != 0;

    /// <summary>Whether a cell could be a time, which any number could.</summary>
    public static bool IsTime(string text) =>
        LogStamps.Start(text) is var start && (LogNumbers.IsNumber(start) || LogStamps.IsStamp(start));

    public double Read(LogReader row)
    {
        ReadOnlySpan<char> text = row[column.Index];
        if (_form is null)
        {
            _first = row.Cell(text);
            _isRange = LogStamps.Start(text).Length < text.Length;
        }

        text = Spell(row, _endsLikeZone && text.Length > 6 ? text[..^6] : _isRange ? LogStamps.Start(text) : text);
        _form ??= LogStamps.IsClock(text) ? Form.Clock : date is not null || LogStamps.IsStamp(text) ? Form.Date : Form.Number;
        (decimal? one, decimal? other) =
            _form == Form.Number ? FromNumber(row, text) : _form == Form.Date ? FromDate(row, text) : FromClock(row, text);
        _differs ??= one is not null && other is not null && one != other ? row.Cell(text) : null;
        return (double)(_chosen == 0 ? one ?? other : other ?? one)!.Value;
    }

    /// <summary>Chooses between the two readings, and says whether the rows must be read again with the second.</summary>
    /// <param name="mark">The decimal mark of the rest of the file, if it shows one.</param>
    /// <param name="tell">Hears of each guess.</param>
    public bool Settle(char? mark, Action<string> tell)
    {
        (bool firstFits, bool secondFits) = (_readings[0].Fits, _readings[1].Fits);
        _chosen = !firstFits && secondFits ? 1 : 0;
        if (firstFits == secondFits && _differs is { } cell)
        {
            _chosen = _form == Form.Date
                ? throw cell.Refuse("may have the day or the month first, and the times differ. Write it as 2024-02-01.")
                : mark is null ? throw cell.Refuse(
                    "may have a decimal mark or a thousands mark, and no other cell tells which. Write more or fewer digits.")
                : mark == '.' ? 0 : 1;
            tell(cell.Say($"is read with '{mark}' as its decimal mark, like the rest of the file."));
        }

        if (_readings[_chosen].GuessedUnit is { } unit)
        {
            tell($"the times have no unit, and are taken as {unit}.");
        }

        if (date is null && column.Compact is not null && LogNumbers.IsNumber(_first.Value))
        {
            tell(_first.Say($"is read as the date and time {Expand(column, _first.Value)}."));
        }

        if (_isRange || _endsLikeZone)
        {
            tell(_first.Say("is a range. The start of each is its row's time."));
        }

        if (_midnight is { } past)
        {
            tell(past.Say("is taken to be across midnight from the row before."));
        }

        return _chosen == 1 && _differs is not null;
    }

    private static string Expand(LogColumn compact, ReadOnlySpan<char> text) =>
        compact.Compact!(text.ToString()) ?? text.ToString();

    /// <summary>What follows the time in <c>2025-06-14 13:00-13:15</c> is no zone if the next row starts there.</summary>
    private static bool EndsLikeZone(string[] cells) =>
        cells is [[.., ':', _, _, '-', _, _, ':', _, _] a, [.., ':', _, _, '-', _, _, ':', _, _] b, ..]
        && a.Length > 11 && b.Length > 11 && a[^5..] != b[^5..] && (a[^5..] == b[^11..^6] || b[^5..] == a[^11..^6]);

    /// <summary>Spells out bare digits, and puts a date from another column in front.</summary>
    private ReadOnlySpan<char> Spell(LogReader row, ReadOnlySpan<char> text)
    {
        if (date is null)
        {
            return column.Compact is null ? text : Expand(column, text);
        }

        if (column.ClockDigits is int digits)
        {
            text = string.Join(':', text.ToString().PadLeft(digits, '0').Chunk(2).Select(pair => new string(pair)));
        }

        return $"{(date.Compact is null ? row[date.Index] : Expand(date, row[date.Index]).Split('T')[0])} {text}";
    }

    private (decimal?, decimal?) FromNumber(LogReader row, ReadOnlySpan<char> text)
    {
        (decimal? point, decimal? comma) = LogNumbers.Read(text, out ReadOnlySpan<char> suffix);
        decimal? unit = suffix.IsEmpty ? column.Unit.TimeScale : ColumnUnit.Seconds(suffix);
        if ((point ?? comma) is null || (unit is null && !suffix.IsEmpty))
        {
            throw row.Cell(text).Refuse("is not a number.");
        }

        _readings[0].Fits &= point is not null;
        _readings[1].Fits &= comma is not null;
        decimal one = _readings[0].FromNumber((point ?? comma)!.Value, unit, _first);
        return (one, _readings[1].FromNumber((comma ?? point)!.Value, unit, _first));
    }

    private (decimal?, decimal?) FromDate(LogReader row, ReadOnlySpan<char> text)
    {
        (decimal? dayFirst, decimal? monthFirst) = LogStamps.Instants(text);
        if ((dayFirst ?? monthFirst) is null && CompactStamps.YearFirst(text.ToString()) is { } expanded)
        {
            text = expanded;
            (dayFirst, monthFirst) = LogStamps.Instants(text);
        }

        (dayFirst, monthFirst) = (_readings[0].FromFirst(dayFirst), _readings[1].FromFirst(monthFirst));
        _isZoned = row.Line == _first.Line ? LogStamps.HasZone(text) : _isZoned;
        return (dayFirst ?? monthFirst) is null
            ? throw row.Cell(text).Refuse("is not a date and time that fits the other rows. Write it as 2024-02-01 13:30:00.")
            : LogStamps.HasZone(text) != _isZoned
            ? throw row.Cell(text).Refuse("and the first row do not both state a time zone. Give one in every row or in none.")
            : (dayFirst, monthFirst);
    }

    private (decimal?, decimal?) FromClock(LogReader row, ReadOnlySpan<char> text)
    {
        bool Says(string form) => column.Name.Contains(form, StringComparison.OrdinalIgnoreCase);
        (decimal time, bool isShort) =
            LogStamps.TimeOfDay(text.ToString()) ?? throw row.Cell(text).Refuse("is not a time of day, as the first row's is.");
        if (isShort && !Says("h:mm"))
        {
            time = Says("m:ss") || text.ContainsAny('.', ',') ? time / 60 : throw row.Cell(text).Refuse(
                "may be hours and minutes or minutes and seconds. Add (hh:mm) or (mm:ss) to the column's name.");
        }

        // A log that is newest first passes midnight backwards. Only the rows before can show that it is.
        decimal back = row.Line == _first.Line ? 0 : _lastClock - time;
        bool mayRunBack = _lastClock + _days <= _readings[0].Origin && _lastClock < Day && column.Sample.Length > 2;
        if (Math.Abs(back) is > Day - 2 * LogStamps.Hour and < Day && (back > 0 || mayRunBack))
        {
            _days += Math.Sign(back) * Day;
            _midnight ??= row.Cell(text);
        }

        _lastClock = time;
        return (_readings[0].FromFirst(time + _days), null);
    }

    /// <summary>One of the two ways to read the column.</summary>
    private sealed class Reading
    {
        private decimal _unit;
        private bool _mayBeDays;

        /// <summary>The seconds that are taken off every time.</summary>
        public decimal? Origin { get; private set; }

        /// <summary>Whether every row so far can be read this way.</summary>
        public bool Fits { get; set; } = true;

        public string? GuessedUnit { get; private set; }

        public decimal? FromFirst(decimal? seconds)
        {
            Origin ??= seconds;
            Fits &= seconds is not null;
            return Fits ? seconds - Origin : null;
        }

        public decimal FromNumber(decimal value, decimal? unit, LogCell first)
        {
            if (Origin is null)
            {
                bool isSerial = value is > 36_000 and < 60_000, isUnix = value >= 5e8m;
                _unit = unit ?? value switch { >= 5e17m => 1e-9m, >= 5e14m => 1e-6m, >= 5e11m => 1e-3m, _ => 1 };
                _mayBeDays = isSerial && unit is null;

                // Unix time shows its unit, but only if that puts it between 1985 and 2040.
                GuessedUnit = unit is not null || value * _unit is >= 5e8m and < 2.2e9m ? null
                    : _unit switch { 1 => "seconds", 1e-3m => "milliseconds", 1e-6m => "microseconds", _ => "nanoseconds" };
                Origin = isUnix || (isSerial && unit == Day) ? value * _unit : 0;
            }

            return _mayBeDays && value != decimal.Round(value, 3)
                ? throw first.Refuse("may be seconds or a spreadsheet's count of days. Name the column time_s or time_days.")
                : value * (unit ?? _unit) - Origin.Value;
        }
    }
}
