using System.Text.Json.Nodes;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>Carries a file over an emulated link.</summary>
internal sealed class PayloadTransfer : IFeature
{
    private static readonly Flag Payload = new("payload", "FILE", "Carry this file, in packets with a CRC-32") { IsInput = true };
    private static readonly Flag Out = new("payload-out", "FILE", "Write the file as it arrives") { IsOutput = true };

    private Lazy<PayloadReceiver>? _receiver;
    private long _length;

    public IReadOnlyList<Flag> Flags => [Payload, Out];

    public void Open(LiveSession session) => session.Arguments.RequireFor(Payload, Out);

    public void Wire(LiveSession session)
    {
        session.RequireBitsFor(Payload);
        if (session.Arguments[Payload] is not { } path)
        {
            return;
        }

        PayloadSender sender = session.Own(new PayloadSender(path, session.Link));
        string? output = session.Arguments[Out];
        _length = sender.Length;
        session.Protect([path]);
        _receiver = new(() => new(output, _length, session.Link, session.Overwrites));
        session.AddSink(output is null ? [] : [output], () => _receiver.Value);
        session.Build = (link, run) => Link.EmulateData(sender, link, run);
    }

    public void Report(Report report)
    {
        if (_receiver?.Value is not { GoodPackets: var good, DamagedPackets: var damaged, UnsentPackets: var unsent })
        {
            return;
        }

        report.Json["payload"] = new JsonObject
        {
            ["bytes"] = _length,
            ["packets"] = good + damaged + unsent,
            ["good_packets"] = good,
            ["damaged_packets"] = damaged,
            ["unsent_packets"] = unsent,
        };
        report.Lines.Add($"Payload: {_length:N0} bytes in {good:N0} good and {damaged:N0} damaged packets"
            + (unsent > 0 ? $", and {unsent:N0} unsent when the run ended" : ""));
    }
}
