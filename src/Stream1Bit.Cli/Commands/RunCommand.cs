using System.Text.Json.Nodes;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

internal sealed class RunCommand : ICommand
{
    private static readonly Flag Record = new("record", "BASE", "Record the link as BASE.sigmf-meta, with all that decode needs");
    private static readonly Flag RecordFormat = new("record-format", "TYPE", "cf32 or ci16 [default: cf32]");
    private static readonly Flag RecordTx =
        new("record-tx", null, "Also record the 1-bit transmit signal, as BASE.tx.sigmf-meta");
    private static readonly Flag RecordWav = new("record-wav", null, "Also write the received samples as BASE.wav");
    private static readonly Flag Payload = new("payload", "FILE", "Carry this file, in packets with a CRC-32");
    private static readonly Flag PayloadOut = new("payload-out", "FILE", "Write the file as it arrives") { IsOutput = true };
    private static readonly Flag Source = new("source", "IQ", "Send this recording in place of QAM symbols, and report EVM");
    private static readonly Flag SourceOut = new("source-out", "IQ", "Write the BLMMSE estimate of --source") { IsOutput = true };
    private static readonly Flag Interference = new("interferer", "IQ", "Add this recording, looped, at the receiver");
    private static readonly Flag InrDb =
        new("inr-db", "DB", "The interferer's power on each antenna, over the noise's [default: 0]");
    private static readonly Flag InterfererAngle =
        new("interferer-angle-deg", "DEG", "The interferer's direction, from broadside [default: 0]");

    public string Name => "run";

    public string Summary => "Emulate the link live, until Ctrl-C or a limit.";

    public IReadOnlyList<string> Examples =>
    [
        "run --detector ml,blmmse --duration 10s",
        "run --streams 2 --rate 1.5M --on-overload drop --duration 2m",
        "run --vectors 1e5 --record link",
    ];

    public IReadOnlyList<Flag> Flags { get; } =
    [
        .. LinkFlags.All, Record, RecordFormat, RecordTx, RecordWav, Payload, PayloadOut, Source, SourceOut,
        Interference, InrDb, InterfererAngle, .. ZeroMqFlags.ForOutput, .. LiveSession.Flags,
    ];

    public async Task RunAsync(Arguments arguments, Terminal terminal, CancellationToken stop)
    {
        RefuseConflicts(arguments);
        using (var session = new LiveSession(arguments, terminal))
        {
            LinkFlags linkFlags = await Interruptible.RunAsync(() => new LinkFlags(arguments, terminal), terminal, stop);
            session.Protect(linkFlags.InputFiles);
            IqReadOptions reading = IqFlags.Build(arguments, terminal) with { Cancellation = stop };
            IIqSource? signal = arguments[Source] is { } path ? session.OpenIq([path], reading) : null;
            LinkOptions link = linkFlags.Build(signal?.Info.Channels > 1 ? new() { Streams = signal.Info.Channels } : new());
            link = signal is null ? link : WithLinearDetector(link, arguments, terminal);
            link.Validate();
            WarnOfIdleFlags(arguments, new(arguments, terminal), link);
            RunOptions run = RunFlags.Build(arguments, terminal, signal?.Info.SampleRate * signal?.Info.Channels / link.Streams);

            if (arguments[Interference] is { } interferer)
            {
                IIqSource samples = session.OpenIq([interferer], reading);
                double inrDb = arguments.Number(InrDb) ?? 0, angle = arguments.Number(InterfererAngle) ?? 0;
                link = link with { ReceiveStages = [session.Own(new Interferer(samples, inrDb, angle, stop))] };
            }

            AddSampleSinks(arguments, terminal, link, run, session);
            DecisionFlags.AddSinks(arguments, link, session);
            Func<RunOptions, Link> build = signal is not null ? SendSignal(arguments, terminal, signal, link, session, stop)
                : arguments[Payload] is { } payload
                    ? await Interruptible.RunAsync(() => SendPayload(arguments, payload, link, session), terminal, stop)
                : options => Link.Emulate(link, options);
            await session.RunAsync(build, run, linkFlags.ToJson(link), stop);
        }

        await ZeroMqFlags.FlushAsync(arguments, terminal, stop);
    }

    private static void RefuseConflicts(Arguments arguments)
    {
        arguments.RequireFor(Record, RecordFormat, RecordTx, RecordWav);
        arguments.RequireFor(Payload, PayloadOut);
        arguments.RequireFor(Source, SourceOut);
        arguments.RequireFor(Interference, InrDb, InterfererAngle);
        Flag? needsBits = DecisionFlags.All.Prepend(Payload).FirstOrDefault(arguments.Has);
        Require.That(
            !arguments.Has(Source) || needsBits is null,
            $"{Source} sends a signal, not bits, so it cannot go with {needsBits}.");
    }

