using System.Text.Json;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>One SigMF recording, with its metadata for those who read extension keys.</summary>
internal sealed class SigmfSource : SegmentedSource
{
    private SigmfSource(
        SigmfObject root, InputFile data, SampleFormat format, IqStreamInfo info, List<Segment> segments, Warnings warnings)
        : base(data, format, info with { Samples = segments.Sum(segment => segment.Count) }, segments, warnings)
    {
        (Root, Global, MetaPath, Segments) = (root, GlobalOf(root).Json, root.File, segments);
        Extent = segments.Count > 0 ? (segments[0].Position, segments[^1].Position + segments[^1].Count) : (0, 0);
    }

    /// <summary>The first sample's position, and the one after the last's.</summary>
    public (long Start, long End) Extent { get; }

    /// <summary>Where the samples lie.</summary>
    public IReadOnlyList<Segment> Segments { get; }

    /// <summary>Whether the options have replaced the captures' centre frequencies.</summary>
    public bool IsRetuned { get; private init; }

    /// <summary>The whole of the metadata.</summary>
    public SigmfObject Root { get; }

    /// <summary>The <c>global</c> object. It stays valid after the source is disposed.</summary>
    public JsonElement Global { get; }

    /// <summary>The metadata file. For a member of an archive it is <c>archive/member</c>, which is not on disk.</summary>
    public string MetaPath { get; }

    public static SigmfSource Open(InputFile meta, ISigmfStore store, ReadContext context)
    {
        var root = SigmfObject.Read(meta);
        SigmfObject global = GlobalOf(root);
        SampleFormat format = context.OverridingFormat ?? FormatOf(global, context);
        int channels = ChannelsOf(global, context);
        string dataPath = DatasetPath(global);
        InputFile data = store.Find(dataPath) ?? throw BadInput.In(meta.Name,
            global.Find("core:metadata_only") is { ValueKind: JsonValueKind.True }
                ? "the recording is metadata only (core:metadata_only), so it has no samples."
                : $"its dataset {BadInput.Quote(Path.GetFileName(dataPath))} is missing. Put it, unpacked, beside the metadata.");
        List<Segment> segments =
            SigmfCaptures.Locate(root, global, data.Length, format.BytesPerSample * channels, context.Warnings);
        IqStreamInfo info = context.Describe(meta.Name, format, channels, RateOf(global, context), FrequencyOf(root, context));
        SigmfChecksum.Verify(data, global.Text("core:sha512"), meta.Name, context);
        SigmfExtension.WarnOfUnknown(global, context.Warnings);
        return new(root, data, format, info, segments, context.Warnings) { IsRetuned = context.Options.OverridesCenterFrequency };
    }

    /// <summary>The metadata file and its dataset.</summary>
    public static string[] FilesOf(InputFile meta)
    {
        string dataPath = DatasetPath(GlobalOf(SigmfObject.Read(meta)));
        return [meta.Name, DiskStore.Instance.Find(dataPath)?.Name ?? dataPath];
    }

    private static SigmfObject GlobalOf(SigmfObject root) =>
        root.Child("global") ?? throw BadInput.In(root.File, "there is no \"global\" object, so this is not SigMF metadata.");

    private static string DatasetPath(SigmfObject global)
    {
        if (global.Text("core:dataset") is not { Length: > 0 } given)
        {
            return SigmfNames.Stem(global.File) + SigmfNames.Data;
        }

        string name = given is ['.', '/' or '\\', .. string rest] ? rest : given;
        return SigmfNames.LeavesFolder(name) || name.AsSpan().ContainsAny('/', '\\')
            ? throw BadInput.In(
                global.File, $"core:dataset is {BadInput.Quote(given)}, but it must name a file in the same folder.")
            : SigmfNames.Beside(global.File, name);
    }

    private static SampleFormat FormatOf(SigmfObject global, ReadContext context)
    {
        string? datatype = global.Text("core:datatype");
        if (SampleFormat.FromDatatype(datatype ?? "") is not { } format)
        {
            string problem = datatype is null ? "is missing" : $"{BadInput.Quote(datatype)} is not a SigMF datatype";
            return context.Options.Format is { } given
                ? RawFormats.Parse(given)
                : throw BadInput.In(global.File, $"core:datatype {problem}. Pass --format with {RawFormats.Examples}.");
        }

        if (format.Bits > 8 && !datatype!.Contains('_', StringComparison.Ordinal))
        {
            context.Warnings.Add(global.File, $"core:datatype gives no byte order, so it is read as {format.Datatype}.");
        }

        return format;
    }

    // An absent count means one channel, but a null or NaN means that the writer did not know.
    private static int ChannelsOf(SigmfObject global, ReadContext context)
    {
        const string Key = "core:num_channels";
        long? stored = global.Count(Key);
        return stored is null && context.Options.Channels is null && global.Json.TryGetProperty(Key, out _)
            ? throw BadInput.In(global.File, $"{Key} is not a number. Pass --channels.")
            : context.Channels(global.File, stored);
    }

    private static double? RateOf(SigmfObject global, ReadContext context)
    {
        double? rate = global.Number("core:sample_rate");
        if (rate <= 0)
        {
            context.Warnings.Add(global.File, "core:sample_rate is not positive and is ignored. --sample-rate supplies one.");
            return null;
        }

        return rate;
    }

    private static double? FrequencyOf(SigmfObject root, ReadContext context)
    {
        double[] tunings =
            [.. root.Items("captures").Select(item => item.Number("core:frequency")).OfType<double>().Distinct().Take(2)];
        if (tunings.Length > 1 && !context.Options.OverridesCenterFrequency)
        {
            context.Warnings.Add(root.File, "the captures have different centre frequencies. Where one is needed it is the "
                + Text.Of($"first, {tunings[0]} Hz, which --override-center-frequency changes."));
        }

        return tunings is [double first, ..] ? first : null;
    }
}
