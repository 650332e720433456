using System.Globalization;

namespace Stream1Bit.IO;

/// <summary>Chooses the columns of a log that hold the time, the reading to play, and the transmit level.</summary>
internal sealed class FadeColumns
{
    private readonly LogCell _header;
    private readonly Action<string> _tell;

    public FadeColumns(LogTable table, FadeReadOptions options, Action<string> tell)
    {
        LogRow first = Array.Find(table.Sample, row => row.IsData) ?? table.Sample[0];
        _header = (table.Header ?? first).Whole;
        _tell = tell;
        Link = options.Link;
        All = [.. Enumerable.Range(0, table.Header?.Cells.Length ?? first.Width)
            .Select(index => new LogColumn(index, table.Header?[index] ?? "", table.Sample))];
        LogColumn? chosen = options.Column is { } name ? Named("--fade-column", name) : null;
        if (table.Header is null)
        {
            Date = All is [{ HoldsDates: true } date, { HoldsTimesOfDay: true }, _, ..] ? date : null;
            int time = Date is null ? 0 : 1;
            Reading = chosen ?? (All.Length == time + 2 ? All[^1]
                : throw _header.Refuse($"has {All.Length} columns and no header that names them. Give --fade-column a number."));
            Time = All[time];
            tell($"there is no header, so {Time} is taken as the time and {Reading} as the reading in dB.");
        }
        else
        {
            Time = ChooseTime(chosen);
            LogColumn[] dates = Where(column => column.HoldsDates && column != Time);
            Date = Time.HoldsTimesOfDay && dates.Length > 0 ? One("dates", "Leave one out.", dates) : null;
            Reading = chosen ?? ChooseReading();
        }

        if (Reading == Time || Reading == Date)
        {
            throw _header.Refuse($"has its times in {Reading}. Give --fade-column another.");
        }

        Transmit = options.TransmitColumn is { } transmit && !Quantity.IsWord(transmit, "none")
            ? Named("--fade-tx-column", transmit)
            : null;
    }

    public LogColumn[] All { get; }

    public LogColumn Time { get; }

    /// <summary>The date, if it stands apart from the time of day.</summary>
    public LogColumn? Date { get; }

    public LogColumn Reading { get; }

    /// <summary>The transmit level, if a flag names it.</summary>
    public LogColumn? Transmit { get; }

    /// <summary>The link that was asked for, unless that has chosen among columns.</summary>
    public string? Link { get; private set; }

    /// <summary>The transmit level that belongs to the reading: the one whose name has most in common with it.</summary>
    public LogColumn? FindTransmit()
    {
        // A column that is called only "ATPC" may just say whether that is on.
        static bool IsSwitch(LogColumn column) => column.HoldsText
            || (ColumnNames.Words(column.Name) == "atpc" && column.Sample.All(cell => cell is "0" or "1" or "2"));

        LogColumn[] found = Where(column => column.Role == ColumnRole.Transmit && !IsSwitch(column) && column != Reading);
        int best = found.Select(column => Kinship(Reading, column)).DefaultIfEmpty().Max();
        LogColumn[] own = [.. found.Where(column => Kinship(Reading, column) == best
            && All.All(other => other.Role != Reading.Role || Kinship(other, column) <= best))];
        if (own.Length == 0)
        {
            TellIf(found.Length > 0, $"{List(found)} seems another link's, so is not taken off. --fade-tx-column names one.");
            return null;
        }

        own = Prefer(Plainest(own), column => !ColumnNames.Has(column.Name, "atpc"));
        return One("transmit levels", "Choose one, or none, with --fade-tx-column.", own);
    }

    /// <summary>A level is heard from the far end's transmitter, and is at its least when that is at its most.</summary>
    private static int Kinship(LogColumn reading, LogColumn transmit)
    {
        static IEnumerable<string> Tags(LogColumn column) => ColumnNames.Tokens(column.Name)
            .Select(word => word switch { "far" or "peer" => "remote", "maximum" => "max", "minimum" => "min", _ => word })
            .Except(["db", "dbm", "level", "power", "signal", "local", "near"]);

        string[] own = [.. Tags(reading).Select(word => word switch { "min" => "max", "max" => "min", _ => word })];
        string[] theirs = [.. Tags(transmit)];
        bool faces = own.Contains("remote") != theirs.Contains("remote");
        return 2 * own.Intersect(theirs).Count(word => word != "remote") + (faces ? 1 : 0);
    }

    private static LogColumn[] Prefer(LogColumn[] columns, Func<LogColumn, bool> test) =>
        columns.Any(test) ? [.. columns.Where(test)] : columns;

    private static LogColumn[] Plainest(LogColumn[] columns) => Prefer(columns, column => !ColumnNames.IsSecondary(column.Name));

    private static bool Mentions(LogColumn column, string words) =>
        ColumnNames.Tokens(words) is { Length: > 0 } tokens && !tokens.Except(ColumnNames.Tokens(column.Name)).Any();

