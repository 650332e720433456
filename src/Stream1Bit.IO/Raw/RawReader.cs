using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>Opens headerless samples.</summary>
internal static class RawReader
{
    public static IIqSource Open(InputFile file, ReadContext context)
    {
        (SampleFormat format, IqStreamInfo info) = Describe(file.Name, fallback: null, context);
        Compression.WarnIfCompressed(file.Name, file.Head(Compression.SignatureBytes), context.Warnings);
        var all = Segment.Covering(file.Name, 0, file.Length, format.BytesPerSample * info.Channels, context.Warnings);
        return new SegmentedSource(file, format, info with { Samples = all.Count }, [all], context.Warnings);
    }

    /// <summary>Opens standard input ("-"), a FIFO or a device.</summary>
    public static IIqSource OpenPipe(string path, ReadContext context)
    {
        string name = path == "-" ? "standard input" : path;
        (SampleFormat format, IqStreamInfo info) = Describe(name, path == "-" ? SampleFormat.Float32 : null, context);
        Stream Open() => path == "-"
            ? Console.OpenStandardInput()
            : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        return new PipeSource(name, Open, format, info, context.Warnings);
    }

    private static (SampleFormat, IqStreamInfo) Describe(string name, SampleFormat? fallback, ReadContext context)
    {
        SampleFormat format = context.Options.Format is { } given
            ? RawFormats.Parse(given)
            : RawFormats.OfFile(name) ?? fallback ?? throw RawFormats.Unknown(name);
        return (format, context.Describe(name, format, context.Channels(name, stored: null), null, null));
    }
}
