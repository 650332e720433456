using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>
/// Writes a recording whose metadata is always ahead of its samples, so that it opens however the process ends.
/// </summary>
internal sealed class SigmfSink : EncodingSink
{
    private readonly Stream _data;
    private readonly SigmfMetaWriter _meta;
    private readonly SigmfTimeline _timeline = new();
    private readonly SigmfNotes? _notes;
    private readonly double? _frequency;
    private readonly string _path;
    private readonly Warnings _warnings;

    public SigmfSink(string path, IqStreamInfo info, SampleFormat format, IqWriteOptions options, Warnings warnings)
        : base(path, info.Channels, format, warnings)
    {
        string[] files = FilesOf(path);
        (_path, _warnings, _frequency, _notes) = (path, warnings, info.CenterFrequency, options.Carried?.Merged(path, warnings));
        _data = OutputFile.Create(files[1], options.Overwrite);
        try
        {
            _meta = new(files[0], info with { Datatype = format.Datatype }, options.SigmfGlobal ?? _notes?.GlobalToJson());
        }
        catch
        {
            _data.Dispose();
            throw;
        }
    }

    /// <summary>Refuses a stream that SigMF cannot describe.</summary>
    public static void Check(string path, IqStreamInfo info, SampleFormat format)
    {
        if (format.Bits == 24)
        {
            throw BadInput.In(path, "SigMF has no 24-bit datatype. Use ci32 or cf32.");
        }

        if (info.SampleRate is < 1 or > 1e12 || info.CenterFrequency is < -1e12 or > 1e12)
        {
            throw BadInput.In(path, "SigMF allows a --sample-rate from 1 to 1e12, and a --center-frequency up to 1e12.");
        }
    }

    /// <summary>The metadata file, then the dataset.</summary>
    public static string[] FilesOf(string path) => SigmfNames.Has(path, SigmfNames.Meta)
        ? [path, SigmfNames.Stem(path) + SigmfNames.Data]
        : [SigmfNames.Stem(path) + SigmfNames.Meta, path];

    protected override void Store(ReadOnlySpan<byte> bytes) => _data.Append(bytes);

    protected override void MarkJump(long index, long position)
    {
        _meta.AddCapture(index, position);
        if (_notes is not null)
        {
            _timeline.Add(index, position);
        }
    }

    protected override void Close()
    {
        _data.Dispose();
        using (_meta)
        {
            if (_notes is not null
                && !_meta.TryFinishWith(_notes.AnnotationsIn(_timeline), _notes.CapturesIn(_timeline, Written, _frequency)))
            {
                _warnings.Add(_path, "the input's captures and annotations are left out, as metadata may take only 64 MiB.");
            }
        }
    }
}
