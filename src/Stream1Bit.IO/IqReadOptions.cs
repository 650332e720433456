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

    /// <summary>Lets <see cref="Format"/> take the place of the format that a file states.</summary>
    public bool OverridesFormat { get; init; }

    /// <summary>Lets <see cref="SampleRate"/> take the place of the rate that a file states.</summary>
    public bool OverridesSampleRate { get; init; }

    /// <summary>Lets <see cref="CenterFrequency"/> take the place of the carrier that a file states.</summary>
    public bool OverridesCenterFrequency { get; init; }

    /// <summary>Which recording of an archive to read.</summary>
    public string? Recording { get; init; }

    /// <summary>Reads SigMF without first checking its SHA-512 hashes.</summary>
    public bool SkipChecksum { get; init; }

    /// <summary>Hears of repairs, guesses, lost samples and options without effect, once for each kind.</summary>
    public Action<string>? Warn { get; init; }

    /// <summary>Whether an output takes the rate and the carrier, so that they have a use whatever the file says.</summary>
    internal bool TuningServesOutput { get; init; }

    /// <summary>Stops the passes that opening makes over a whole file: checksums, and measuring gzip.</summary>
    internal CancellationToken Cancellation { get; init; }
}
