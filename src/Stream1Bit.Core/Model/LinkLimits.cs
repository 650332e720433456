namespace Stream1Bit;

/// <summary>The sizes and powers that a link may have.</summary>
internal static class LinkLimits
{
    public const int MostTx = 4096;
    public const int MostRx = 1024;
    public const int MostStreams = 16;

    public static void CheckSize(int tx, int rx, int streams)
    {
        Require.InRange("--tx", tx, 1, MostTx);
        Require.InRange("--rx", rx, 1, MostRx);
        Require.InRange("--streams", streams, 1, MostStreams);
        int most = Math.Min(tx, rx);
        Require.Together(
            streams <= most,
            $"--streams is {streams}, but {tx} transmit and {rx} receive antennas carry at most {most} streams: K <= min(N, M).");
    }

    public static void CheckPowers(double snrDb, double ditherDbm)
    {
        // Much higher, and float32 samples would round the noise away.
        Require.InRange("--snr-db", snrDb, -100, 100);
        if (ditherDbm != DitherPower.Off)
        {
            Require.InRange("--dither-dbm", ditherDbm, -100, 100);
        }
    }
}
