using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Stream1Bit.IO;

/// <summary>
/// Finds the samples in one sender's messages. As in GNU Radio every part is samples, but for a key in a part of its own
/// and a tag header before the first samples. GNU Radio is told whether those are there, and this works it out.
/// </summary>
internal sealed class MessageLayout(string address, ZeroMqOptions options, SampleFormat format, int channels, Warnings warnings)
{
    /// <summary>A longer part that is not text is samples, even if they are the wrong size.</summary>
    private const int LongestBinaryKey = 255;

    private static readonly SearchValues<byte> ControlCodes =
        SearchValues.Create([.. Enumerable.Range(0, ' ').Append(0x7F).Except(['\t', '\n', '\r']).Select(code => (byte)code)]);

    private readonly int _itemBytes = channels * format.BytesPerSample;
    private readonly byte[] _wantedKey = options.KeyBytes;
    private byte[]? _firstKey;
    private int _index;
    private int? _partsBeforeSamples;
    private bool _isInSamples, _isUnwanted;

    /// <summary>Null until the first samples. Only those are judged, because samples can spell the magic number.</summary>
    public bool? HasHeaders { get; private set; }

    /// <summary>Takes each part in turn. Gives where its samples start, and their position if it says.</summary>
    public (int Start, long? Position) Locate(ZmtpFrame part)
    {
        (int Start, long? Position) found = _isInSamples || !IsBeforeSamples(part) ? Samples(part) : (part.Length, null);
        (_index, _isInSamples) = part.HasMore ? (_index + 1, _isInSamples) : (0, false);
        return found;
    }

    private static bool IsText(ReadOnlySpan<byte> bytes) =>
        Utf8.IsValid(bytes) && !bytes.ContainsAny(ControlCodes);

    private static string Show(ReadOnlySpan<byte> part) => IsText(part)
        ? BadInput.Quote(Encoding.UTF8.GetString(part))
        : $"{part.Length} bytes";

    private bool IsBeforeSamples(ZmtpFrame part)
    {
        if (_index == 0 && options.Key is not null)
        {
            // An XPUB socket may send what was never subscribed to.
            _isUnwanted = !part.Body.StartsWith(_wantedKey);
            if (!_isUnwanted)
            {
                NoteKey(part.Body);
            }

            return true;
        }

        if (_isUnwanted || part.Length == 0)
        {
            return true;
        }

        if (!part.HasMore || (HasHeaders != false && TagHeader.IsPresent(part.Body)) || !LooksLikeKey(part.Body))
        {
            return false;
        }

        warnings.Add(address, $"a message's leading part ({Show(part.Body)}) is taken for a key or a header, not for samples.");
        if (_index == 0 && options.PubSub)
        {
            NoteKey(part.Body);
        }

        return true;
    }

    /// <summary>Small integers can spell text, so it counts only where the first message in parts had no samples.</summary>
    private bool LooksLikeKey(ReadOnlySpan<byte> part) => part.Length % _itemBytes == 0
        ? _index < (_partsBeforeSamples ?? int.MaxValue) && IsText(part)
        : part.Length <= LongestBinaryKey || IsText(part);

    private void NoteKey(ReadOnlySpan<byte> key)
    {
        _firstKey ??= key.ToArray();
        if (!key.SequenceEqual(_firstKey) && IsText(key))
        {
            warnings.Add(
                address,
                $"messages with the keys {Show(_firstKey)} and {Show(key)} are read as one stream. Choose one with --zmq-key.");
        }
    }

    private (int Start, long? Position) Samples(ZmtpFrame part)
    {
        (int start, long? position) = (0, null);
        if (!_isInSamples)
        {
            _isInSamples = true;
            _partsBeforeSamples ??= part.HasMore || _index > 0 ? _index : null;
            if (HasHeaders ??= TagHeader.IsPresent(part.Body))
            {
                (position, start) = TagHeader.Read(address, part.Body);
            }
        }

        return (part.Length - start) % _itemBytes == 0
            ? (start, position)
            : throw BadInput.In(
                address,
                $"a message has {part.Length - start} bytes of samples, not a multiple of {_itemBytes}. The sender's items "
                + $"must be {format.Datatype}, as --format says, with a vector length of {channels}, as --rx says.");
    }
}
