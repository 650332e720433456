namespace Stream1Bit.IO;

/// <summary>One row of the blocks table: the link from position <paramref name="From"/> until the next row's.</summary>
internal readonly record struct RecordedInterval(
    long From, long Start, long Index, long Matrix, double SnrDb, double DitherDbm, CarrierEstimate? Carrier)
{
    private const int FirstColumns = 10, ExtensionColumns = 9;

    /// <summary>Null in version 1.</summary>
    public RecordedMcs? Extension { get; init; }

    public static int Columns(int version) => version == 1 ? FirstColumns : FirstColumns + ExtensionColumns;

    public static RecordedInterval Parse(string path, double[] row)
    {
        bool isSound = row[..4].All(IsCount) && row[1] <= row[0]
            && (row[6..FirstColumns].All(double.IsNaN) || row[6..FirstColumns].All(value => Math.Abs(value) <= 1L << 53));
        RecordedMcs? extension = ParseExtension(row[FirstColumns..]);
        return isSound && (extension is not null || row.Length == FirstColumns)
            ? new((long)row[0], (long)row[1], (long)row[2], (long)row[3], row[4], row[5],
                double.IsNaN(row[6]) ? null : new(new((long)row[6], row[7], row[8]), row[9]))
            { Extension = extension }
            : throw Damaged(path);
    }

    public static InvalidInputException Damaged(string path) => BadInput.In(path, "the table of channel blocks is damaged.");

    public double[] ToRow() =>
    [
        From, Start, Index, Matrix, SnrDb, DitherDbm,
        Carrier?.Phase.Origin ?? double.NaN, Carrier?.Phase.Cycles ?? double.NaN, Carrier?.Phase.Frequency ?? double.NaN,
        Carrier?.FrequencyDeviation ?? double.NaN,
        .. Extension is var (mcs, grid, stateRow, nominalDb, estimationNoise)
            ? [mcs.Streams, mcs.Modulation.BitsPerSymbol, mcs.CodeRate ?? double.NaN, grid.First, grid.BlocksBefore,
                grid.Padding,
                stateRow, nominalDb, estimationNoise]
            : Array.Empty<double>(),
    ];

    private static bool IsCount(double value) => value is >= 0 and <= 1L << 53;

    private static RecordedMcs? ParseExtension(double[] cells)
    {
        const int MostPadding = 1 << 16;
        return cells is
            [
                >= 1 and <= LinkLimits.MostStreams and var streams, 2 or 4 or 6 or 8,
                double.NaN or (>= BlockFormat.LowestRate and <= BlockFormat.HighestRate),
                >= -(1L << 53) and <= 1L << 53 and var first,
                var before, >= 0 and <= MostPadding and var padding, var stateRow, >= -200 and <= 200 and var nominalDb,
                >= 0 and <= 1e30 and var noise,
            ]
            && IsCount(before) && IsCount(stateRow)
            ? new(
                new((int)streams, Constellation.All[(int)cells[1] / 2 - 1], double.IsNaN(cells[2]) ? null : cells[2]),
                new((long)first, (long)before, (int)padding), (long)stateRow, nominalDb, noise)
            : null;
    }
}

/// <summary>What version 2 adds to a row.</summary>
/// <param name="Mcs">The mode.</param>
/// <param name="Grid">Its code blocks.</param>
/// <param name="StateRow">The first of the rows that differ from this one only in code rate and blocks.</param>
/// <param name="NominalDb">The attenuation that the row's SNR allows for.</param>
/// <param name="EstimationNoise">What the error in H adds to the noise.</param>
internal readonly record struct RecordedMcs(
    Mcs Mcs, BlockGrid Grid, long StateRow, double NominalDb, double EstimationNoise);
