namespace Stream1Bit.Pipeline;

/// <summary>A streaming link, emulated or decoded from samples. Subscribe to <see cref="Telemetry"/>, then run it once.</summary>
/// <example>
/// <code>
/// Link link = Link.Emulate(new LinkOptions { Streams = 2 }, new RunOptions { Vectors = 1_000_000 });
/// link.Telemetry.Subscribe(snapshot => Console.WriteLine(snapshot.Detectors[0].Total.Ber));
/// LinkSnapshot result = await link.RunAsync();
/// </code>
/// </example>
public sealed class Link
{
    private readonly IFrameFeed _feed;
    private readonly IBlockSupply? _blocks;
    private readonly RunOptions _run;
    private readonly LinkCounters _counters;
    private readonly ChangeMailbox _changes = new();
    private readonly CoreSharing _cores;
    private readonly TelemetryHub _hub;
    private LossOfSignalWatch? _signalWatch;
    private int _started;

    private Link(LinkOptions options, RunOptions? run, Func<ChannelCache, LinkCounters, IFrameFeed> feed, long? horizon,
        IBlockSupply? blocks = null)
    {
        (_run, _blocks) = (run ?? new(), blocks);
        options.Validate();
        _run.Validate();
        FramePool.CheckMemory(options, _run);
        (Options, _counters) = (options, new(options, _run));
        _cores = new(_run.Threads, _run.Clock);
        _feed = feed(new(options, _run, _counters, _cores, horizon), _counters);
        _hub = new(_counters.Snapshot(isFinal: false), _run.Warn);
    }

    /// <summary>The settings that the link started with.</summary>
    public LinkOptions Options { get; }

    /// <summary>Whether the signal is made here, so that its SNR, dither and channel can be changed.</summary>
    public bool IsEmulated => _feed.Tuner is not null;

    /// <summary>
    /// The latest snapshot, then one at each interval, then a final one. Each subscriber is called on a pool thread;
    /// one that is slow misses snapshots and one that throws is dropped, but neither holds up the link.
    /// </summary>
    public IObservable<LinkSnapshot> Telemetry => _hub.Snapshots;

    /// <summary>The most recent snapshot.</summary>
    public LinkSnapshot Latest => _hub.Latest;

    internal bool IsTimed => _run.Duration is not null;

    /// <summary>Emulates the whole link on seeded random data.</summary>
    public static Link Emulate(LinkOptions options, RunOptions? run = null) =>
        new(options, run, (channels, _) => new EmulatedFeed(options, channels, DataSupply.Seeded), run?.Vectors);

    /// <summary>Emulates the link on your data, until it ends.</summary>
    public static Link EmulateData(ILabelSource data, LinkOptions options, RunOptions? run = null)
    {
        Require.That(!options.IsCoded, $"Labels are sent as they are, so the link cannot have a code rate.");
        return new(options, run, (channels, _) => new EmulatedFeed(options, channels, DataSupply.Of(data)), run?.Vectors);
    }

    /// <summary>
    /// Sends a signal of one channel a stream, at about unit power, in place of QAM symbols, and measures its EVM.
    /// </summary>
    public static Link EmulateSignal(IIqSource signal, LinkOptions options, RunOptions? run = null)
    {
        Require.That(
            signal.Info.Channels == options.Streams,
            $"The signal has {signal.Info.Channels} channels, but the link has {options.Streams} streams.");
        Require.That(
            !options.AutoDither && options.Cfo == 0,
            $"--dither-dbm auto and --cfo rely on QAM decisions, which --source does not have.");
        Require.That(options.Transmitter == TransmitterKind.Linear, $"Only the linear transmitter can send a signal.");
        Require.That(!options.IsCoded, $"--source sends a signal, not bits, so it cannot go with --code-rate or --adapt.");
        LinkOptions linear = options with { Detectors = [DetectorKind.Blmmse] };
        return new(linear, run, (channels, _) => new EmulatedFeed(linear, channels, DataSupply.Of(new SampleReader(signal))),
            run?.Vectors);
    }

    /// <summary>
    /// Decodes received samples. With <see cref="LinkOptions.Pilots"/> the receiver finds blocks, channel, gain and
    /// carrier by itself; otherwise the channels are those of <paramref name="options"/>. The caller disposes the source.
    /// </summary>
    public static Link Decode(IIqSource samples, LinkOptions options, DecodeOptions? decode = null, RunOptions? run = null)
    {
        DecodeOptions settings = decode ?? new();
        settings.Validate(options, samples.Info);
        RunOptions decoding = (run ?? new()) with { IsDecoding = true };
        LossOfSignalWatch? watch = null;
        var link = new Link(options, decoding, Feed, horizon: null);
        link._signalWatch = watch;
        return link;

        IFrameFeed Feed(ChannelCache channels, LinkCounters counters)
        {
            double sampleRate = settings.Waveform?.SampleRate ?? counters.SymbolRate;
            watch = samples.Info.Samples is null ? new(samples, sampleRate, decoding.Clock, counters) : null;
            var capture = new Capture(watch ?? samples, options, settings, counters, run?.Warn);
            return capture.IsBlind
                ? new BlindFeed(capture, options, settings, channels, run?.Warn)
                : new RecordedFeed(capture, options, settings, channels, run?.Warn);
        }
    }

