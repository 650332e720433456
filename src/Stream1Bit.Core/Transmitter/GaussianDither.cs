namespace Stream1Bit;

/// <summary>Adds d ~ CN(0, σ² I), fresh on every antenna of every vector.</summary>
public sealed class GaussianDither(long seed, double ditherDbm)
{
    /// <summary>The power that stands for no dither.</summary>
    public const double Off = DitherPower.Off;

    private readonly double _variance = Variance(ditherDbm);

    /// <summary>σ² = 10^((dBm − 30)/10).</summary>
    public static double Variance(double ditherDbm) => DitherPower.Variance(ditherDbm);

    /// <summary>x ← x + d.</summary>
    public void Apply(SignalTile transmitted)
    {
        if (_variance > 0)
        {
            GaussianNoise.Add(seed, RandomPurpose.Dither, _variance, transmitted);
        }
    }
}
