using System.Runtime.InteropServices;

namespace Stream1Bit.IO;

/// <summary>Reads a log of attenuation, level or signal quality, as radios, scripts and spreadsheets export one.</summary>
public static class FadeFile
{
    /// <summary>Reads the log. What is ambiguous is refused, and <paramref name="warn"/> hears of each guess and gap.</summary>
    /// <exception cref="InvalidInputException">The file is unusable. The message has the line, value and cause.</exception>
    public static FadeProfile Read(string path, Action<string>? warn = null) => ReadWith(path, new(), warn);

    /// <summary>Reads the column and the link that <paramref name="options"/> name, against their baseline.</summary>
    /// <exception cref="InvalidInputException">The file is unusable. The message has the line, value and cause.</exception>
    public static FadeProfile ReadWith(string path, FadeReadOptions options, Action<string>? warn = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        ArgumentNullException.ThrowIfNull(options);
        Require.InRange("--fade-baseline", options.Baseline ?? 0, -300, 300);
        void Tell(string message) => warn?.Invoke($"{path}: {message}");

        var table = LogTable.Read(path, Tell);
        var columns = table.Sample.Length > 0 ? new FadeColumns(table, options, Tell) : throw NoRows(path);
        var links = new LogLinks(table, columns, Tell);
        LogColumn reading = Describe(columns.Reading, links, table);
        if (reading.Role == ColumnRole.Other && reading.Unit.Kind is UnitKind.Percent or UnitKind.Other)
        {
            throw BadInput.In(path, $"{reading} has a unit that cannot be turned into dB. Choose another column or series.");
        }

        if (reading != columns.Reading && reading.Role == ColumnRole.Attenuation)
        {
            Tell($"{reading} is taken as an attenuation in dB.");
        }

        ColumnRole role = reading.Role.IsSignal() ? reading.Role : ColumnRole.Unknown;
        bool followsTransmitter = role is ColumnRole.Level or ColumnRole.Quality or ColumnRole.Error
            || (role == ColumnRole.Unknown && reading.Sample.All(cell => cell.StartsWith('-')));
        LogColumn? transmit = options.TransmitColumn is null && followsTransmitter ? columns.FindTransmit() : columns.Transmit;

        var log = new LogReadings(table, columns, transmit, links, Tell);
        var sentinels = new Sentinels(reading, role, log, row => log.Rows[row].Value);
        Span<(double Seconds, double Value)> rows = CollectionsMarshal.AsSpan(log.Rows);
        for (int row = 0; row < rows.Length; row++)
        {
            rows[row].Value = sentinels.ToDecibels(rows[row].Value, row);
        }

        sentinels.Tell(log, Tell);
        if (log.Rows.TrueForAll(row => double.IsNaN(row.Value)))
        {
            throw NoRows(path);
        }

        log.Order(Tell);
        PowerControl? control = transmit is null ? null : PowerControl.Read(transmit, log, Tell);
        new ClearSky(log, reading, role, control).Subtract(options.Baseline, Tell);
        LogGaps.Tell(table, columns.Time, log, Tell);
        log.Rows.RemoveAll(row => double.IsNaN(row.Value));
        return FadeProfile.Adopt(log.Rows);
    }

    /// <summary>A column that is called only "Value" goes by the name of its series.</summary>
    private static LogColumn Describe(LogColumn reading, LogLinks links, LogTable table) =>
        reading.Role == ColumnRole.Unknown && ColumnNames.IsValue(reading.Name) && Array.Find(links.Labels, label =>
            ColumnNames.RoleOf(label).IsSignal() || ColumnUnit.Of(label).Kind != UnitKind.None) is { } series
            ? new(reading.Index, $"{reading.Name}: {series}", table.Sample)
            : reading;

    private static InvalidInputException NoRows(string path) =>
        BadInput.In(path, "no row has both a time and a reading. The clean form has the header time_s,attenuation_db.");
}
