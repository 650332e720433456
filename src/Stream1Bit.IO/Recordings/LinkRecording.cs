using System.Text.Json;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>A recording made by <see cref="LinkRecorder"/>, ready to replay.</summary>
/// <example>
/// <code>
/// using var recording = LinkRecording.Open("link.sigmf-meta");
/// LinkSnapshot result = await recording.Replay().RunAsync();
/// </code>
/// </example>
public sealed class LinkRecording : IDisposable
{
    private readonly SigmfSource _samples;
    private readonly string _basePath;
    private readonly int _version;
    private readonly List<IDisposable> _files = [];

    private LinkRecording(SigmfSource samples, SigmfObject global, SigmfObject link)
    {
        long version = global.Count(RecordingFormat.VersionKey) ?? 1;
        if (version is < 1 or > RecordingFormat.LatestVersion)
        {
            throw BadInput.In(
                global.File,
                $"the recording has format version {version}, and this release reads versions 1 to 4. Upgrade Stream1Bit.");
        }

        (_samples, _version) = (samples, (int)version);
        _basePath = FindBasePath(global);
        KnownGain = GainOf(samples);
        Waveform = global.Child(RecordingFormat.WaveformKey) is { } pulses ? RecordedWaveform.Read(pulses) : null;
        LinkOptions stored = LinkSetting.Apply(new(), name => link.Find(name) is { } value
            ? value.ValueKind == JsonValueKind.String ? link.AsText(name, value) : value.GetRawText()
            : null);
        stored = stored with { Fade = RecordedFade.Read(global, _version, _basePath + RecordingFormat.Fades) };

        // The limit that a recording was made under need not have covered its pilots.
        Options = stored with { MemoryLimit = Math.Max(stored.MemoryLimit, stored.Pilots > 0 ? (long)stored.ChannelBytes : 0) };
    }

    /// <summary>The settings that the link started with.</summary>
    public LinkOptions Options { get; }

    /// <summary>The samples' pulses, or null if there is one sample a vector.</summary>
    public Waveform? Waveform { get; }

    /// <summary>G, where the stored samples are G y. If unstated it is 1, though replay estimates it for integers.</summary>
    public double Gain => KnownGain ?? 1;

    /// <summary>G, or null if it has to be estimated from the samples.</summary>
    internal double? KnownGain { get; }

    /// <summary>The files beside the SigMF pair.</summary>
    internal IReadOnlyList<string> Companions =>
        [.. RecordingFormat.Companions(_basePath), _basePath + RecordingFormat.Whiteners, _basePath + RecordingFormat.Fades];

    /// <summary>Opens a recording by its metadata file or base name.</summary>
    public static LinkRecording Open(string path)
    {
        IIqSource samples = IqReader.Open(path);
        try
        {
            return Of(samples)
                ?? throw BadInput.In(path, "this is not a Stream1Bit recording. Decode it with Link.Decode and its channel.");
        }
        catch
        {
            samples.Dispose();
            throw;
        }
    }

    /// <summary>A link that decodes the recording, once, with its own detectors or with others.</summary>
    public Link Replay(RunOptions? run = null, IReadOnlyList<DetectorKind>? detectors = null)
    {
        LinkOptions options = Options with { Detectors = detectors ?? Options.Detectors };
        var decode = new DecodeOptions
        {
            Gain = KnownGain,
            KnowsSeed = true,
            HasSeededData = false,
            Reference = OpenReference(),
            Timeline = OpenTimeline(options),
            Waveform = Waveform,
        };
        return Link.Decode(_samples, options, decode, run);
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        _files.ForEach(file => file.Dispose());
        _samples.Dispose();
    }

    /// <summary>The recording that these samples belong to, or null if their metadata is not ours.</summary>
    internal static LinkRecording? Of(IIqSource samples) =>
        samples is SigmfSource sigmf
        && new SigmfObject(sigmf.MetaPath, sigmf.Global) is var global
        && global.Child(RecordingFormat.LinkKey) is { } link
            ? new(sigmf, global, link)
            : null;

    /// <summary>The stated gain. Without one, floats are taken as y itself, and the scale of integers is unknown.</summary>
    internal static double? GainOf(SigmfSource samples) =>
        new SigmfObject(samples.MetaPath, samples.Global).Number(RecordingFormat.GainKey) ?? (samples.Info.IsInteger ? null : 1);

    /// <summary>The labels sent, or null if the link carried a signal and so has none.</summary>
    internal LabelFile? OpenReference()
    {
        Constellation largest = Options.Adapt.HasFlag(Adaptation.Modulation) ? Constellation.Qam256 : Options.Modulation;
        var indices = new LabelFile(Companion(RecordingFormat.Reference), Options.MostStreams, largest);
        _files.Add(indices);
        return indices.Vectors > 0 ? indices : null;
    }

    internal RecordedTimeline OpenTimeline(
        LinkOptions options, double? snrDb = null, double? ditherDbm = null, bool repeats = false)
    {
        NpyRowReader blocks = OpenTable(RecordingFormat.Blocks, [RecordedInterval.Columns(_version)]);
        NpyRowReader channels = OpenTable(RecordingFormat.Channels, [options.Rx, options.Tx]);
        NpyRowReader precoders = OpenTable(RecordingFormat.Precoders, [options.Tx, options.MostStreams]);
        return new(_basePath + RecordingFormat.Blocks, blocks, channels, precoders, options)
        {
            SnrDb = snrDb,
            DitherDbm = ditherDbm,
            Repeats = repeats,
            Whiteners = options.Whiten ? OpenTable(RecordingFormat.Whiteners, [options.Rx, options.Rx]) : null,
        };
    }

    /// <summary>
    /// The companions go by the metadata's own name or, if only the SigMF pair was renamed, by the recorded one.
    /// </summary>
    internal static string FindBasePath(SigmfObject global)
    {
        string stem = SigmfNames.Stem(global.File);
        if (File.Exists(stem + RecordingFormat.Blocks) || global.Text(RecordingFormat.FilesKey) is not { } recorded)
        {
            return stem;
        }

        return SigmfNames.LeavesFolder(recorded) || recorded.AsSpan().ContainsAny('/', '\\')
            ? throw BadInput.In(
                global.File,
                $"{RecordingFormat.FilesKey} is {BadInput.Quote(recorded)}, but it must name files in the same folder.")
            : SigmfNames.Beside(global.File, recorded);
    }

    private NpyRowReader OpenTable(string suffix, long[] rowShape)
    {
        var table = NpyRowReader.Open(Companion(suffix));
        _files.Add(table);
        return table.Shape.Skip(1).SequenceEqual(rowShape)
            ? table
            : throw BadInput.In(
                _basePath + suffix,
                $"the shape is {ArrayShape.Show(table.Shape)}, but the link needs rows of {ArrayShape.Show(rowShape)}.");
    }

    private string Companion(string suffix) => File.Exists(_basePath + suffix)
        ? _basePath + suffix
        : throw BadInput.In(
            _basePath + suffix,
            "this part of the recording is missing. Keep all its files in one folder, or pass --ignore-tables.");
}
