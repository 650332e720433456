namespace Stream1Bit.IO;

/// <summary>The names in our SigMF extension, which docs/recordings.md specifies.</summary>
internal static class RecordingFormat
{
    public const string Namespace = "stream1bit";
    public const int MajorVersion = 1;
    public const string Version = "1.0.0";

    public const string LinkKey = "stream1bit:link", GainKey = "stream1bit:gain", FilesKey = "stream1bit:files";
    public const string VersionKey = "stream1bit:version";

    public const string Blocks = ".blocks.npy", Channels = ".channel.npy";
    public const string Precoders = ".precoder.npy", Reference = ".reference.npy";

    public static string[] Companions(string basePath) =>
        [basePath + Blocks, basePath + Channels, basePath + Precoders, basePath + Reference];
}

/// <summary>One row of the blocks table: the link from position <paramref name="From"/> until the next row's.</summary>
internal readonly record struct RecordedBlock(
    long From, long Start, long Index, long Matrix, double SnrDb, double DitherDbm, CarrierEstimate? Carrier)
{
    public const int Columns = 10;

    public static RecordedBlock Parse(string path, double[] row)
    {
        bool isSound = row.Length == Columns && row[..4].All(value => value is >= 0 and <= 1L << 53) && row[1] <= row[0]
            && (row[6..].All(double.IsNaN) || row[6..].All(value => Math.Abs(value) <= 1L << 53));
        return isSound
            ? new((long)row[0], (long)row[1], (long)row[2], (long)row[3], row[4], row[5],
                double.IsNaN(row[6]) ? null : new(new((long)row[6], row[7], row[8]), row[9]))
            : throw BadInput.In(path, "the table of channel blocks is damaged.");
    }

    public double[] ToRow() =>
    [
        From, Start, Index, Matrix, SnrDb, DitherDbm,
        Carrier?.Phase.Origin ?? double.NaN, Carrier?.Phase.Cycles ?? double.NaN, Carrier?.Phase.Frequency ?? double.NaN,
        Carrier?.FrequencyDeviation ?? double.NaN,
    ];
}
