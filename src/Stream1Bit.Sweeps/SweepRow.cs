namespace Stream1Bit.Sweeps;

/// <summary>What one detector achieved at one point of a sweep.</summary>
public sealed class SweepRow
{
    internal SweepRow(IReadOnlyDictionary<string, string> settings, string detector, ErrorSums symbols, ErrorSums bits)
    {
        (Settings, Detector, Channels) = (settings, detector, symbols.Channels);
        Counts = new(symbols.Trials, symbols.Errors, bits.Trials, bits.Errors);
        (Ser, Ber) = (symbols.Estimate(), bits.Estimate());
    }

    /// <summary>The point's link options as text, by flag name.</summary>
    public IReadOnlyDictionary<string, string> Settings { get; }

    /// <summary>The detector's name.</summary>
    public string Detector { get; }

    /// <summary>The channels that the figures rest on.</summary>
    public int Channels { get; }

    /// <summary>The symbol error rate.</summary>
    public ErrorRate Ser { get; }

    /// <summary>The bit error rate.</summary>
    public ErrorRate Ber { get; }

    /// <summary>The totals over those channels.</summary>
    public ErrorCounts Counts { get; }
}
