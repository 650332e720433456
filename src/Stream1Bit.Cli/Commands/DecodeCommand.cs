using System.Text.Json.Nodes;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

internal sealed class DecodeCommand : ICommand
{
    private static readonly Flag Gain = new(
        "gain", "G", "The samples are G times y; or auto [default: the recording's, else 1 for floats and auto for integers]");
    private static readonly Flag Reference =
        new("reference", "FILE", "The labels sent, as .npy [vectors, streams], to count errors against");
    private static readonly Flag Skip = new("skip", "N", "Vectors to pass over at the start");
    private static readonly Flag Loop = new("loop", null, "Start again at the end of the file");
    private static readonly Flag IgnoreTables =
        new("ignore-tables", null, "Of our own recording use only the settings, and find channels from pilots or the seed");

    public string Name => "decode";

    public string Summary => "Decode received samples from a file, standard input or ZeroMQ.";

    public IReadOnlyList<string> Examples =>
    [
        "decode link.sigmf-meta",
        "decode rx.cf32 --channel H.npy --streams 2 --gain auto --bits-out bits.bin",
        "decode tcp://127.0.0.1:5555 --seed 1 --vectors 1e6",
    ];

    public IReadOnlyList<Operand> Operands =>
        [new("INPUT", "An IQ file, one file an antenna, - for standard input, or tcp://HOST:PORT", Repeats: true)];

    public IReadOnlyList<Flag> Flags { get; } =
        [.. LinkFlags.All, Gain, Reference, Skip, Loop, IgnoreTables, .. ZeroMqFlags.ForInput, .. LiveSession.Flags];

    public async Task RunAsync(Arguments arguments, Terminal terminal, CancellationToken stop)
    {
        using var session = new LiveSession(arguments, terminal);
        LinkFlags linkFlags = await Interruptible.RunAsync(() => new LinkFlags(arguments, terminal), terminal, stop);
        session.Protect(linkFlags.InputFiles);
        IqReadOptions reading = IqFlags.Build(arguments, terminal) with { Cancellation = stop };
        int expectedRx = linkFlags.Build(reading.Channels is { } channels ? new() { Rx = channels } : new()).Rx;
        if (arguments.Operands is [var only] && IqReader.IsHeaderless(only))
        {
            reading = reading with { Channels = reading.Channels ?? expectedRx };
        }

        IIqSource source = session.Own(ZeroMqFlags.OpenInput(arguments, expectedRx, reading))
            ?? session.OpenIq(arguments.Operands, reading);

        LinkRecording? recording = session.Own(LinkRecording.Of(source));
        session.Protect(recording?.Companions ?? []);
        LinkOptions link = linkFlags.Build(recording?.Options ?? new() { Rx = source.Info.Channels });
        link.Validate();
        RunOptions run = RunFlags.Build(arguments, terminal, source.Info.SampleRate ?? reading.SampleRate);
        DecodeOptions decode = Plan(arguments, terminal, linkFlags, link, source.Info, recording, session);

        if (source.Info.Samples == 0)
        {
            terminal.Warn($"{arguments.Operands[0]} holds no samples.");
        }
        else if (decode.Input == FrameInput.Unknown && decode.KnowsSeed)
        {
            // Only a recording of --source has our seed but no labels. A diagnosis of its fit would blame the wrong thing.
            terminal.Warn("This is a recording of --source, which sends no symbols, so the decisions mean nothing.");
            run = run with { Warn = null };
        }

        Advise(arguments, terminal, linkFlags, link, decode, isOurs: recording is not null, session);
        long origin = Origin(source, decode, run);
        Require.That(!arguments.Has(Loop) || source.Info.Samples is not null, $"{Loop} needs a file, which can be read again.");
        IqReadOptions rereading = reading with { Warn = null, SkipChecksum = true };
        Func<IIqSource>? reopen = arguments.Has(Loop) ? () => IqReader.Open(arguments.Operands, rereading) : null;
        ReplayedSource samples = session.Own(new ReplayedSource(source, origin, reopen));

        JsonObject linkJson = linkFlags.ToJson(link);
        if (!decode.KnowsSeed)
        {
            // In a config, a seed would claim to be the transmitter's.
            linkJson.Remove("seed");
        }

        DecisionFlags.AddSinks(arguments, link, session);
        await session.RunAsync(options => Link.Decode(samples, link, decode, options), run, linkJson, stop);
    }

