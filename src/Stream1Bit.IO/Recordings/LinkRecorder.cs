using System.Numerics.Tensors;
using System.Text.Json.Nodes;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>
/// Records a link as SigMF, with all that <see cref="LinkRecording"/> needs to replay it. Whatever describes a frame
/// reaches the disk before its samples do, so a recording that is cut off decodes to its end.
/// </summary>
public sealed class LinkRecorder : IFrameSink, IDisposable
{
    private const string TransmitSuffix = ".tx" + SigmfNames.Meta, WavSuffix = ".wav";

    private readonly LinkOptions _link;
    private readonly RecordOptions _options;
    private readonly string _basePath;
    private readonly float _gain;
    private readonly List<IDisposable> _files = [];
    private readonly List<IIqSink> _received = [];
    private readonly IIqSink? _transmitted;
    private readonly TableRecorder _tables;
    private float[] _scaled = [];

    /// <summary>
    /// Creates the files that <see cref="FilesOf(string, RecordOptions?)"/> lists, and any other table that the link needs.
    /// </summary>
    public LinkRecorder(string basePath, LinkOptions link, RecordOptions? options = null)
    {
        // A recording does not say that its precoders were given, so it states the streams that those fix.
        _link = link.Precoders is null ? link : link with { Adapt = link.Adapt & ~Adaptation.Streams };
        _options = options ?? new();
        _basePath = SigmfNames.Stem(basePath);
        Check(basePath, link, _options);
        OutputGuard.Check(FilesOf(basePath, link, _options), [], _options.Overwrite);
        _gain = _options.AsInt16 ? IntegerGain(link) : 1;
        try
        {
            // The SigMF files come first: replacing an old recording must not leave its samples beside new tables.
            AddReceived(SigmfNames.Meta, Extension());
            _tables = new(_basePath, _link, Version, _options.Overwrite, _files.Add);
            _transmitted = _options.Transmitted ? CreateIq(TransmitSuffix, Signs, "ci8", null) : null;
            if (_options.Wav)
            {
                AddReceived(WavSuffix, null);
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <inheritdoc/>
    public FrameContents Needs => FrameContents.Received | (_options.Transmitted ? FrameContents.Transmitted : 0);

    private int Version => RecordingFormat.VersionFor(_link, _options.Waveform is not null);

    /// <summary>The DAC's output stays at one sample a vector.</summary>
    private IqStreamInfo Signs =>
        InfoOf(_link.Tx, _options) with { SampleRate = _options.Waveform?.SymbolRate ?? _options.SampleRate };

    /// <summary>Every file that recording to <paramref name="basePath"/> creates.</summary>
    public static IReadOnlyList<string> FilesOf(string basePath, RecordOptions? options = null)
    {
        string stem = SigmfNames.Stem(basePath);
        Require.That(
            Path.GetFileName(stem) is not ("" or "-"),
            $"--record is '{basePath}', but needs a file name, such as captures/link.");
        return
        [
            .. IqWriter.FilesOf(stem + SigmfNames.Meta),
            .. RecordingFormat.Companions(stem),
            .. options?.Transmitted == true ? IqWriter.FilesOf(stem + TransmitSuffix) : [],
            .. options?.Wav == true ? [stem + WavSuffix] : Array.Empty<string>(),
        ];
    }

    /// <inheritdoc/>
    public void Write(Frame frame, CancellationToken stopping)
    {
        _tables.Write(frame);

        // Half of full scale is exact in eight bits.
        _transmitted?.Write(frame.Position, Scale(frame.Transmitted, 0.5f / OneBitDac.Level(_link.Tx)));
        ReadOnlySpan<float> samples = _options.AsInt16 ? Scale(frame.Received, _gain) : frame.Received;
        foreach (IIqSink sink in _received)
        {
            sink.Write(frame.Position, samples);
        }
    }

    /// <inheritdoc/>
    public void Complete()
    {
        _received.ForEach(sink => sink.Complete());
        _transmitted?.Complete();
    }

    /// <inheritdoc/>
    public void Dispose() => _files.ForEach(file => file.Dispose());

    internal static IReadOnlyList<string> FilesOf(string basePath, LinkOptions link, RecordOptions options) =>
    [
        .. FilesOf(basePath, options),
        .. link.Whiten ? [SigmfNames.Stem(basePath) + RecordingFormat.Whiteners] : Array.Empty<string>(),
        .. RecordedFade.NeedsTable(link.Fade) ? [SigmfNames.Stem(basePath) + RecordingFormat.Fades] : Array.Empty<string>(),
    ];

    /// <summary>Refuses a recording that some of its files could not hold, before any of them is created or replaced.</summary>
    internal static void Check(string basePath, LinkOptions link, RecordOptions options)
    {
        link.Validate();
        options.Waveform?.Validate();
        string stem = SigmfNames.Stem(basePath);
        IqWriter.Check(stem + SigmfNames.Meta, InfoOf(link.Rx, options), FormatOf(options));
        if (options.Wav)
        {
            IqWriter.Check(stem + WavSuffix, InfoOf(link.Rx, options), FormatOf(options));
        }
    }

    private static string FormatOf(RecordOptions options) => options.AsInt16 ? "ci16_le" : "cf32_le";

    private static IqStreamInfo InfoOf(int channels, RecordOptions options) =>
        new(channels)
        {
            SampleRate = options.Waveform?.SampleRate ?? options.SampleRate,
            CenterFrequency = options.CenterFrequency,
        };

    /// <summary>No antenna's signal exceeds √ρ ‖its row of H‖. The margin is for fading, retuning and interference.</summary>
    private static float IntegerGain(LinkOptions link)
    {
        const double Margin = 6;
        double rowEnergy = link.Channel is StoredChannels stored
            ? stored.Matrices.Max(matrix => matrix.RowEnergies().Max())
            : link.Tx;
        return (float)(1 / (Margin * Math.Sqrt(Math.Pow(10, link.SnrDb / 10) * rowEnergy + 16)));
    }

    private ReadOnlySpan<float> Scale(ReadOnlySpan<float> samples, float factor)
    {
        _scaled = _scaled.Length < samples.Length ? new float[samples.Length] : _scaled;
        TensorPrimitives.Multiply(samples, factor, _scaled);
        return _scaled.AsSpan(0, samples.Length);
    }

    private JsonObject Extension()
    {
        DetectorKind[] builtIn =
            [.. _link.Detectors.Intersect(DetectorKind.Named).DefaultIfEmpty(DetectorKind.For(_link.Transmitter))];
        var extension = new JsonObject
        {
            [SigmfExtension.Key] =
                new JsonArray(
                    new SigmfExtension(RecordingFormat.Namespace, Text.Of($"{Version}.0.0"), IsOptional: true).ToJson()),
            [RecordingFormat.VersionKey] = Version,
            [RecordingFormat.LinkKey] = LinkSetting.ToJson(_link with { Detectors = builtIn }),
            [RecordingFormat.GainKey] = (double)_gain,
            [RecordingFormat.FilesKey] = Path.GetFileName(_basePath),
        };
        if (_link.Fade is { } fade)
        {
            extension[RecordingFormat.FadeKey] = RecordedFade.ToJson(fade);
        }

        if (_options.Waveform is { } waveform)
        {
            extension[RecordingFormat.WaveformKey] = RecordedWaveform.ToJson(waveform);
        }

        return extension;
    }

    private void AddReceived(string suffix, JsonObject? extension)
    {
        IIqSink file = CreateIq(suffix, InfoOf(_link.Rx, _options), FormatOf(_options), extension);
        _received.Add(_options.Waveform is { } waveform ? new ShapedSink(file, waveform, _link.Rx) : file);
    }

    private IIqSink CreateIq(string suffix, IqStreamInfo info, string format, JsonObject? extension) => Own(IqWriter.Create(
        _basePath + suffix,
        info,
        new() { Format = format, Overwrite = _options.Overwrite, Warn = _options.Warn, SigmfGlobal = extension }));

    private T Own<T>(T file)
        where T : IDisposable
    {
        _files.Add(file);
        return file;
    }
}
