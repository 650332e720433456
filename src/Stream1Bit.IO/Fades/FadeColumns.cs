using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

/// <summary>Which columns of a log hold the time and the attenuation, and which the date if that stands apart.</summary>
internal sealed partial record FadeColumns(int Time, int Attenuation, int? Date = null)
{
    private const string Advice = "Name the two to use time_s and attenuation_db.";

    public static bool IsHeader(LogRow row) =>
        row.Width >= 2 && row.Values == 0 && row.Cells.Any(IsTime) && row.Cells.Any(name => IsFade(name) || IsLevel(name));

    public static bool IsUnits(LogRow row) => row.Values == 0 && row.Cells.Any(cell => Words(cell) is "db" or "dbm" or "db km");

    /// <summary>The seconds in the unit that a column's name states.</summary>
    public static decimal? UnitOf(string name) => Words(name).Split(' ').Select(word => word switch
    {
        "ns" or "nanoseconds" => 1e-9m,
        "us" or "µs" or "μs" or "usec" or "microseconds" => 1e-6m,
        "ms" or "msec" or "millis" or "millisecond" or "milliseconds" or "millisekunden" => 1e-3m,
        "s" or "sec" or "secs" or "second" or "seconds" or "sek" or "sekunden" or "secondes" or "segundos" => 1,
        "min" or "mins" or "minute" or "minutes" or "minuten" or "minutos" => 60,
        "h" or "hr" or "hrs" or "hour" or "hours" or "std" or "stunden" or "heures" or "horas" => 3600,
        "d" or "days" or "tage" => 86400,
        _ => (decimal?)null,
    }).LastOrDefault(unit => unit is not null);

    public static FadeColumns Choose(LogTable table, Warnings warnings)
    {
        LogRow first = table.Rows.Find(row => row.IsData) ?? table.Rows[0];
        if (table.Header is not { } header)
        {
            FadeColumns columns = first.Width == 2 ? new(0, 1)
                : first.Width == 3 && LogTimes.IsDate(first[0].Value) && LogTimes.IsClock(first[1].Value) ? new(1, 2, 0)
                : throw first.Whole.Refuse($"has {first.Width} columns and no header that names them. {Advice}");
            warnings.Add(first.File, "there is no header, so the columns are taken as time and attenuation in dB.");
            return columns;
        }

        int[] all = [.. Enumerable.Range(0, header.Cells.Length)];
        int[] Named(Func<string, bool> test) => [.. all.Where(column => test(header[column].Value))];
        int[] Holding(Func<string, bool> test) => [.. all.Where(column => test(first[column].Value))];
        int One(string what, params int[][] choices) => choices.FirstOrDefault(columns => columns.Length > 0) switch
        {
            [int only] => only,
            null => throw header.Whole.Refuse($"has no column of {what}. {Advice}"),
            int[] many => throw header.Whole.Refuse(
                $"has more than one column of {what}: {BadInput.List(many.Select(column => header[column].Value))}. {Advice}"),
        };

        int[] fades = Named(IsFade), dates = Holding(LogTimes.IsDate), stamps = Holding(LogTimes.IsStamp);
        if (fades.Length == 0 && Named(IsLevel) is [int level, ..])
        {
            throw header[level].Refuse(
                "is a level, a gain or a rate, not an attenuation. Give the dB below the clear-sky level, as attenuation_db.");
        }

        int[] values = [.. Holding(LogNumbers.IsNumber).Intersect(Named(name => name.Length > 0 && !IsTime(name)))];
        int fade = One(
            "attenuation",
            Named(name => Words(name) == "attenuation db"),
            fades,
            Named(name => Words(name).Split(' ').Contains("db")),
            header.Width == 2 ? [.. values.Where(column => column == 1)] : []);
        int time = One(
            "time",
            Named(name => Words(name) == "time s"),
            [.. Named(IsTime).Except(dates).Intersect(stamps)],
            [.. Named(IsTime).Except(dates)],
            [.. stamps.Except(dates)],
            dates,
            header.Width == 2 && fade == 1 && header[0].Value.Length > 0 ? [0] : []);
        if (fades.Length == 0 || !(IsTime(header[time].Value) || stamps.Contains(time)))
        {
            warnings.Add(header.File, header[fade].Say(
                $"is taken as the attenuation in dB, and {BadInput.Quote(header[time].Value)} as the time."));
        }

        return new(time, fade, dates.Length > 0 && LogTimes.IsClock(first[time].Value) ? One("dates", dates) : null);
    }

    private static string Words(string name) =>
        NonLetters().Replace(CamelHump().Replace(name.Replace("dB", " db", StringComparison.Ordinal), " "), " ")
            .Trim().ToLowerInvariant();

    private static bool IsTime(string name) => !IsFade(name) && !IsLevel(name)
        && (TimeName().IsMatch(Words(name)) || (Words(name).Split(' ').Length == 1 && UnitOf(name) is not null));

    private static bool IsFade(string name) => FadeName().IsMatch(Words(name)) && !IsLevel(name);

    private static bool IsLevel(string name) => LevelName().IsMatch(Words(name));

    [GeneratedRegex(@"[^\p{L}\p{M}]+")]
    private static partial Regex NonLetters();

    [GeneratedRegex(@"(?<=\p{Ll})(?=\p{Lu})")]
    private static partial Regex CamelHump();

    [GeneratedRegex(@"^t\b|time(?! ?zone)|zeit(?!zone)|\b(date|datum|elapsed|epoch|unix|utc|temps|heure|tiempo|tempo|hora|tijd)\b"
        + "|время|时间|時間|時刻")]
    private static partial Regex TimeName();

    [GeneratedRegex(@"\bat.{1,4}nua|\b(att|attn|atten|fade|fading|loss|demping|affaiblissement)\b|d.{0,2}mpfung|^a( rain)?( db)?$"
        + "|затухание|ослабление|衰减|減衰")]
    private static partial Regex FadeName();

    [GeneratedRegex(@"\b(db ?[mw]|rsl|rssi|rsrp|snr|sinr|cnr|mse|gain|margin|power|received|rx level|linear)\b|pegel|^level\b"
        + @"|\bdb (per )?km\b")]
    private static partial Regex LevelName();
}
