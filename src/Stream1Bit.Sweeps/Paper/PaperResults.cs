namespace Stream1Bit.Sweeps;

/// <summary>The paper's curves, picked from the rows of its sweeps.</summary>
internal sealed class PaperResults(IReadOnlyList<SweepRow> rows)
{
    /// <summary>Every curve of SER against dither power, each in rising order.</summary>
    public SweepRow[][] DitherCurves { get; } =
    [
        .. rows.Where(row => Value(row, "snr-db") == 5)
            .GroupBy(row => (Value(row, "tx"), Value(row, "rx"), Value(row, "streams"), row.Detector))
            .Select(curve => curve.OrderBy(row => Value(row, "dither-dbm")).ToArray()),
    ];

    public SweepRow[] BestByTx =>
        [.. DitherCurves.Where(curve => Has(curve[0], rx: 16, streams: 3)).Select(Best).OrderBy(row => Value(row, "tx"))];

    public SweepRow[] BySnr =>
    [
        .. rows.Where(row => Has(row, rx: 16, streams: 3) && Value(row, "tx") == 128 && Value(row, "dither-dbm") == 2)
            .OrderBy(row => Value(row, "snr-db")),
    ];

    public static double Value(SweepRow row, string option) => GridValues.Number(row.Settings[option]).GetValueOrDefault();

    public static SweepRow Best(SweepRow[] curve) => curve.MinBy(row => row.Ser.Mean)!;

    public SweepRow[] ByDither(int rx) =>
        [.. DitherCurves.SelectMany(curve => curve).Where(row => Value(row, "tx") == 128 && Value(row, "rx") == rx)];

    public SweepRow[] Curve(string detector, int rx, int streams) =>
        [.. ByDither(rx).Where(row => row.Detector == detector && Has(row, rx, streams))];

    private static bool Has(SweepRow row, int rx, int streams) => Value(row, "rx") == rx && Value(row, "streams") == streams;
}
