using System.Runtime.InteropServices;

namespace Stream1Bit.IO;

/// <summary>Turns readings in dB into attenuation: the dB below what the link reads under a clear sky.</summary>
internal sealed class ClearSky(LogReadings log, LogColumn column, ColumnRole role, PowerControl? control)
{
    /// <summary>An attenuation that never falls under this may still hold the path's own loss.</summary>
    public const double LeastPathLossDb = 30;

    /// <summary>One that never falls under this does, whatever its name: no link would work through so long a fade.</summary>
    private const double SurePathLossDb = 50;

    /// <summary>Scintillation lifts a signal by less than this. A column that goes lower is a level or a gain.</summary>
    private const double LeastDb = -10;

    /// <summary>The median is in the fade if a tenth of the readings beat it by more. Real links drift by up to 2 dB.</summary>
    private const double DriftDb = 3;

    /// <summary>A shorter log is taken to be cut out around its event.</summary>
    private const int FewestForMedian = 30;

    private IEnumerable<double> Values => log.Rows.Select(row => row.Value).Where(value => !double.IsNaN(value));

    public void Subtract(double? baseline, Action<string> tell)
    {
        (double least, double most) = (Values.Min(), Values.Max());
        (string what, int sign) = Describe(least, most);
        string unit = column.Unit.Kind == UnitKind.Watts || ColumnNames.Has(column.Name, "dbm", "cdbm", "bm")
            || (role == ColumnRole.Level && most < 0 && !ColumnNames.Has(column.Name, "db")) ? "dBm" : "dB";
        string taken = $"{column} is taken as {what}" + (column.Unit.Kind == UnitKind.None ? $" in {unit}" : "")
            + (column.Unit.IsScaled ? Text.Of($", in steps of {1 / column.Unit.Steps:G4} dB") : "")
            + (control is null ? "." : $", net of the transmit level {control.Column}.");
        if (sign < 0 || role is ColumnRole.Level or ColumnRole.Error || control is not null || baseline is not null
            || HoldsPathLoss(least, most))
        {
            tell($"{taken} {Rebase(sign, unit, baseline)}");
        }
        else if (least >= LeastPathLossDb)
        {
            tell(Text.Of($"{taken} It never falls under {least:0.##} dB, yet no clear-sky level is taken off. ")
                + "--fade-baseline sets one.");
        }
        else if (column.Role != ColumnRole.Attenuation || column.Unit.IsScaled)
        {
            tell(taken);
        }
    }

    /// <summary>What the column is, and 1 if it rises in a fade or −1 if it falls.</summary>
    private (string What, int Sign) Describe(double least, double most) => role switch
    {
        // No receiver takes a third of a watt, and no demodulator works with more error than signal.
        ColumnRole.Level when least > 25 && ColumnNames.Has(column.Name, "dbm") => ("a received level without its minus sign", 1),
        ColumnRole.Level => ("a received level", -1),
        ColumnRole.Error when Spread().Median > 0 => ("an error without its minus sign", -1),
        ColumnRole.Error => ("an error", 1),
        ColumnRole.Quality => ("a signal quality", -1),
        ColumnRole.Gain => ("a gain", -1),
        _ when least >= LeastDb && least >= -Math.Max(most, 1) => ("an attenuation", 1),
        _ when most <= -LeastDb && Spread().Median <= 0 => ("a negative level or gain", -1),
        _ => throw log.CellAt(log.Rows.FindIndex(row => row.Value == least), column).Refuse(
            "is too low for an attenuation. If the column is a level or an SNR, say so in its name."),
    };

    private bool HoldsPathLoss(double least, double most) => most > FadeProfile.MostDb
        || (ColumnNames.IsTotalLoss(column.Name) ? least >= LeastPathLossDb
            : least >= SurePathLossDb && most > least && ColumnNames.Words(column.Name) != "attenuation db");

    private Quantiles Spread() => Quantiles.Of(log.Rows.Count, row => log.Rows[row].Value);

    /// <summary>Takes off power control and the baseline, and says which baseline that was.</summary>
    private string Rebase(int sign, string unit, double? baseline)
    {
        // Each value becomes a loss first, which rises in a fade.
        Span<(double Seconds, double Value)> rows = CollectionsMarshal.AsSpan(log.Rows);
        for (int row = 0; row < rows.Length; row++)
        {
            rows[row].Value = sign * rows[row].Value + (control is null ? 0 : log.TransmitLevels[row]);
        }

        (double decile, double median, int count) = Spread();
        double? sent = sign < 0 && unit == "dBm" && control is not null && !ColumnNames.IsBackOff(control.Column.Name)
            ? control.UsualDb
            : null;
        (double clear, string source) = baseline switch
        {
            > 0 when sent is not null => (baseline.Value - sent.Value, "as given"),
            not null => (sign * baseline.Value, "as given"),
            _ when count >= FewestForMedian && median - decile <= DriftDb => (median, "the median"),
            _ => (decile, "which the best tenth of the readings reach"),
        };
        for (int row = 0; row < rows.Length; row++)
        {
            // Rounded, so that 0.3 dB less 0.1 dB is 0.2 dB. Adding 0 turns −0 into 0.
            rows[row].Value = Math.Round(rows[row].Value - clear, 9) + 0;
        }

        if (log.Rows.FindIndex(row => Math.Abs(row.Value) > FadeProfile.MostDb) is >= 0 and int wild)
        {
            throw log.CellAt(wild, column).Refuse("is more than 200 dB from the baseline. Check it, and --fade-baseline.");
        }

        return Text.Of($"The clear-sky baseline is {sign * clear + 0:0.##} {unit}")
            + (sent is null ? "" : Text.Of($" when {sent:0.##} dBm is sent (a loss of {clear + sent:0.##} dB)"))
            + Text.Of($", {source}. The fade runs from {Values.Min():0.##} to {Values.Max():0.##} dB.")
            + (baseline is null ? " --fade-baseline sets another baseline." : "");
    }
}
