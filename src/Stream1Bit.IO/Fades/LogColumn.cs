namespace Stream1Bit.IO;

/// <summary>A column of a log, as its name and its first cells show it.</summary>
internal sealed class LogColumn
{
    public LogColumn(int index, string name, IEnumerable<LogRow> rows)
    {
        (Index, Name) = (index, name);
        Sample = [.. rows.Select(row => row[index]).Where(cell => !LogNumbers.IsMissing(cell))];
        Unit = ColumnUnit.Of(name);
        if (Unit.Kind == UnitKind.None && Array.Find(Sample, cell => LogNumbers.IsNumber(cell)) is { } number)
        {
            LogNumbers.Read(number, out ReadOnlySpan<char> suffix);
            Unit = Unit with { Kind = ColumnUnit.OfCell(suffix) };
        }

        Role = ColumnNames.RoleOf(name, Unit);

        // A number with a unit of time is no date. A date that reads as it stands needs no spelling out.
        if (Role is ColumnRole.Time or ColumnRole.Unknown or ColumnRole.Other && FirstTime is { } first
            && (Unit.TimeScale is null || !LogNumbers.IsNumber(first))
            && LogStamps.Instants(LogStamps.Start(first)) is (null, null))
        {
            Compact = CompactStamps.Forms
                .FirstOrDefault(form => AllTimes(cell => form(LogStamps.Start(cell).ToString()) is not null));
            ClockDigits = HoldsClocks(6) ? 6 : HoldsClocks(4) ? 4 : null;
        }
    }

    public int Index { get; }

    public string Name { get; }

    /// <summary>The first cells that are not missing.</summary>
    public string[] Sample { get; }

    public ColumnUnit Unit { get; }

    public ColumnRole Role { get; }

    /// <summary>If it holds such stamps as 202506141330, what spells them out.</summary>
    public Func<string, string?>? Compact { get; }

    /// <summary>If it could hold times of day as bare digits: 4 for hhmm, or 6 for hhmmss.</summary>
    public int? ClockDigits { get; }

    public bool HoldsText => Sample.Length > 0 && !Sample.Any(cell => LogNumbers.IsNumber(cell));

    public bool HoldsDates => FirstTime is { } cell && (LogStamps.IsDate(cell) || (Compact is not null && cell.Length == 8));

    public bool HoldsStamps => FirstTime is { } cell && LogStamps.IsStamp(LogStamps.Start(cell));

    public bool HoldsTimesOfDay => ClockDigits is not null || (FirstTime is { } cell && LogStamps.IsClock(LogStamps.Start(cell)));

    private string? FirstTime => Array.Find(Sample, LogTimes.IsTime);

    public override string ToString() => Name.Length > 0 ? BadInput.Quote(Name) : Text.Of($"column {Index + 1}");

    private bool AllTimes(Func<string, bool> test) => FirstTime is not null && Sample.Where(LogTimes.IsTime).All(test);

    // Leading zeros may be lost, and then only the name tells a time of day from a count of seconds.
    private bool HoldsClocks(int digits)
    {
        bool isNamed = ColumnNames.Has(Name, digits == 6 ? "hhmmss" : "hhmm");
        return AllTimes(cell => (cell.Length == digits || (isNamed && cell.Length < digits)) && cell.All(char.IsAsciiDigit)
            && CompactStamps.YearFirst("20000101" + cell.PadLeft(digits, '0')) is not null);
    }
}
