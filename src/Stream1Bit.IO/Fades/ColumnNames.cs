using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

/// <summary>What a column measures.</summary>
internal enum ColumnRole
{
    /// <summary>Its name does not say.</summary>
    Unknown,
    Time,
    Attenuation,

    /// <summary>A received level, such as RSL or RSSI.</summary>
    Level,

    /// <summary>SNR and its kin, which fall in a fade.</summary>
    Quality,

    /// <summary>MSE or EVM, which rise in a fade.</summary>
    Error,
    Gain,
    Transmit,

    /// <summary>Something that is no measure of the fade, such as packet loss or the noise floor.</summary>
    Other,
}

/// <summary>The words that radios and their managers use in headers.</summary>
internal static partial class ColumnNames
{
    private const RegexOptions Plain = RegexOptions.ExplicitCapture;

    public static bool IsSignal(this ColumnRole role) => role is >= ColumnRole.Attenuation and <= ColumnRole.Gain;

    /// <summary>The name in lower case, with one space between words, and without digits or marks.</summary>
    public static string Words(string name) => NonLetters().Replace(Split(name), " ").Trim();

    /// <summary>Its words and numbers, among which are those that tell one link's column from another's.</summary>
    public static string[] Tokens(string name) => [.. Token().Matches(Split(name)).Select(match => match.Value)];

    public static ColumnRole RoleOf(string name) => RoleOf(name, ColumnUnit.Of(name));

    /// <summary>The unit decides first, and the words choose among the roles that it allows.</summary>
    public static ColumnRole RoleOf(string name, ColumnUnit unit)
    {
        string words = Words(name);
        bool isTime = TimeName().IsMatch(words) || ColumnUnit.Seconds(words) is not null;
        bool isPower = unit.Kind is UnitKind.Dbm or UnitKind.Watts;
        if (unit.Kind is UnitKind.Percent or UnitKind.Other || (unit.Kind == UnitKind.None && CountName().IsMatch(words)))
        {
            return unit.Kind == UnitKind.Percent && words.Split(' ').Contains("evm") ? ColumnRole.Error
                : isTime && !FadeName().IsMatch(words) ? ColumnRole.Time
                : ColumnRole.Other;
        }

        return IsBackOff(name) ? ColumnRole.Transmit
            : QualityName().IsMatch(words) ? (SettingName().IsMatch(words) ? ColumnRole.Other : ColumnRole.Quality)
            : FadeName().IsMatch(words) && !NotFadeName().IsMatch(words) ? (isPower ? ColumnRole.Unknown : ColumnRole.Attenuation)
            : isTime && !unit.IsDecibels ? ColumnRole.Time
            : SettingName().IsMatch(words) || NotFadeName().IsMatch(words) || NoiseName().IsMatch(words) ? ColumnRole.Other
            : ErrorName().IsMatch(words) ? ColumnRole.Error
            : TransmitName().IsMatch(words) || (unit.Kind != UnitKind.None && TransmitSide().IsMatch(words)) ? ColumnRole.Transmit
            : LevelName().IsMatch(words) || isPower ? ColumnRole.Level
            : GainName().IsMatch(words) ? ColumnRole.Gain
            : ColumnRole.Unknown;
    }

    /// <summary>Whether it holds the dB by which power control lowers the transmit level.</summary>
    public static bool IsBackOff(string name) => BackOffName().IsMatch(Words(name));

    /// <summary>Whether it holds all that the path loses, and not only what the weather adds.</summary>
    public static bool IsTotalLoss(string name) =>
        Has(name, "total", "path", "pathloss", "link", "trsl", "tl", "pl", "streckendämpfung") && !Has(name, "rain", "excess");

    /// <summary>Whether it says only that the column holds the readings.</summary>
    public static bool IsValue(string name) => Has(name, "value", "wert", "mean", "avg", "average", "reading");

    /// <summary>Whether it can only be meant to name a link, as <c>cml_id</c> is.</summary>
    public static bool IsLink(string name) => LinkName().IsMatch(Words(name)) && !name.Any(char.IsDigit);

    /// <summary>Whether it might name a link, as <c>id</c> or <c>channel</c> might, or count the rows.</summary>
    public static bool IsLabel(string name) => name.Length == 0 || IsLink(name) || LabelName().IsMatch(Words(name));

    /// <summary>Whether it is a statistic or the far end's reading, and so gives way to a plainer column.</summary>
    public static bool IsSecondary(string name) => SecondaryName().IsMatch(Words(name));

    public static bool Has(string name, params ReadOnlySpan<string> words) => Words(name).Split(' ').ContainsAny(words);

