namespace Stream1Bit.IO;

/// <summary>The names in our SigMF extension, which docs/recordings.md specifies.</summary>
internal static class RecordingFormat
{
    public const string Namespace = "stream1bit";
    public const int LatestVersion = 4;

    public const string LinkKey = "stream1bit:link", GainKey = "stream1bit:gain", FilesKey = "stream1bit:files";
    public const string VersionKey = "stream1bit:version", FadeKey = "stream1bit:fade", WaveformKey = "stream1bit:waveform";

    public const string Blocks = ".blocks.npy", Channels = ".channel.npy", Fades = ".fade.npy";
    public const string Precoders = ".precoder.npy", Reference = ".reference.npy", Whiteners = ".whitener.npy";

    public static string[] Companions(string basePath) =>
        [basePath + Blocks, basePath + Channels, basePath + Precoders, basePath + Reference];

    /// <summary>The oldest version that can hold a link, so that older releases read all that they can.</summary>
    public static int VersionFor(LinkOptions link, bool isShaped) =>
        RecordedFade.NeedsTable(link.Fade) ? 4 : isShaped || link.Whiten ? 3 : link.IsSteered || link.IsSymbolLevel ? 2 : 1;
}
