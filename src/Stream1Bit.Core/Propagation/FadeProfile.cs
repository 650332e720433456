using System.Runtime.InteropServices;

namespace Stream1Bit;

/// <summary>Attenuation against time: linear in dB between rows, with the first and the last row held.</summary>
public sealed class FadeProfile
{
    /// <summary>No link measures more. Logs mark a missing reading with such numbers as −999.</summary>
    internal const double MostDb = 200;

    private readonly List<(double Seconds, double AttenuationDb)> _rows;

    /// <summary>Copies rows that are in order of time. Two rows at one time are a sudden step.</summary>
    public FadeProfile(IEnumerable<(double Seconds, double AttenuationDb)> rows)
        : this((rows ?? throw new ArgumentNullException(nameof(rows))).ToList())
    {
    }

    private FadeProfile(List<(double Seconds, double AttenuationDb)> rows)
    {
        _rows = rows;
        Rows = _rows.AsReadOnly();
        Require.That(_rows.Count > 0, $"The fade has no rows.");
        LeastDb = _rows.Min(row => row.AttenuationDb);
        for (int row = 0; row < _rows.Count; row++)
        {
            (double seconds, double db) = _rows[row];
            string? fault = !double.IsFinite(seconds) ? Text.Of($"has the time {seconds}, which is not finite")
                : !(Math.Abs(db) <= MostDb) ? Text.Of($"has {db} dB, but must be within ±{MostDb} dB")
                : row > 0 && seconds < _rows[row - 1].Seconds ? Text.Of($"goes back to {seconds} s")
                : null;
            if (fault is not null)
            {
                throw new InvalidInputException(Text.Of($"Row {row + 1} of the fade {fault}."));
            }
        }
    }

    /// <summary>The rows, in order of time.</summary>
    public IReadOnlyList<(double Seconds, double AttenuationDb)> Rows { get; }

    internal double LeastDb { get; }

    /// <summary>The attenuation in dB. At the very time of a step, it is the later row's.</summary>
    public double AttenuationAt(double seconds)
    {
        ReadOnlySpan<(double Seconds, double AttenuationDb)> rows = CollectionsMarshal.AsSpan(_rows);
        int next = 0;
        for (int end = rows.Length; next < end;)
        {
            int middle = next + (end - next) / 2;
            (next, end) = rows[middle].Seconds <= seconds ? (middle + 1, end) : (next, middle);
        }

        if (next == 0 || next == rows.Length)
        {
            return rows[Math.Max(next - 1, 0)].AttenuationDb;
        }

        ((double start, double from), (double stop, double to)) = (rows[next - 1], rows[next]);
        return from + (to - from) * ((seconds - start) / (stop - start));
    }

    /// <summary>Keeps the list itself, as a copy of a long log would double its memory.</summary>
    internal static FadeProfile Adopt(List<(double Seconds, double AttenuationDb)> rows)
    {
        rows.TrimExcess();
        return new(rows);
    }
}
