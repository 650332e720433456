namespace Stream1Bit;

/// <summary>The unit in which the dither is given.</summary>
internal static class DitherPower
{
    public const double Off = double.NegativeInfinity;

    /// <summary>σ² = 10^((dBm − 30)/10).</summary>
    public static double Variance(double dbm) => Math.Pow(10, (dbm - 30) / 10);
}
