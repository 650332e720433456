namespace Stream1Bit.IO;

/// <summary>Names the stretches of a log that have no reading: rows that lack one, and rows that are not there.</summary>
internal static class LogGaps
{
    private const int Named = 20;

    /// <summary>A radio that stops reporting this deep in a fade may have lost the link.</summary>
    private const double DeepDb = 10;

    /// <summary>Of rows whose values are attenuations, in order of time.</summary>
    public static void Tell(LogTable table, LogColumn time, LogReadings log, Action<string> tell)
    {
        var longest = new PriorityQueue<Gap, (bool, double, int)>();
        (int gaps, int rows, int deep, double seconds) = (0, 0, 0, 0);
        foreach (Gap gap in Find(log.Rows, LongestStep(log.Rows, log.HasTimestamps)))
        {
            longest.Enqueue(gap, (gap.EdgeDb >= DeepDb, gap.Seconds, -gap.Before));
            if (longest.Count > Named && longest.Dequeue() is var minor)
            {
                gaps++;
                rows += minor.Rows;
                deep += minor.EdgeDb >= DeepDb ? 1 : 0;
                seconds += minor.Seconds;
            }
        }

        Gap[] named = [.. longest.UnorderedItems.Select(item => item.Element).OrderBy(gap => gap.Before)];
        Dictionary<int, LogRow> quoted = table.RowsAt(named.SelectMany(gap => (int[])[gap.Before, gap.After])
            .Where(row => row >= 0 && row < log.Rows.Count).Select(row => log.Lines[row]));
        string At(int row) => Text.Of($"{BadInput.Quote(quoted[log.Lines[row]][time.Index])} (line {log.Lines[row]})");
        foreach (Gap gap in named)
        {
            string where = gap.Before < 0 ? $"a gap before the first reading, at {At(gap.After)}"
                : gap.After == log.Rows.Count ? $"a gap after the last reading, at {At(gap.Before)}"
                : $"a gap of {Span(gap.Seconds)} from {At(gap.Before)} to {At(gap.After)}, played as a straight line";
            string skipped = gap.Rows == 0 ? "No row was logged, or the clock was changed."
                : Text.Of($"Rows with a missing reading: {gap.Rows}, from line {log.Lines[gap.Before + 1]}.");
            string outage = Text.Of($" It borders on a fade of {gap.EdgeDb:0.#} dB, so it may be an outage.");
            tell($"there is {where}. {skipped}{(gap.EdgeDb >= DeepDb ? outage : "")}");
        }

        if (gaps > 0)
        {
            tell(Text.Of($"there are {gaps + Named} gaps in all. The other {gaps} last {Span(seconds)} together. ")
                + Text.Of($"Rows with a missing reading: {rows}. Gaps that may be outages: {deep}."));
        }
    }

    /// <summary>Where polls are even, one lost poll is a gap. Elsewhere, only a step far above the usual is.</summary>
    private static double LongestStep(List<(double Seconds, double Value)> rows, bool hasTimestamps)
    {
        // A few rows of plain seconds are the corners of a fade that someone drew, and may be even by chance.
        int fewestEven = hasTimestamps ? 3 : 20;
        double Step(int row) => rows[row + 1].Seconds - rows[row].Seconds is > 0 and double step ? step : double.NaN;
        (_, double usual, int steps) = Quantiles.Of(rows.Count - 1, Step);
        int even = Enumerable.Range(0, rows.Count - 1).Count(row => Math.Abs(Step(row) / usual - 1) < 0.25);
        return usual * (even >= fewestEven && 3 * even >= 2 * steps ? 1.75 : 10);
    }

    private static IEnumerable<Gap> Find(List<(double Seconds, double Value)> rows, double longestStep)
    {
        for (int before = -1, after = 0; after <= rows.Count; after++)
        {
            if (after == rows.Count || !double.IsNaN(rows[after].Value))
            {
                (var from, var to) = (rows[before < 0 ? after : before], rows[after == rows.Count ? before : after]);
                if (after > before + 1 || to.Seconds - from.Seconds > longestStep)
                {
                    yield return new(before, after, to.Seconds - from.Seconds, Math.Max(from.Value, to.Value));
                }

                before = after;
            }
        }
    }

    private static string Span(double seconds) => seconds switch
    {
        < 120 => Text.Of($"{seconds:G4} s"),
        < 4 * 3600 => Text.Of($"{seconds / 60:0.#} min"),
        _ => Text.Of($"{seconds / 3600:0.#} h"),
    };

    /// <summary>The rows on either side of a gap, which at an end of the log lie one beyond it.</summary>
    private readonly record struct Gap(int Before, int After, double Seconds, double EdgeDb)
    {
        public int Rows => After - Before - 1;
    }
}
