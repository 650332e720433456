namespace Stream1Bit;

/// <summary>What processing a frame adds to the link's counters.</summary>
internal sealed class FrameResults(LinkOptions options)
{
    /// <summary>Each detector's errors.</summary>
    public ErrorCounter[] Errors { get; } = [.. options.Detectors.Select(_ => new ErrorCounter(options.Mcs))];

    /// <summary>Each detector's code blocks.</summary>
    public CodedCounts[] Coded { get; } = new CodedCounts[options.Detectors.Count];

    public FrameTotals Totals { get; set; }

    public void Restart(Mcs mcs)
    {
        Totals = default;
        Array.Clear(Coded);
        foreach (ErrorCounter counter in Errors)
        {
            counter.Restart(mcs);
        }
    }

    public void Add(FrameResults other)
    {
        Totals += other.Totals;
        for (int i = 0; i < Errors.Length; i++)
        {
            Errors[i].Add(other.Errors[i]);
            Coded[i] += other.Coded[i];
        }
    }
}

internal readonly record struct FrameTotals(long ClippedSamples, long InvalidVectors, double SymbolEnergy, double ErrorEnergy)
{
    public static FrameTotals operator +(FrameTotals a, FrameTotals b) => new(
        a.ClippedSamples + b.ClippedSamples,
        a.InvalidVectors + b.InvalidVectors,
        a.SymbolEnergy + b.SymbolEnergy,
        a.ErrorEnergy + b.ErrorEnergy);
}
