namespace Stream1Bit.IO;

/// <summary>A log's transmit level, which automatic power control raises in a fade.</summary>
/// <param name="Column">Where it stands.</param>
/// <param name="UsualDb">Its median.</param>
internal sealed record PowerControl(LogColumn Column, double UsualDb)
{
    /// <summary>Turns each row's transmit level into the dB by which it is above the usual one. Null if no row has one.</summary>
    public static PowerControl? Read(LogColumn column, LogReadings log, Action<string> tell)
    {
        var sentinels = new Sentinels(column, ColumnRole.Transmit, log, row => log.TransmitLevels[row]);
        Span<double> levels = log.TransmitLevels;
        for (int row = 0; row < levels.Length; row++)
        {
            levels[row] = sentinels.ToDecibels(levels[row], row);
        }

        sentinels.Tell(log, tell);
        int first = levels.IndexOfAnyExcept(double.NaN);
        if (first < 0)
        {
            tell($"{column} has no readings, so power control is not taken off.");
            return null;
        }

        double usual = Quantiles.Of(levels.Length, row => log.TransmitLevels[row]).Median, held = levels[first];
        int sign = ColumnNames.IsBackOff(column.Name) ? -1 : 1, lacking = 0, line = 0;
        for (int row = 0; row < levels.Length; row++)
        {
            if (double.IsNaN(levels[row]) && !double.IsNaN(log.Rows[row].Value))
            {
                line = lacking++ == 0 ? log.Lines[row] : line;
            }

            held = double.IsNaN(levels[row]) ? held : levels[row];
            levels[row] = sign * (held - usual);
        }

        if (lacking > 0)
        {
            tell(Text.Of($"line {line} has no transmit level, so the last one is held. Such rows: {lacking} in all."));
        }

        return new(column, usual);
    }
}
