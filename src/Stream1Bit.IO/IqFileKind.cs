namespace Stream1Bit.IO;

internal enum IqFileKind
{
    Headerless,
    Sigmf,
    SigmfArchive,
    SigmfCollection,
    Wav,
    Npy,
}

/// <summary>Tells the kinds of IQ file apart.</summary>
internal static class IqFileKinds
{
    public static IqFileKind FromName(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        SigmfNames.Meta or SigmfNames.Data => IqFileKind.Sigmf,
        SigmfNames.Collection => IqFileKind.SigmfCollection,
        ".sigmf" or ".tar" or ".gz" or ".tgz" or ".zip" or ".xz" or ".bz2" or ".zst" or ".lz4" => IqFileKind.SigmfArchive,
        ".wav" or ".wave" or ".rf64" => IqFileKind.Wav,
        ".npy" => IqFileKind.Npy,
        _ => IqFileKind.Headerless,
    };

    /// <summary>Knows only signatures too long for samples to hit by chance.</summary>
    public static IqFileKind FromContent(ReadOnlySpan<byte> head)
    {
        bool isRiff =
            head.StartsWith("RIFF"u8) || head.StartsWith("RIFX"u8) || head.StartsWith("RF64"u8) || head.StartsWith("BW64"u8);
        return isRiff && head.Length >= 12 && head[8..].StartsWith("WAVE"u8) ? IqFileKind.Wav
            : head.StartsWith(NpyHeader.Magic) ? IqFileKind.Npy
            : IqFileKind.Headerless;
    }
}
