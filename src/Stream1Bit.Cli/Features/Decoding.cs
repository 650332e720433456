using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>Decodes the session's samples, and decides where their channels, reference and gain come from.</summary>
internal sealed class Decoding : IFeature
{
    private static readonly Flag Gain = new(
        "gain", "G", "The samples are G times y; or auto [default: the recording's, else 1 for floats and auto for integers]");

    private static readonly Flag Reference =
        new("reference", "FILE", "The labels sent, as .npy [vectors, streams], to count errors against") { IsInput = true };

    private static readonly Flag Skip = new("skip", "N", "Vectors to pass over at the start");

    private static readonly Flag IgnoreTables =
        new("ignore-tables", null, "Of our own recording use only the settings, and find channels from pilots or the seed");

    private LinkRecording? _recording;
    private string? _ifChannelNeverChanges;

    public IReadOnlyList<Flag> Flags => [Gain, Reference, Skip, IgnoreTables];

    public void Open(LiveSession session)
    {
        _recording = session.Own(LinkRecording.Of(session.Samples!));
        session.Protect(_recording?.Companions ?? []);
        session.Link = _recording?.Options ?? session.Link;
        session.Waveform = _recording?.Waveform;
    }

    public void Wire(LiveSession session)
    {
        IIqSource source = session.Samples!;
        DecodeOptions decode = Plan(session, source.Info);
        if (source.Info.Samples != 0 && decode.Payload == TxPayload.Unknown && decode.KnowsSeed && !session.HasUserData)
        {
            // Only a recording of --source has our seed but no labels. A diagnosis of its fit would blame the wrong thing.
            session.Terminal.Warn("This is a recording of --source, which sends no symbols, so the decisions mean nothing.");
            session.Run = session.Run with { Warn = null };
        }

        if (!decode.KnowsSeed)
        {
            // In a config, a seed would claim to be the transmitter's.
            session.Settings.Remove("seed");
        }

        Advise(session, decode);
        session.Run = session.Run with
        {
            SymbolRate = session.Link.Fade?.SymbolRate ?? (session.FileRate is >= 1 and <= 1e12 ? session.FileRate : null),
        };
        ReplayedSource samples = session.Own(new ReplayedSource(source, Origin(source, decode, session.Run), session.Reopen));
        session.Build = (link, run) => Link.Decode(samples, link, decode, run);
    }

    public void Report(Report report)
    {
        if (_ifChannelNeverChanges is not null && report.Final is { Channel.Index: 0, Channels: 1 })
        {
            report.Warnings.Add(_ifChannelNeverChanges);
        }
    }

    private DecodeOptions Plan(LiveSession session, IqStreamInfo info)
    {
        (Arguments arguments, Terminal terminal, LinkFlags flags, LinkOptions link) =
            (session.Arguments, session.Terminal, session.LinkFlags, session.Link);
        bool knowsSeed = _recording is not null || arguments["seed"] is not null;
        LinkRecording? tables = arguments.Has(IgnoreTables) ? null : _recording;
        Require.That(
            knowsSeed || flags.ChannelFile is not null || link.Pilots > 0,
            $"The channel is unknown. Give --channel FILE, or --pilots, or the transmitter's --seed and settings.");
        if (link.Pilots > 0 && flags.ChannelFile is not null)
        {
            terminal.Warn("With --pilots the channel is estimated from the samples, so --channel only sets the sizes.");
        }

        // Whitening that was not recorded has to be learnt from the pilots, and the channels with it.
        bool usesRecordedChannels = tables is not null && flags.ChannelFile is null && !flags.HasPrecoder
            && (tables.Options.Whiten || !link.Whiten);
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
            Gain = estimatesGain ? null : arguments.Number(Gain) ?? _recording?.KnownGain ?? (info.IsInteger ? null : 1),
            Reference = arguments[Reference] is { } indices
                ? session.Own(new LabelFile(indices, link.MostStreams, link.Adapts ? Constellation.Qam256 : link.Modulation))
                : tables?.OpenReference(),
            KnowsSeed = knowsSeed,
            HasSeededData = tables is null && !session.HasUserData,
            Skip = arguments.Whole(Skip) ?? 0,
            Waveform = session.Waveform,
            OffsetHz = arguments.Number(RadioFrontEnd.Offset),
            Timeline = usesRecordedChannels
                ? tables!.OpenTimeline(link, snrDb, dither, repeats: session.Reopen is not null) : null,
        };
    }

    /// <summary>Says what was assumed, and which flags are left with nothing to do.</summary>
    private void Advise(LiveSession session, DecodeOptions decode)
    {
        LinkOptions link = session.Link;
        bool isBlind = link.Pilots > 0 && decode.Timeline is null;
        session.Idle.WarnIf(_recording is null, "on samples that Stream1Bit did not record", IgnoreTables.Name);
        session.Idle.WarnIf(
            isBlind || link.Cfo != 0, "while the carrier is tracked, when a frame is one interval of that", "frame-size");
        if (isBlind || session.LinkFlags.ChannelFile is not { } file)
        {
            return;
        }

        if (!session.LinkFlags.HasPrecoder && decode.Reference is null && !decode.KnowsSeed)
        {
            session.Terminal.Progress(
                "W is the channel's SVD, with our choice of phases. If the sender chose others, give its W with --precoder.");
        }

        if (link.Channel.Period is > 1 and { } matrices && session.Arguments["coherence"] is null)
        {
            _ifChannelNeverChanges =
                $"Only the first of the {matrices} matrices in {file} was used: each lasts {link.Coherence:N0} vectors. "
                + "If the channel changed during the capture, give --coherence.";
        }
    }

    /// <summary>
    /// Where positions count from. A radio may start its sample counter anywhere, so a capture counts from its own first
    /// sample unless a seed or a longer reference says otherwise. Also refuses a reference that is too short.
    /// </summary>
    private static long Origin(IIqSource source, DecodeOptions decode, RunOptions run)
    {
        (long start, long end) = source is SigmfSource sigmf ? sigmf.Extent : (0, source.Info.Samples ?? 0);
        if (decode.Waveform is { } waveform)
        {
            // Only the front end can tell how many vectors there are.
            Require.That(
                !(decode.Skip >= source.Info.Samples / waveform.Ratio) || decode.Skip == 0,
                $"{Skip} is {decode.Skip}, but there are only about {source.Info.Samples / waveform.Ratio:F0} vectors.");
            return decode.KnowsSeed ? 0 : start;
        }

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
