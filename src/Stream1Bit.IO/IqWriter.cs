using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>Creates IQ recordings, which stay readable if the process is killed or the disk fills.</summary>
public static class IqWriter
{
    /// <summary>Creates a recording in the format that the extension names. "-" is headerless standard output.</summary>
    /// <exception cref="InvalidInputException">The file exists, or its format cannot hold the stream.</exception>
    public static IIqSink Create(string path, IqStreamInfo info, IqWriteOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(info);
        options ??= new();
        Check(path, info, options.Format);
        OutputGuard.Check(FilesOf(path, info.Channels), [], options.Overwrite);
        IqFileKind kind = IqFileKinds.FromName(path);
        SampleFormat format = FormatFor(path, kind, options.Format);
        var warnings = new Warnings(options.Warn);
        if (options.Format is { } asked && !RawFormats.Parse(asked).IsLike(format))
        {
            warnings.Add(path, Text.Of($"this file's readers take full scale as {format.FullScale}, so that is used ")
                + $"and the scale of --out-format {asked} is ignored. --scale changes the level.");
        }

        return BadInput.Guard<IIqSink>(path, () => kind switch
        {
            IqFileKind.Sigmf => new SigmfSink(path, info, format, options, warnings),
            IqFileKind.SigmfCollection => new SigmfCollectionSink(path, info, format, options, warnings),
            IqFileKind.SigmfArchive => new SigmfArchiveSink(path, info, format, options, warnings),
            IqFileKind.Wav => new WavSink(path, info, format, options.Overwrite, warnings),
            IqFileKind.Npy => new NpySink(path, info.Channels, format, options.Overwrite, warnings),
            _ => new RawSink(path, OutputFile.Create(path, options.Overwrite), info.Channels, format, warnings),
        });
    }

    /// <summary>Every file that writing <paramref name="path"/> creates.</summary>
    /// <param name="path">The output.</param>
    /// <param name="channels">The number of antennas, since a collection has a recording for each.</param>
    public static IReadOnlyList<string> FilesOf(string path, int channels = 1) => IqFileKinds.FromName(path) switch
    {
        IqFileKind.Sigmf => SigmfSink.FilesOf(path),
        IqFileKind.SigmfArchive => SigmfArchiveSink.FilesOf(path),
        IqFileKind.SigmfCollection => SigmfCollectionSink.FilesOf(path, channels),
        _ => [path],
    };

    /// <summary>Refuses a stream that the file could not hold. Touches nothing, so it can come before any output.</summary>
    internal static void Check(string path, IqStreamInfo info, string? formatName = null)
    {
        ReadContext.CheckChannels(path, info.Channels);
        IqReader.CheckTuning(info.SampleRate, info.CenterFrequency);
        IqFileKind kind = IqFileKinds.FromName(path);
        SampleFormat format = FormatFor(path, kind, formatName);
        switch (kind)
        {
            case IqFileKind.SigmfArchive when !SigmfNames.Has(path, ".sigmf"):
                throw BadInput.In(path, "files are written uncompressed. End an archive's name in .sigmf, or write samples "
                    + "to - and pipe them to a compressor.");
            case IqFileKind.Sigmf or IqFileKind.SigmfArchive or IqFileKind.SigmfCollection:
                SigmfSink.Check(path, info, format);
                break;
            case IqFileKind.Wav:
                WavSink.Check(path, info, format);
                break;
            case IqFileKind.Npy:
                NpySink.Check(path, format);
                break;
        }
    }

    private static SampleFormat FormatFor(string path, IqFileKind kind, string? name)
    {
        SampleFormat? asked = name is null ? null : RawFormats.Parse(name, "--out-format");
        if (asked is { IsComplex: false })
        {
            throw BadInput.In(path, $"{asked.Datatype} is real and would lose Q. Choose a complex format.");
        }

        if (kind != IqFileKind.Headerless)
        {
            // A header names only the datatype, so the datatype's own scale applies.
            return asked is null ? SampleFormat.Float32 : new(asked.Kind, asked.Bits, asked.BigEndian);
        }

        SampleFormat? implied = RawFormats.OfFile(path) is { IsComplex: true } complex ? complex : null;
        if (implied is not null && asked is not null && implied.Datatype != asked.Datatype)
        {
            throw BadInput.In(path, $"the name says {implied.Datatype}, but {asked.Datatype} was asked for. Change one of them.");
        }

        return implied ?? asked ?? (path == "-" || FileStatus.Of(path).IsSpecial ? SampleFormat.Float32 : throw BadInput.In(
            path, "the extension names no format. Use .sigmf-meta, .sigmf, .wav, .npy, .cf32, .cs16, .cs8 or .cu8."));
    }
}
