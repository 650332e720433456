namespace Stream1Bit.Sweeps;

/// <summary>What one detector achieved at one point of a sweep.</summary>
public sealed class SweepRow
{
    internal SweepRow(
        IReadOnlyDictionary<string, string> settings,
        string detector,
        ErrorSums symbols,
        ErrorSums bits,
        ErrorCounts[]? byMatrix = null)
    {
        (Settings, Detector, Channels) = (settings, detector, symbols.Channels);
        DistinctChannels = byMatrix?.Length ?? Channels;
        Counts = new(symbols.Trials, symbols.Errors, bits.Trials, bits.Errors);
        Ser = symbols.Estimate(byMatrix?.Select(counts => (counts.Symbols, counts.SymbolErrors)).ToArray());
        Ber = bits.Estimate(byMatrix?.Select(counts => (counts.Bits, counts.BitErrors)).ToArray());
    }

    /// <summary>The point's link options as text, by flag name.</summary>
    public IReadOnlyDictionary<string, string> Settings { get; }

    /// <summary>The detector's name.</summary>
    public string Detector { get; }

    /// <summary>The channels that were run, repeats of a stored matrix included.</summary>
    public int Channels { get; }

    /// <summary>The different matrices among them, which the intervals rest on.</summary>
    public int DistinctChannels { get; }

    /// <summary>The symbol error rate.</summary>
    public ErrorRate Ser { get; }

    /// <summary>The bit error rate.</summary>
    public ErrorRate Ber { get; }

    /// <summary>The totals over those channels.</summary>
    public ErrorCounts Counts { get; }

    /// <summary>The totals of the whole code blocks. Null at an uncoded point.</summary>
    public CodedCounts? Coded => Blocks?.Counts;

    /// <summary>The block error rate. Null at an uncoded point.</summary>
    public ErrorRate? Bler => Blocks?.Bler;

    /// <summary>The bits in good blocks, net of CRCs, for each vector offered, pilots too. Null at an uncoded point.</summary>
    public double? GoodputBitsPerVector => Blocks?.Goodput.Mean;

    internal BlockFigures? Blocks { get; init; }
}
