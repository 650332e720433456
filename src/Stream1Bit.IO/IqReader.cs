using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>Opens IQ recordings: SigMF, WAV, NumPy and headerless. All of them stream in constant memory.</summary>
public static class IqReader
{
    /// <summary>Opens a file, a FIFO or, for "-", standard input.</summary>
    /// <exception cref="InvalidInputException">The file or an option is unusable.</exception>
    public static IIqSource Open(string path, IqReadOptions? options = null) => Open([path], options);

    /// <summary>Opens one file an antenna, in order, as one stream.</summary>
    /// <exception cref="InvalidInputException">A file or an option is unusable, or the files do not belong together.</exception>
    public static IIqSource Open(IReadOnlyList<string> paths, IqReadOptions? options)
    {
        ArgumentNullException.ThrowIfNull(paths);
        ArgumentOutOfRangeException.ThrowIfZero(paths.Count);
        ReadContext context = ContextFor(options);
        string name = paths.Count > 1 ? $"{paths[0]} to {paths[^1]}" : paths[0] == "-" ? "standard input" : paths[0];
        IIqSource source = paths.Count == 1
            ? Open(paths[0], context)
            : MergedSource.Open(name, paths.Select(path => Open(path, context.ForPart())), context);
        const string Advice =
            "Antennas are taken in the order given, and a shell's * puts 10 before 2: write a range like {0..11}.";
        FileOrder.Check(name, paths, Advice, context.Warnings);
        context.WarnOfUnusedOptions(name);
        return source;
    }

    /// <summary>Every file that opening <paramref name="path"/> reads.</summary>
    /// <exception cref="InvalidInputException">Metadata that names other files is unusable.</exception>
    public static IReadOnlyList<string> FilesOf(string path) => BadInput.Guard<string[]>(path, () =>
    {
        string actual = Resolve(path);
        return IqFileKinds.FromName(actual) switch
        {
            IqFileKind.Sigmf when FindMeta(actual) is { } meta => SigmfSource.FilesOf(meta),
            IqFileKind.SigmfCollection =>
            [
                actual,
                .. SigmfCollection.Members(InputFile.OnDisk(actual), DiskStore.Instance)
                    .SelectMany(member => SigmfSource.FilesOf(member.Meta)),
            ],
            _ => [actual],
        };
    });

    /// <summary>Whether a path is named as headerless samples, gzipped or not, which lack a channel count.</summary>
    internal static bool IsHeaderless(string path) => BadInput.Guard(path, () => IqFileKinds.FromName(path) switch
    {
        IqFileKind.Headerless => !File.Exists(path + SigmfNames.Meta),
        IqFileKind.SigmfArchive when File.Exists(path) && InputFile.OnDisk(path) is var file =>
            CompressionOf(file) is { } packed && CompressedReader.KindInside(file, packed) == IqFileKind.Headerless,
        _ => false,
    });

    private static IIqSource Open(string path, ReadContext context) => BadInput.Guard(path, () =>
    {
        if (path == "-" || FileStatus.Of(path).IsSpecial)
        {
            return RawReader.OpenPipe(path, context);
        }

        string actual = Resolve(path);
        if (actual == SigmfNames.Unpacked(path))
        {
            context.Warnings.Add(path, $"the archive was never finished. Reading {Path.GetFileName(actual)} in its place.");
        }
        else if (File.Exists(SigmfNames.Unpacked(path)))
        {
            context.Warnings.Add(path, $"a later recording to this name was never finished. It is {SigmfNames.Unpacked(path)}.");
        }

        return OpenFile(InputFile.OnDisk(actual), context);
    });

    private static IIqSource OpenFile(InputFile file, ReadContext context)
    {
        IqFileKind kind = IqFileKinds.FromContent(file.Head(12)), named = IqFileKinds.FromName(file.Name);
        bool hasFormat = context.Options.Format is not null;
        if (kind != IqFileKind.Headerless && !hasFormat && RawFormats.OfFile(file.Name) is { } implied)
        {
            context.Warnings.Add(file.Name, $"its name says headerless {implied.Datatype}, but it has a "
                + $"{(kind == IqFileKind.Wav ? "WAV" : "NumPy")} header, which is followed. --override-format changes the type.");
        }

        return (kind, named) switch
        {
            (_, IqFileKind.Sigmf) when FindMeta(file.Name) is { } meta => SigmfSource.Open(meta, DiskStore.Instance, context),
            (_, IqFileKind.Sigmf) when !hasFormat => throw BadInput.In(
                file.Name, "its .sigmf-meta file is missing. To read the samples without it, pass --format and --channels."),
            (_, IqFileKind.SigmfCollection) => SigmfCollection.Open(file, DiskStore.Instance, context),
            (_, IqFileKind.SigmfArchive) when CompressionOf(file) is { } packed => CompressedReader.Open(file, packed, context),
            (_, IqFileKind.SigmfArchive) => SigmfArchive.Open(file, context),
            (IqFileKind.Wav, _) => WavReader.Open(file, context),
            (IqFileKind.Npy, _) => NpySamples.Open(file, context),
            (_, IqFileKind.Wav) when !hasFormat => WavReader.Open(file, context),
            (_, IqFileKind.Npy) when !hasFormat => NpySamples.Open(file, context),
            _ when Path.GetExtension(file.Name).ToLowerInvariant() is ".mat" or ".npz" => throw BadInput.In(
                file.Name, ".mat and .npz files are read as channels and precoders only. Save samples as .npy or headerless."),
            _ => RawReader.Open(file, context),
        };
    }

    private static Compression? CompressionOf(InputFile file) => Compression.Of(file.Head(Compression.SignatureBytes));

    /// <summary>A path that names no file may be a recording's base name, or an archive that was never packed.</summary>
    private static string Resolve(string path) => path == "-" || File.Exists(path)
        ? path
        : Array.Find([path + SigmfNames.Meta, SigmfNames.Unpacked(path)], File.Exists) ?? path;

    private static InputFile? FindMeta(string path) =>
        DiskStore.Instance.Find(SigmfNames.Has(path, SigmfNames.Meta) ? path : SigmfNames.Stem(path) + SigmfNames.Meta);

    private static ReadContext ContextFor(IqReadOptions? options)
    {
        options ??= new();
        if (options.Format is { } format)
        {
            RawFormats.Parse(format, options.OverridesFormat ? "--override-format" : "--format");
        }

        ReadContext.CheckChannels("--channels", options.Channels ?? 1);
        CheckSampleRate(options.SampleRate, options.OverridesSampleRate ? "--override-sample-rate" : "--sample-rate");
        CheckTuning(null, options.CenterFrequency);
        return new(options, new Warnings(options.Warn));
    }

    internal static void CheckTuning(double? sampleRate, double? centerFrequency)
    {
        CheckSampleRate(sampleRate, "--sample-rate");
        if (centerFrequency is double hertz && !double.IsFinite(hertz))
        {
            throw new InvalidInputException(
                Text.Of($"--center-frequency is {hertz}, but it must be finite."));
        }
    }

    private static void CheckSampleRate(double? sampleRate, string flag)
    {
        if (sampleRate is double rate && !(double.IsFinite(rate) && rate > 0))
        {
            throw new InvalidInputException(Text.Of($"{flag} is {rate}, but it must be positive."));
        }
    }
}