    private static string List(IEnumerable<LogColumn> columns) => BadInput.List(columns.Select(column => column.Name));

    private static LogColumn[] First(params LogColumn[][] choices) => Array.Find(choices, columns => columns.Length > 0) ?? [];

    private LogColumn[] Where(Func<LogColumn, bool> test) => [.. All.Where(test)];

    private LogColumn One(string what, string advice, LogColumn[] columns) => columns switch
    {
        [var only] => only,
        [] => throw _header.Refuse($"has no column of {what}. {advice}"),
        _ => throw _header.Refuse($"has more than one column of {what}: {List(columns)}. {advice}"),
    };

    private LogColumn Named(string flag, string name)
    {
        LogColumn[] found = First(
            Where(column => column.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase)),
            Where(column => (column.Index + 1).ToString(CultureInfo.InvariantCulture) == name),
            Where(column => Mentions(column, name)));
        if (found.Length > 1 && Link is { } link && found.Where(column => Mentions(column, link)).ToArray() is [var own])
        {
            Link = null;
            return own;
        }

        return One($"the name {BadInput.Quote(name)}", $"Give {flag} a whole name, or a number up to {All.Length}.", found);
    }

    private LogColumn ChooseTime(LogColumn? reading)
    {
        LogColumn[] named = Where(column => column.Role == ColumnRole.Time && !column.HoldsDates && column != reading);
        LogColumn[] times = First(
            Where(column => ColumnNames.Words(column.Name) == "time s"),
            [.. named.Where(column => column.HoldsStamps)],
            named,
            Where(column => column.HoldsStamps && !column.HoldsDates),
            Where(column => column.HoldsDates),
            Where(column => column.Compact is not null),
            All is [{ Name.Length: > 0 } first, _, ..] && All.Count(column => column.Name.Length > 0) == 2
                && !first.Role.IsSignal() ? [first] : []);
        LogColumn time = One("time", "Name the one to use time_s.", Plainest(times));
        TellIf(times.Length > 1 || !(time.Role == ColumnRole.Time || time.HoldsStamps), $"{time} is taken as the time.");
        return time;
    }

    private LogColumn ChooseReading()
    {
        // "A" is the symbol of attenuation, but beside "B" it names a link. A bare "loss" may count packets.
        bool hasB = All.Any(column => ColumnNames.Words(column.Name) is "b" or "b db");
        ColumnRole RoleOf(LogColumn column) =>
            hasB && ColumnNames.Words(column.Name) is "a" or "a db" ? ColumnRole.Unknown : column.Role;
        static bool IsVague(LogColumn column) => column.Unit.Kind == UnitKind.None && ColumnNames.Words(column.Name) == "loss";
        static bool IsNoLabel(LogColumn column) => !ColumnNames.IsLabel(column.Name) || column.Name.Any(char.IsDigit);
        static bool IsValue(LogColumn column) => ColumnNames.IsValue(column.Name);

        LogColumn[] free = Where(column => column != Time && column != Date && !column.HoldsText);
        LogColumn[] Of(ColumnRole role) => [.. free.Where(column => RoleOf(column) == role)];
        LogColumn[] levels = First(Of(ColumnRole.Level), Of(ColumnRole.Quality), Of(ColumnRole.Error), Of(ColumnRole.Gain));
        LogColumn[] unknown = [.. Of(ColumnRole.Unknown).Where(column => column.Name.Length > 0)];
        LogColumn[] rivals = First(
            Where(column => ColumnNames.Words(column.Name) == "attenuation db" && column.Role == ColumnRole.Attenuation),
            [.. Of(ColumnRole.Attenuation).Where(column => !IsVague(column))],
            levels.Any(column => column.Unit.Kind != UnitKind.None) ? levels : [],
            Of(ColumnRole.Attenuation),
            levels,
            Prefer(Prefer(Prefer(unknown, column => column.Unit.IsDecibels), IsNoLabel), IsValue),
            Where(column => column.Role.IsSignal()));
        if (rivals.Length > 1 && Link is { } link && rivals.Any(column => Mentions(column, link)))
        {
            rivals = [.. rivals.Where(column => Mentions(column, link))];
            Link = null;
        }

        LogColumn[] best = Prefer(rivals, column => column.Unit.Kind != UnitKind.None);
        LogColumn reading = One(
            "attenuation, level or signal quality",
            rivals.Length > 0 ? "Choose one with --fade-column." : "It needs one in dB or dBm, such as attenuation_db.",
            Plainest(best));
        TellIf(rivals.Length > 1, $"{reading} is played, not {List(rivals.Except([reading]))}. --fade-column picks another.");
        return reading;
    }

    private void TellIf(bool condition, string message)
    {
        if (condition)
        {
            _tell(message);
        }
    }
}
