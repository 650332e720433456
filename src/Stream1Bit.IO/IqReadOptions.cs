namespace Stream1Bit.IO;

/// <summary>Supplies what an IQ file does not say about itself.</summary>
public sealed record IqReadOptions
{
    /// <summary>
    /// How headerless samples are stored: a SigMF datatype such as <c>ci16_le</c>, or an extension such as
    /// <c>cs16</c>.
    /// </summary>
    public string? Format { get; init; }

    /// <summary>The number of antennas, in all files together.</summary>
    public int? Channels { get; init; }

    /// <summary>Samples a second on each channel.</summary>
    public double? SampleRate { get; init; }

    /// <summary>The carrier in hertz.</summary>
    public double? CenterFrequency { get; init; }

    /// <summary>Which recording of an archive to read.</summary>
    public string? Recording { get; init; }

    /// <summary>Reads SigMF without first checking its SHA-512 hashes.</summary>
    public bool SkipChecksum { get; init; }

    /// <summary>Hears of repairs and lost samples, once for each kind.</summary>
    public Action<string>? Warn { get; init; }
}
