namespace Stream1Bit;

/// <summary>How many symbols and bits were compared, and how many were wrong.</summary>
/// <param name="Symbols">The symbols compared.</param>
/// <param name="SymbolErrors">Those that were wrong.</param>
/// <param name="Bits">The bits compared.</param>
/// <param name="BitErrors">Those that were wrong.</param>
public readonly record struct ErrorCounts(long Symbols, long SymbolErrors, long Bits, long BitErrors)
{
    /// <summary>The symbol error rate, or null if nothing was compared.</summary>
    public double? Ser => Symbols > 0 ? (double)SymbolErrors / Symbols : null;

    /// <summary>The bit error rate, or null if nothing was compared.</summary>
    public double? Ber => Bits > 0 ? (double)BitErrors / Bits : null;

    /// <summary>
    /// A 95% Wilson interval for the BER on the channels that were seen. Bits of one vector tend to fail together,
    /// so the number of trials is divided by the mean size of those bursts.
    /// </summary>
    public (double Low, double High)? BerInterval
    {
        get
        {
            const double Z = 1.959964;
            if (Ber is not { } ber)
            {
                return null;
            }

            double trials = Bits / Math.Max(1, (double)SquaredBitErrors / Math.Max(1, BitErrors));
            double centre = ber + Z * Z / (2 * trials), scale = 1 + Z * Z / trials;
            double spread = Z * Math.Sqrt((ber * (1 - ber) + Z * Z / (4 * trials)) / trials);
            return (BitErrors == 0 ? 0 : (centre - spread) / scale, Math.Min(1, (centre + spread) / scale));
        }
    }

    /// <summary>The sum over vectors of the square of each one's bit errors.</summary>
    internal long SquaredBitErrors { get; init; }

    /// <summary>The counts of two runs together.</summary>
    public static ErrorCounts operator +(ErrorCounts a, ErrorCounts b) => a.Plus(b, 1);

    /// <summary>What was counted after <paramref name="b"/>.</summary>
    public static ErrorCounts operator -(ErrorCounts a, ErrorCounts b) => a.Plus(b, -1);

    private ErrorCounts Plus(ErrorCounts other, int sign) =>
        new(
            Symbols + sign * other.Symbols,
            SymbolErrors + sign * other.SymbolErrors,
            Bits + sign * other.Bits,
            BitErrors + sign * other.BitErrors)
        {
            SquaredBitErrors = SquaredBitErrors + sign * other.SquaredBitErrors,
        };
}
