namespace Stream1Bit.IO;

/// <summary>Reads a log of attenuation against time, as radios, scripts and spreadsheets export one.</summary>
public static class FadeFile
{
    /// <summary>Scintillation lifts a signal by less than this. A column that goes lower is a level or a gain.</summary>
    private const double LeastDb = -10;

    private static readonly HashSet<string> Missing =
        new(["", "-", "--", "nan", "nat", "na", "n/a", "#n/a", "#nv", "null", "none"], StringComparer.OrdinalIgnoreCase);

    /// <summary>Reads the log. What is ambiguous is refused, and <paramref name="warn"/> hears of each safe guess.</summary>
    /// <exception cref="InvalidInputException">The file is unusable. The message has the line, value and cause.</exception>
    public static FadeProfile Read(string path, Action<string>? warn = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        var warnings = new Warnings(warn);
        var table = LogTable.Parse(path, BadInput.Guard(path, () => LogText.Read(path, warnings)));
        if (table.Rows.Count == 0)
        {
            throw NoRows(path);
        }

        var columns = FadeColumns.Choose(table, warnings);
        (LogCell Time, LogCell Fade)[] readings = [.. Readings(table, columns, warnings)];
        if (readings.Length == 0)
        {
            throw NoRows(path);
        }

        LogCell[] times = [.. readings.Select(row => row.Time)], fades = [.. readings.Select(row => row.Fade)];
        char? mark = LogNumbers.MarkOf(fades) ?? (table.Delimiter == "," ? '.' : null);
        decimal[] seconds = LogTimes.Seconds(times, table.Header?[columns.Time].Value ?? "", mark, warnings);
        CheckOrder(times, seconds, warnings);
        return new(seconds.Select(time => (double)time).Zip(Attenuations(fades)));
    }

    private static InvalidInputException NoRows(string path) =>
        BadInput.In(path, "no row has both a time and an attenuation. The clean form has the header time_s,attenuation_db.");

    private static IEnumerable<(LogCell, LogCell)> Readings(LogTable table, FadeColumns columns, Warnings warnings)
    {
        int width = table.Header?.Cells.Length ?? columns.Attenuation + 1;
        long lastData = table.Rows.FindLast(row => !row.Comment && row[columns.Time].Value.Any(char.IsDigit))?.Line ?? 0;
        foreach (LogRow row in table.Rows.Where(row => !row.Comment))
        {
            (LogCell time, LogCell fade) = (row[columns.Time], row[columns.Attenuation]);
            if (row.Malformed)
            {
                throw row.Whole.Refuse("has a quotation mark that is not closed, or text after one.");
            }
            else if (!time.Value.Any(char.IsDigit) && !Missing.Contains(time.Value)
                && (!LogNumbers.IsNumber(fade.Value) || row.Line > lastData))
            {
                warnings.Add(row.File, row.Whole.Say("is a note or a summary. Such rows are skipped."));
            }
            else if (row.Width > width || (table.Delimiter == " " && row.Width < width && width > 2))
            {
                throw row.Whole.Refuse($"has {row.Width} cells, not {width}. Part the cells with semicolons.");
            }
            else if (row.Width == 1 && row.Values == 0 && char.IsDigit(row.Cells[0][0]))
            {
                throw row.Whole.Refuse("does not split into cells as the other rows do.");
            }
            else if (Missing.Contains(time.Value) || Missing.Contains(fade.Value))
            {
                warnings.Add(row.File, row.Whole.Say("lacks a time or an attenuation. Such rows are skipped."));
            }
            else
            {
                yield return (columns.Date is int date ? time with { Value = $"{row[date].Value} {time.Value}" } : time, fade);
            }
        }
    }

    private static void CheckOrder(LogCell[] times, decimal[] seconds, Warnings warnings)
    {
        for (int row = 1; row < times.Length; row++)
        {
            if (seconds[row] < seconds[row - 1])
            {
                throw times[row].Refuse($"goes back in time from {BadInput.Quote(times[row - 1].Value)}. "
                    + "Sort the rows, oldest first, or give dates and time zones if the clock was changed.");
            }

            if (row > 1 && seconds[row] == seconds[row - 2])
            {
                warnings.Add(times[row].File, times[row].Say("is in three rows or more. The outer two are played."));
            }
        }
    }

    private static double[] Attenuations(LogCell[] cells)
    {
        // No attenuation has thousands, so the only mark in 1.234 or 1,234 is the decimal one.
        double[] values = [.. cells.Select(
            cell => (double)LogNumbers.Parse(cell, () => cell.Value.Contains(',', StringComparison.Ordinal) ? ',' : '.'))];
        if (Array.FindIndex(values, value => Math.Abs(value) > FadeProfile.MostDb) is >= 0 and int wild)
        {
            throw cells[wild].Refuse("is no attenuation in dB. If it marks a missing reading, leave the cell empty.");
        }

        (double least, double most) = (values.Min(), values.Max());
        return least >= LeastDb && least >= -Math.Max(most, 1) ? values
            : throw cells[Array.IndexOf(values, least)].Refuse(
                "looks like a received level or a gain. Give the dB below the clear-sky level, which are positive in a fade.");
    }
}