    private static string Split(string name) =>
        CamelHump().Replace(name.Replace("dB", " db", StringComparison.Ordinal), " ").ToLowerInvariant();

    [GeneratedRegex(@"[^\p{L}\p{M}]+")]
    private static partial Regex NonLetters();

    [GeneratedRegex(@"[\p{L}\p{M}]+|\d+")]
    private static partial Regex Token();

    [GeneratedRegex(@"(?<=\p{Ll})(?=\p{Lu})")]
    private static partial Regex CamelHump();

    [GeneratedRegex(@"^t\b|^ts$|time(?! ?zone| rs[ls])|zeit(?!zone)"
        + @"|\b(date|datum|elapsed|epoch|unix|utc|temps|heure|tiempo|tempo|hora|tijd)\b|yymmdd|hhmm|время|时间|時間|時刻", Plain)]
    private static partial Regex TimeName();

    [GeneratedRegex(@"\bat.{1,4}nua|\b(att|attn|atten|fade|fading|(path)?loss|trsl|demping|affaiblissement)\b|d.{0,2}mpfung"
        + "|^a( rain)?( db)?$|затухание|ослабление|衰减|減衰", Plain)]
    private static partial Regex FadeName();

    [GeneratedRegex(@"\b(return loss|specific|(agc|antenna) gain)\b", Plain)]
    private static partial Regex NotFadeName();

    [GeneratedRegex(@"\b(rsl|rss|rsrp|rscp|rxl|rx ?(lev|lvl|pow|pwr|sig)|empfang)|pegel|^level\b|^rx( \w| dbm?)?$"
        + @"|\b(p ?rx|rxp|received?|signal|power|pwr|beacon|niveau|nivel|(input|carrier|if|rf) level)\b|уровень|电平", Plain)]
    private static partial Regex LevelName();

    [GeneratedRegex(@"\b((rx|dl|ul)?(si?nr|sni?r|sir|cnr|cinr|cnir)|cn|mer|rsrq|margin|quality|[sc] (i|no?)|e[sb] ?no?"
        + @"|(signal|carrier) (to )?(noise|interference))\b|rauschabstand", Plain)]
    private static partial Regex QualityName();

    [GeneratedRegex(@"\b([nr]?mse|evm|mean squared? error)\b", Plain)]
    private static partial Regex ErrorName();

    [GeneratedRegex(@"\b(gain|gewinn)\b", Plain)]
    private static partial Regex GainName();

    [GeneratedRegex(@"\b(tsl|p ?tx|txp|pout|eirp)\b|\b(tx|transmit(ted|ter)?|output|atpc) ?(lev|lvl|pow|pwr|sig)"
        + @"|sende(pegel|leistung)|^tx( \w)?$|^atpc( boost| offset| delta| gain)?$", Plain)]
    private static partial Regex TransmitName();

    [GeneratedRegex(@"\b(tx|transmit(ted|ter)?|atpc|output)\b", Plain)]
    private static partial Regex TransmitSide();

    [GeneratedRegex(@"\batpc (att|reduc|back)|\b(tx|power) back ?off", Plain)]
    private static partial Regex BackOffName();

    [GeneratedRegex(@"\b(packets?|pkts?|frames?|ping|icmp|bytes|bits|errors|count|events|duration|rate|loss (ratio|of)"
        + @"|(sync|lock) loss|temp|temperature|voltage|bars)\b|\b(status|state|alarm|flag)$", Plain)]
    private static partial Regex CountName();

    [GeneratedRegex(@"\b(threshold|target|limit|nominal|expected|required|configured|sensitivity|baseline|enabled?|mode)\b",
        Plain)]
    private static partial Regex SettingName();

    [GeneratedRegex(@"\b(noise|interference|xpd|xpi|xpic)\b|rausch", Plain)]
    private static partial Regex NoiseName();

    [GeneratedRegex(@"^((cml|sub|(sub)?link|hop|series|metric|site|station|device|host|radio|terminal|interface|strecke) ?){1,3}"
        + "(id|name|no|nr|number)?$", Plain)]
    private static partial Regex LinkName();

    [GeneratedRegex(@"\b(id|name|no|nr|index|row|sample|channel|sensor|node|ne|port|path|direction|pol|polari[sz]ation"
        + @"|freq|frequency|mac|ip|address|serial|antenna|source|object|carrier|unnamed)\b", Plain)]
    private static partial Regex LabelName();

    [GeneratedRegex(@"\b(raw|min|max|minimum|maximum|std|stdev|remote|far|peer|end|stop)\b|^(to|until|bis)$", Plain)]
    private static partial Regex SecondaryName();
}
