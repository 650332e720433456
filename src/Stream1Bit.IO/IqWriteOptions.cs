using System.Text.Json.Nodes;

namespace Stream1Bit.IO;

/// <summary>How an IQ file is written.</summary>
public sealed record IqWriteOptions
{
    /// <summary>
    /// How to store the samples, such as <c>ci16_le</c>. By default, what the extension implies, or else float32.
    /// </summary>
    public string? Format { get; init; }

    /// <summary>Allows existing files to be replaced.</summary>
    public bool Overwrite { get; init; }

    /// <summary>Hears of what the format could not keep, such as clipped values, once for each kind.</summary>
    public Action<string>? Warn { get; init; }

    /// <summary>More keys for the <c>global</c> object of SigMF metadata.</summary>
    internal JsonObject? SigmfGlobal { get; init; }

    /// <summary>The metadata of the files that this one is a copy of.</summary>
    internal CarriedMetadata? Carried { get; init; }
}
