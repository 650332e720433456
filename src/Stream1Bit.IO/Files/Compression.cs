namespace Stream1Bit.IO;

/// <summary>A compressor, known by the first bytes of what it writes.</summary>
/// <param name="Program">The program that unpacks it.</param>
/// <param name="Extension">The usual end of the file's name.</param>
internal sealed record Compression(string Program, string Extension)
{
    public const int SignatureBytes = 4;

    public static readonly Compression Gzip = new("gzip", ".gz");

    public static Compression? Of(ReadOnlySpan<byte> head) => head switch
    {
        [0x1F, 0x8B, 8, < 0x20, ..] => Gzip,
        [0xFD, (byte)'7', (byte)'z', (byte)'X', ..] => new("xz", ".xz"),
        [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', ..] => new("bzip2", ".bz2"),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => new("zstd", ".zst"),
        [0x04, 0x22, 0x4D, 0x18, ..] => new("lz4", ".lz4"),
        _ => null,
    };

    /// <summary>Samples could hit so short a signature by chance, so it only earns a warning.</summary>
    public static void WarnIfCompressed(string name, ReadOnlySpan<byte> head, Warnings warnings)
    {
        if (Of(head) is { } found)
        {
            warnings.Add(name, $"it starts as {found.Program} data does, but is read as plain samples. If it is compressed, "
                + $"pipe it through {found.Program} -dc.");
        }
    }

    /// <summary>The name that the file had before it was compressed.</summary>
    public string InnerName(string path) =>
        path.EndsWith(Extension, StringComparison.OrdinalIgnoreCase) ? path[..^Extension.Length] : path;
}
