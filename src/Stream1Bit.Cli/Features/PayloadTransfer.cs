using System.Text.Json.Nodes;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>Carries a file over an emulated link: with a code until it is whole, and without one as well as it goes.</summary>
internal sealed class PayloadTransfer : IFeature
{
    private static readonly Flag Payload =
        new("payload", "FILE", "Carry this file; with --code-rate it arrives whole, or the exit code is 1") { IsInput = true };

    private static readonly Flag Out = new("payload-out", "FILE", "Write the file as it arrives") { IsOutput = true };

    private Action<Report>? _report;

    public IReadOnlyList<Flag> Flags => [Payload, Out, RetryFlag.Flag];

    public void Open(LiveSession session) => session.Arguments.RequireFor(Payload, Out);

    public void Wire(LiveSession session)
    {
        session.RequireBitsFor(Payload);
        int retries = RetryFlag.Read(session.Arguments);
        bool isCoded = session.Link.IsCoded;
        session.Idle.WarnIf(
            !isCoded || !session.Arguments.Has(Payload), $"without {Payload} and --code-rate", RetryFlag.Flag.Name);
        if (session.Arguments[Payload] is { } path)
        {
            session.Protect([path]);
            _report = isCoded ? SendCoded(session, path, retries) : SendUncoded(session, path);
        }
    }

    public void Report(Report report) => _report?.Invoke(report);

    private static Action<Report> SendCoded(LiveSession session, string path, int retries)
    {
        CodedFileSource file = session.Own(new CodedFileSource(path, session.Link, session.Stop));
        var sender = new ArqSender(file, session.Link, retries);
        var arrival = new FileArrival(session, session.Arguments[Out]);
        session.Build = (link, run) => Link.EmulateSegments(sender, link, run);
        return report => arrival.Report(
            report,
            sender.HasGivenUp ? $"Lower --code-rate, or raise {RetryFlag.Flag}."
                : report.Final.Detectors[0].Coded?.Total.Bler > 0.5 ? "Most blocks failed. Lower --code-rate, or try --adapt."
                : "The run ended before they were sent.",
            file.Length,
            sender.Retransmissions);
    }

    private static Action<Report> SendUncoded(LiveSession session, string path)
    {
        PayloadSender sender = session.Own(new PayloadSender(path, session.Link));
        string? output = session.Arguments[Out];
        var receiver = new Lazy<PayloadReceiver>(() => new(output, sender.Length, session.Link, session.Overwrites));
        session.AddSink(output is null ? [] : [output], () => receiver.Value);
        session.Build = (link, run) => Link.EmulateData(sender, link, run);
        return report => ReportPackets(report, sender.Length, receiver.Value);
    }

    private static void ReportPackets(Report report, long length, PayloadReceiver receiver)
    {
        (long good, long damaged, long unsent) = (receiver.GoodPackets, receiver.DamagedPackets, receiver.UnsentPackets);
        report.Json["payload"] = new JsonObject
        {
            ["bytes"] = length,
            ["packets"] = good + damaged + unsent,
            ["good_packets"] = good,
            ["damaged_packets"] = damaged,
            ["unsent_packets"] = unsent,
        };
        report.Lines.Add($"Payload: {length:N0} bytes in {good:N0} good and {damaged:N0} damaged packets"
            + (unsent > 0 ? $", and {unsent:N0} unsent when the run ended" : ""));
        if (damaged > 0)
        {
            report.Warnings.Add("The payload arrived damaged. With a code, such as --code-rate 0.9, it arrives whole.");
        }
    }
}
