namespace Stream1Bit.IO;

/// <summary>The names that SDR tools give to headerless sample formats.</summary>
internal static class RawFormats
{
    public const string Examples = "cf32, cs16, cs8, cu8 or a SigMF datatype like ci16_be";

    /// <summary>The format that an extension or a SigMF datatype names, if any.</summary>
    public static SampleFormat? Find(string name) => name.Trim().TrimStart('.').ToLowerInvariant() switch
    {
        "fc32" or "cfile" or "complex" => SampleFormat.Float32,
        "fc64" => new(NumberKind.Float, 64),
        "cs32" or "sc32" => new(NumberKind.Signed, 32),
        "cs16" or "sc16" or "c16" or "complex32s" => new(NumberKind.Signed, 16),
        "sc16q11" => new(NumberKind.Signed, 16) { FullScale = 2048 },
        "cs8" or "sc8" or "c8" or "complex16s" => new(NumberKind.Signed, 8),
        "cu8" or "uc8" or "complex16u" => new(NumberKind.Unsigned, 8) { Zero = 127.5 },
        string other => SampleFormat.FromDatatype(other),
    };

    public static SampleFormat Parse(string name, string flag = "--format") =>
        Find(name) ?? throw new InvalidInputException($"{flag} {BadInput.Quote(name)} is unknown. Use {Examples}.");

    /// <summary>The format that a file's name implies, if any. Gzip's extension is looked past.</summary>
    public static SampleFormat? OfFile(string path) =>
        RecorderFileName.IsGqrx(path) ? SampleFormat.Float32 : Find(Path.GetExtension(Compression.Gzip.InnerName(path)));

    public static InvalidInputException Unknown(string path) =>
        BadInput.In(path, $"the name does not say how the samples are stored. Pass --format with {Examples}.");
}
