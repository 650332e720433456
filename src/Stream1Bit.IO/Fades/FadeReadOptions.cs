namespace Stream1Bit.IO;

/// <summary>Says which readings of a log make the fade. Whatever is null is found from the log.</summary>
public sealed record FadeReadOptions
{
    /// <summary>The column to play: its name, words that only its name has, or its number from 1.</summary>
    public string? Column { get; init; }

    /// <summary>The column of the transmit level, named in the same way, or <c>none</c> to leave power control in.</summary>
    public string? TransmitColumn { get; init; }

    /// <summary>
    /// The link, in a log of several: a cell of its rows, such as <c>10286</c>, or words in its column's name. Where it takes
    /// several cells to name a link, part them with commas.
    /// </summary>
    public string? Link { get; init; }

    /// <summary>
    /// What the column reads under a clear sky, in dB or dBm, at the log's median transmit level. Beside a transmit level, a
    /// positive baseline for a negative received level is the loss between the two.
    /// </summary>
    public double? Baseline { get; init; }
}
