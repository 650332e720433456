using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>Opens gzipped samples, and says how to unpack the compressed files that cannot be read as they are.</summary>
internal static class CompressedReader
{
    public static IIqSource Open(InputFile file, Compression compression, ReadContext context)
    {
        string inner = compression.InnerName(file.Name);
        IqFileKind kind = KindInside(file, compression);
        InputFile Unpacked() => GzipFile.Unpacked(file, context.Warnings, context.Options.Cancellation);
        string problem = $"it is compressed with {compression.Program}, and cannot be read that way.";
        string format = context.Options.Format ?? RawFormats.OfFile(inner)?.Datatype ?? "TYPE";
        return (compression == Compression.Gzip, kind) switch
        {
            (true, IqFileKind.SigmfArchive) => SigmfArchive.Open(file, context),
            (true, IqFileKind.Npy) => NpySamples.Open(Unpacked(), context),
            (true, IqFileKind.Headerless) => RawReader.Open(Unpacked(), context),
            (false, IqFileKind.Headerless) => throw BadInput.In(file.Name, $"{problem} Unpack it, or pipe it to the input -, as "
                + $"in: {compression.Program} -dc {file.Name} | stream1bit info - --format {format}"),
            _ => throw BadInput.In(file.Name, $"{problem} Unpack it first: {compression.Program} -dk {file.Name}"),
        };
    }

    public static IqFileKind KindInside(InputFile file, Compression compression)
    {
        const int TarMagicOffset = 257;
        byte[] head = compression == Compression.Gzip ? GzipFile.Head(file, 512) : [];
        ReadOnlySpan<byte> tarMagic = head.AsSpan(Math.Min(head.Length, TarMagicOffset));
        return tarMagic.StartsWith("ustar"u8) ? IqFileKind.SigmfArchive
            : IqFileKinds.FromContent(head) is not IqFileKind.Headerless and var kind ? kind
            : IqFileKinds.FromName(compression.InnerName(file.Name));
    }
}
