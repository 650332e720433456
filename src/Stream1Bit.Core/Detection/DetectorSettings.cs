namespace Stream1Bit;

/// <summary>What a detector needs to know of a link besides its model, and before there is one.</summary>
internal sealed record DetectorSettings(int Tx, int Rx, Mcs Mcs)
{
    public TransmitterKind Transmitter { get; init; } = TransmitterKind.Linear;

    public int Passes { get; init; } = 2;

    /// <summary>The slope of the ADC's output against its input.</summary>
    public double AdcGain { get; init; } = 1;

    public bool IsDithered { get; init; } = true;

    /// <summary>Whether a 1-bit ADC leaves only signs.</summary>
    public bool HasOnlySigns { get; init; }

    public int ListSize { get; init; } = 12;

    public long Seed { get; init; }

    /// <summary>The bytes that all the detectors together may take for one channel.</summary>
    public long MemoryLimit { get; init; }
}