    /// <summary>Says what was assumed, and which flags are left with nothing to do.</summary>
    private static void Advise(
        Arguments arguments, Terminal terminal, LinkFlags flags, LinkOptions link, DecodeOptions decode, bool isOurs,
        LiveSession session)
    {
        var idle = new IdleFlags(arguments, terminal);
        bool isBlind = link.Pilots > 0 && decode.Timeline is null;
        idle.WarnOfSettings(link);
        idle.WarnIf(!isOurs, "on samples that Stream1Bit did not record", IgnoreTables.Name);
        idle.WarnIf(isBlind || link.Cfo != 0, "while the carrier is tracked, when a frame is one interval of that", "frame-size");
        session.IsLooping = arguments.Has(Loop);
        if (isBlind || flags.ChannelFile is not { } file)
        {
            return;
        }

        if (!flags.HasPrecoder && decode.Reference is null && !decode.KnowsSeed)
        {
            terminal.Progress(
                "W is the channel's SVD, with our choice of phases. If the sender chose others, give its W with --precoder.");
        }

        session.LastWarning = final => final is { Channel.Index: 0, Channels: 1 } && link.Channel.Period is > 1 and { } matrices
            && arguments["coherence"] is null
                ? $"Only the first of the {matrices} matrices in {file} was used: each lasts {link.Coherence:N0} vectors. "
                    + "If the channel changed during the capture, give --coherence."
                : null;
    }

    /// <summary>Decides where the channels, the reference and the gain come from.</summary>
    private static DecodeOptions Plan(
        Arguments arguments,
        Terminal terminal,
        LinkFlags flags,
        LinkOptions link,
        IqStreamInfo info,
        LinkRecording? recording,
        LiveSession session)
    {
        bool knowsSeed = recording is not null || arguments["seed"] is not null;
        LinkRecording? tables = arguments.Has(IgnoreTables) ? null : recording;
        Require.That(
            knowsSeed || flags.ChannelFile is not null || link.Pilots > 0,
            $"The channel is unknown. Give --channel FILE, or --pilots, or the transmitter's --seed and settings.");
        if (link.Pilots > 0 && flags.ChannelFile is not null)
        {
            terminal.Warn("With --pilots the channel is estimated from the samples, so --channel only sets the sizes.");
        }

        bool usesRecordedChannels = tables is not null && flags.ChannelFile is null && !flags.HasPrecoder;
        if (tables is not null)
        {
            RecordingOverrides.Check(tables.Options, link, usesRecordedChannels, terminal);
        }

        bool estimatesGain = Quantity.IsWord(arguments[Gain] ?? "", "auto");
        if (link.Pilots > 0 && !usesRecordedChannels && arguments.Has(Gain) && !estimatesGain)
        {
            terminal.Warn($"With --pilots the gain is estimated from the samples, so {Gain} has no effect.");
        }

        if (arguments[Reference] is { } path)
        {
            session.Protect([path]);
        }

        double? dither = arguments["dither-dbm"] is null || link.AutoDither ? null : link.DitherDbm;
        double? snrDb = arguments["snr-db"] is null ? null : link.SnrDb;
        return new()
        {
            Gain = estimatesGain ? null : arguments.Number(Gain) ?? recording?.KnownGain ?? (info.IsInteger ? null : 1),
            Reference = arguments[Reference] is { } labels
                ? session.Own(new LabelFile(labels, link.Streams, link.Modulation))
                : tables?.OpenReference(),
            KnowsSeed = knowsSeed,
            HasSeededData = tables is null,
            Skip = arguments.Whole(Skip) ?? 0,
            Timeline = usesRecordedChannels ? tables!.OpenTimeline(link, snrDb, dither, repeats: arguments.Has(Loop)) : null,
        };
    }

    /// <summary>
    /// Where positions count from. A radio may start its sample counter anywhere, so a capture counts from its own first
    /// sample unless a seed or a longer reference says otherwise. Also refuses a reference that is too short.
    /// </summary>
    private static long Origin(IIqSource source, DecodeOptions decode, RunOptions run)
    {
        (long start, long end) = source is SigmfSource sigmf ? sigmf.Extent : (0, source.Info.Samples ?? 0);
        long? rows = (decode.Reference as LabelFile)?.Vectors;
        long origin = decode.KnowsSeed || rows >= end ? 0 : start;
        long needed = Math.Min(end, (long)Math.Min((double)start + decode.Skip + (run.Vectors ?? end), long.MaxValue)) - origin;
        Require.That(
            !(rows < needed),
            $"The reference has {rows} vectors, but the samples run to {needed}: their shapes do not match.");
        Require.That(
            source.Info.Samples is not { } samples || decode.Skip == 0 || decode.Skip < samples,
            $"{Skip} is {decode.Skip}, but there are only {source.Info.Samples} vectors.");
        return origin;
    }
}
