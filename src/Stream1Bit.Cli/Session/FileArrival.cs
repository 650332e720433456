using System.Text.Json.Nodes;
using Stream1Bit.IO;

namespace Stream1Bit.Cli;

/// <summary>Receives a file from a coded link, and says whether it came whole.</summary>
internal sealed class FileArrival
{
    private const int RangesNamed = 20;

    private readonly Lazy<CodedFileReceiver> _receiver;

    public FileArrival(LiveSession session, string? output, Action? whenWhole = null)
    {
        _ = Pipeline.SegmentHeader.BodyBytes(session.Link, FileDescription.Bytes);
        _receiver = new(() => new(output, session.Link, session.Overwrites) { WhenWhole = whenWhole });
        session.AddSink(output is null ? [] : [output], () => _receiver.Value);
    }

    /// <summary>Only the sending end knows the file's length for sure, and how many blocks it sent again.</summary>
    public void Report(Report report, string advice, long? sentLength = null, long? retransmissions = null)
    {
        CodedFileReceiver file = _receiver.Value;
        long? length = sentLength ?? file.Length;
        (long From, long? To)[] missing =
        [
            .. file.Missing.Where(range => !(range.From >= length))
                .Select(range => (range.From, range.To == long.MaxValue ? length : Math.Min(range.To, length ?? range.To))),
        ];
        report.Json["payload"] = new JsonObject
        {
            ["bytes"] = length,
            ["whole"] = file.IsWhole,
            ["missing_bytes"] = length is null ? null : missing.Sum(range => range.To - range.From),
            ["missing_ranges"] = new JsonArray([.. missing.Select(range => new JsonArray((JsonNode)range.From, range.To - 1))]),
            ["retransmitted_blocks"] = retransmissions,
        };
        string again = retransmissions > 0 ? $", after {retransmissions:N0} blocks were sent again" : "";
        report.Lines.Add(
            file.IsWhole ? $"Payload: {length:N0} bytes, whole and with the right hash{again}" : $"Payload: not whole{again}");
        report.Failure = file.IsWhole ? null
            : file.SawOnlyOtherData ? "The blocks carry no file: the link was run without --payload."
            : missing.Length > 0 ? $"The payload is not whole. Missing bytes, counting from 0: {Name(missing)}. {advice}"
            : file.Length is null ? $"The payload's length and hash did not arrive, so it cannot be checked. {advice}"
            : "The payload's hash differs, though no bytes are missing. Did the file change while it was sent?";
    }

    private static string Name((long From, long? To)[] ranges) =>
        string.Join(", ",
            ranges.Take(RangesNamed).Select(range => range.To is { } to ? $"{range.From}-{to - 1}" : $"{range.From} to the end"))
        + (ranges.Length > RangesNamed ? $" and {ranges.Length - RangesNamed:N0} more ranges, which --json lists" : "");
}
