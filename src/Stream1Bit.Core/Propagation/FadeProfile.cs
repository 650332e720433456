namespace Stream1Bit;

/// <summary>Attenuation against time: linear in dB between rows, with the first and the last row held.</summary>
public sealed class FadeProfile
{
    /// <summary>No link measures more. Logs mark a missing reading with such numbers as −999.</summary>
    internal const double MostDb = 200;

    private readonly (double Seconds, double AttenuationDb)[] _rows;

    /// <summary>Copies rows that are in order of time. Two rows at one time are a sudden step.</summary>
    public FadeProfile(IEnumerable<(double Seconds, double AttenuationDb)> rows)
    {
        ArgumentNullException.ThrowIfNull(rows);
        _rows = [.. rows];
        Rows = _rows.AsReadOnly();
        Require.That(_rows.Length > 0, $"The fade has no rows.");
        LeastDb = _rows.Min(row => row.AttenuationDb);
        for (int row = 0; row < _rows.Length; row++)
        {
            (double seconds, double db) = _rows[row];
            Require.That(double.IsFinite(seconds), $"Row {row + 1} of the fade has the time {seconds}, which is not finite.");
            Require.That(Math.Abs(db) <= MostDb, $"Row {row + 1} of the fade has {db} dB, but must be within ±{MostDb} dB.");
            Require.That(row == 0 || seconds >= _rows[row - 1].Seconds, $"Row {row + 1} of the fade goes back to {seconds} s.");
        }
    }

    /// <summary>The rows, in order of time.</summary>
    public IReadOnlyList<(double Seconds, double AttenuationDb)> Rows { get; }

    internal double LeastDb { get; }

    /// <summary>The attenuation in dB. At the very time of a step, it is the later row's.</summary>
    public double AttenuationAt(double seconds)
    {
        int next = 0;
        for (int end = _rows.Length; next < end;)
        {
            int middle = next + (end - next) / 2;
            (next, end) = _rows[middle].Seconds <= seconds ? (middle + 1, end) : (next, middle);
        }

        if (next == 0 || next == _rows.Length)
        {
            return _rows[Math.Max(next - 1, 0)].AttenuationDb;
        }

        ((double start, double from), (double stop, double to)) = (_rows[next - 1], _rows[next]);
        return from + (to - from) * ((seconds - start) / (stop - start));
    }
}
