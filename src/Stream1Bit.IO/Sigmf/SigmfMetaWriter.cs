using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Unicode;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>
/// Keeps a metadata file valid at every instant while captures are added. The list of captures ends in a run of spaces,
/// and a new capture is written over some of them: one small write that needs no new disk space. When the spaces run out,
/// the file is replaced by one twice as long, so the total work is linear.
/// </summary>
internal sealed class SigmfMetaWriter : IDisposable
{
    // A write within one page is never torn by the death of the process.
    private const int PageBytes = 4096;

    private static readonly JsonSerializerOptions Indented = new(SigmfKeys.Plain) { WriteIndented = true };

    private readonly ArrayBufferWriter<byte> _text = new();
    private readonly string _path;
    private readonly string _frequency;
    private readonly int _maxBytes;
    private readonly string _global;
    private FileStream? _file;
    private long _spacesEnd;

    public SigmfMetaWriter(string path, IqStreamInfo info, JsonObject? extraGlobal, int maxBytes = JsonFile.MaxBytes)
    {
        (_path, _maxBytes) = (path, maxBytes);
        _frequency = info.CenterFrequency is double hertz ? Text.Of($", \"core:frequency\": {hertz}") : "";
        _global = Global(info, extraGlobal).ToJsonString(Indented).Replace("\n", "\n  ", StringComparison.Ordinal);
        AddCapture(0, 0);
    }

    private static ReadOnlySpan<byte> Closing => "\n  ]\n}\n"u8;

    /// <summary>Puts a capture on disk. One at index 0 takes the place of the first.</summary>
    public void AddCapture(long index, long position)
    {
        Span<byte> capture = stackalloc byte[192];
        Utf8.TryWrite(capture, CultureInfo.InvariantCulture,
            $",\n    {{\"core:sample_start\": {index}, \"core:global_index\": {position}{_frequency}}}", out int length);
        capture = capture[..length];
        if (index == 0)
        {
            _text.Clear();
            _text.Write(Encoding.UTF8.GetBytes(Opening(annotations: "")));
            _text.Write(capture[1..]);
            Require.That(
                _text.WrittenCount + Closing.Length <= _maxBytes, $"{_path}: its keys fill the 64 MiB that metadata may take.");
            Rewrite(spaces: 0);
            return;
        }

        if (_text.WrittenCount + length + Closing.Length > _maxBytes)
        {
            throw new IOException(
                $"{_path}: so many gaps fill the 64 MiB that metadata may take. The recording ends at sample {index}.");
        }

        long offset = _file?.Position ?? 0;
        offset += offset % PageBytes + length > PageBytes ? PageBytes - offset % PageBytes : 0;
        _text.Write(capture);
        if (_file is null || offset + length > _spacesEnd)
        {
            Rewrite(spaces: Math.Min(_text.WrittenCount + PageBytes, _maxBytes - _text.WrittenCount - Closing.Length));
            return;
        }

        _file.Position = offset;
        _file.Write(capture);
    }

    /// <summary>Ends the file with these lists of JSON objects, unless they do not fit.</summary>
    public bool TryFinishWith(IEnumerable<string> annotations, IEnumerable<string> captures)
    {
        static string Lines(IEnumerable<string> items) => string.Join(',', items.Select(item => "\n    " + item));
        string notes = Lines(annotations);
        byte[] text = Encoding.UTF8.GetBytes(Opening(notes == "" ? "" : notes + "\n  ") + Lines(captures));
        if (text.Length + Closing.Length > _maxBytes)
        {
            return false;
        }

        _text.Clear();
        _text.Write(text);
        Rewrite(spaces: 0);
        return true;
    }

    /// <summary>Removes the spare spaces if it can. The file is as valid with them.</summary>
    public void Dispose()
    {
        if (_file is not null)
        {
            OutputFile.TryFinish(() => Rewrite(spaces: 0));
        }
    }

    private static JsonObject Global(IqStreamInfo info, JsonObject? extra)
    {
        var global = new JsonObject
        {
            ["core:datatype"] = info.Datatype,
            ["core:version"] = SigmfNames.Version,
            ["core:num_channels"] = info.Channels,
            ["core:offset"] = 0,
            ["core:recorder"] = "Stream1Bit",
        };
        if (info.SampleRate is double rate)
        {
            global["core:sample_rate"] = rate;
        }

        foreach ((string key, JsonNode? value) in extra ?? [])
        {
            global[key] = value?.DeepClone();
        }

        return global;
    }

    private string Opening(string annotations) => $$"""
        {
          "global": {{_global}},
          "annotations": [{{annotations}}],
          "captures": [
        """;

    private void Rewrite(int spaces)
    {
        _file?.Dispose();
        _file = null;
        OutputFile.Replace(_path, stream =>
        {
            byte[] blank = new byte[spaces];
            Array.Fill(blank, (byte)' ');
            stream.Append(_text.WrittenSpan);
            stream.Append(blank);
            stream.Append(Closing);
        });
        if (spaces > 0)
        {
            _file =
                new(_path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0) { Position = _text.WrittenCount };
            _spacesEnd = _text.WrittenCount + spaces;
        }
    }
}