    /// <summary>
    /// Runs until the data, the vector count or the duration ends, and returns the final figures. Cancelling is a normal
    /// end: frames under way get a second to finish, and the sinks are completed. A fault anywhere ends the run and is
    /// thrown here.
    /// </summary>
    public async Task<LinkSnapshot> RunAsync(CancellationToken stop = default)
    {
        if (Interlocked.Exchange(ref _started, 1) != 0)
        {
            throw new InvalidOperationException("A link runs only once.");
        }

        try
        {
            WarnOfPrecoders();
            _changes.Open();
            IOrderedStage[] stages = OrderedStages.For(Options, _blocks, framesHaveCarrier: _feed is BlindFeed);
            using var engine = new Engine(Options, _run, _feed, stages, _counters, _changes, _cores, stop);
            Task running = engine.RunAsync();
            await SampleUntilAsync(running).ConfigureAwait(false);
            await running.ConfigureAwait(false);
            LinkSnapshot final = _counters.Snapshot(isFinal: true);
            _hub.Finish(final);
            return final;
        }
        catch (Exception fault)
        {
            _hub.Finish(_counters.Snapshot(isFinal: true), fault);
            throw;
        }
        finally
        {
            _signalWatch?.Dispose();
            _changes.Close();
            _cores.Close();
        }
    }

    /// <summary>
    /// Changes the running link between two frames, once the detectors are ready for it. No frame is lost. Before the run it
    /// returns at once, and the change holds from the first frame. Throws <see cref="InvalidInputException"/> for a bad value,
    /// and <see cref="InvalidOperationException"/> once the run is over.
    /// </summary>
    public Task ChangeAsync(LinkChange change)
    {
        RunOptions.CheckRate(change.Rate is null or LinkChange.FlatOut ? 1 : change.Rate.Value);
        Require.That(IsEmulated || WhyNot(change) is null, $"{WhyNot(change)}");
        if (WhyNot(change) is { } idle)
        {
            // Released programs may set the dither of any emulated link, so that is no error.
            _run.Warn?.Invoke(idle);
        }

        return PostAsync();

        async Task PostAsync()
        {
            ITuner? tuner = change.TouchesSignal ? _feed.Tuner : null;
            tuner?.Check(change);
            await _changes.PostAsync(change, () => tuner?.PrepareAsync(change) ?? Task.CompletedTask).ConfigureAwait(false);
        }
    }

    /// <summary>Emulates a coded link whose blocks carry segments.</summary>
    internal static Link EmulateSegments(ArqSender segments, LinkOptions options, RunOptions run) =>
        new(options, run, (channels, _) => new EmulatedFeed(options, channels, DataSupply.Of(segments)), run.Vectors, segments);

    /// <summary>Why this link cannot apply a kind of change, whatever its values, or null if it can.</summary>
    internal string? WhyNot(LinkChange change) =>
        !IsEmulated && change.TouchesSignal ? "The SNR, dither and channel of recorded samples cannot be changed."
        : change.DitherDbm is not null && Options.IsSymbolLevel ? "The symbol-level transmitter has no dither to set."
        : null;

    private void WarnOfPrecoders()
    {
        // A blind receiver measures its channels, and a stack given to a receiver is the one that the sender used with them.
        bool drawsChannels = _feed is not BlindFeed && (IsEmulated || Options.Precoders?.Count == 1);
        string?[] caveats =
        [
            PrecoderCaveats.OfScale(Options),
            PrecoderCaveats.OfBalance(Options),
            drawsChannels ? PrecoderCaveats.OfChannels(Options, Options.Coherence < (_run.Vectors ?? LinkOptions.Forever)) : null,
        ];
        foreach (string caveat in caveats.OfType<string>())
        {
            _run.Warn?.Invoke(caveat);
        }
    }

    private async Task SampleUntilAsync(Task running)
    {
        // The first figures follow the first frame at once, so that a new run shows life. If it is slow, they say why.
        await Task.WhenAny(running, _counters.FirstFrame, Task.Delay(Schedule.StartAllowance, _run.Clock)).ConfigureAwait(false);
        using var timer = new PeriodicTimer(_run.TelemetryInterval, _run.Clock);
        while (!running.IsCompleted)
        {
            _hub.Publish(_counters.Snapshot(isFinal: false));
            await Task.WhenAny(running, timer.WaitForNextTickAsync().AsTask()).ConfigureAwait(false);
        }
    }
}