    private static void WarnOfIdleFlags(Arguments arguments, IdleFlags idle, LinkOptions link)
    {
        idle.WarnOfSettings(link);
        idle.WarnIf(link.Cfo != 0, "with --cfo, where a frame is one interval of carrier tracking", "frame-size");
        idle.WarnIf(arguments.Has(Source) && link.Pilots == 0, $"with {Source}, which sends no symbols", "modulation");
        bool readsIq = arguments.Has(Source) || arguments.Has(Interference);
        Flag[] metadata = [IqFlags.SampleRate, IqFlags.CenterFrequency];
        idle.WarnIf(!readsIq, $"without {Source} or {Interference}", IqFlags.All.Except(metadata).Select(flag => flag.Name));
        idle.WarnIf(
            !arguments.Has(Source) && !arguments.Has(Record), $"without {Record} or {Source}",
            metadata.Select(flag => flag.Name));
    }

    private static LinkOptions WithLinearDetector(LinkOptions link, Arguments arguments, Terminal terminal)
    {
        if (arguments["detector"] is not null && link.Detectors.Any(detector => detector != DetectorKind.Blmmse))
        {
            terminal.Warn($"{Source} sends a signal, which only blmmse can estimate, so --detector has no effect.");
        }

        return link with { Detectors = [DetectorKind.Blmmse] };
    }

    private static void AddSampleSinks(
        Arguments arguments, Terminal terminal, LinkOptions link, RunOptions run, LiveSession session)
    {
        if (arguments[Record] is { } name)
        {
            bool namesWav = name.EndsWith(".wav", StringComparison.OrdinalIgnoreCase);
            string basePath = namesWav ? name[..^4] : name;
            string format = arguments.Choice(RecordFormat, "cf32", "ci16", "cf32_le", "ci16_le", "cs16", "float32", "int16");
            var options = new RecordOptions
            {
                AsInt16 = format.Contains("16", StringComparison.Ordinal),
                Transmitted = arguments.Has(RecordTx),
                Wav = namesWav || arguments.Has(RecordWav),
                SampleRate = arguments.Number(IqFlags.SampleRate) ?? run.Rate ?? new RecordOptions().SampleRate,
                CenterFrequency = arguments.Number(IqFlags.CenterFrequency),
                Overwrite = arguments.Has(Flag.Force),
                Warn = terminal.Warn,
            };
            LinkRecorder.Check(basePath, link, options);
            session.AddSink(
                LinkRecorder.FilesOf(basePath, options),
                () => new LinkRecorder(basePath, link, options),
                options.Transmitted ? FrameContents.Transmitted : FrameContents.None);
        }

        ZeroMqFlags.AddSink(arguments, terminal, session);
    }

    private static Func<RunOptions, Link> SendSignal(
        Arguments arguments, Terminal terminal, IIqSource source, LinkOptions link, LiveSession session, CancellationToken stop)
    {
        StreamSignal signal = session.Own(new StreamSignal(source, link.Streams, stop));
        if (arguments[SourceOut] is { } path)
        {
            IqWriter.Check(path, signal.EstimateInfo);
            var writing = new IqWriteOptions { Overwrite = arguments.Has(Flag.Force), Warn = terminal.Warn };
            session.AddSink(
                IqWriter.FilesOf(path, signal.EstimateInfo.Channels),
                () => signal.WriteEstimateTo(session.Own(IqWriter.Create(path, signal.EstimateInfo, writing))));
        }

        return run => Link.EmulateSignal(signal, link, run);
    }

    private static Func<RunOptions, Link> SendPayload(Arguments arguments, string path, LinkOptions link, LiveSession session)
    {
        PayloadSender sender = session.Own(new PayloadSender(path, link));
        string? output = arguments[PayloadOut];
        PayloadReceiver? receiver = null;
        session.Protect([path]);
        bool force = arguments.Has(Flag.Force);
        session.AddSink(output is null ? [] : [output], () => receiver = new(output, sender.Length, link, force));
        session.ExtraReport = report =>
        {
            (long good, long damaged, long unsent) = (receiver!.GoodPackets, receiver.DamagedPackets, receiver.UnsentPackets);
            report["payload"] = new JsonObject
            {
                ["bytes"] = sender.Length,
                ["packets"] = good + damaged + unsent,
                ["good_packets"] = good,
                ["damaged_packets"] = damaged,
                ["unsent_packets"] = unsent,
            };
            return $"Payload: {sender.Length:N0} bytes in {good:N0} good and {damaged:N0} damaged packets"
                + (unsent > 0 ? $", and {unsent:N0} unsent when the run ended" : "");
        };
        return run => Link.EmulateData(sender, link, run);
    }
}
