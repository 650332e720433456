namespace Stream1Bit.Pipeline;

/// <summary>Frames for the emulated link. The workers make seeded data themselves; other data is read here.</summary>
internal sealed class EmulatedFeed(LinkOptions options, ChannelCache channels, DataSupply data) : IFrameFeed, ITuner
{
    private readonly IntervalLayout _layout = new(options, IsTracked: options.Cfo != 0);
    private volatile PeriodicTimeline _timeline = new(options);
    private readonly AcmController? _acm = options.IsSteered ? new(options) : null;
    private CoherenceInterval _interval;
    private ChannelState? _steered;
    private long _position, _dataIndex;

    public ITuner Tuner => this;

    public FeedResult Read(Frame frame, long mostVectors, int frameSize, CancellationToken stopping)
    {
        _interval = _timeline.At(_position);
        Placement placed =
            _layout.Place(_interval.Start, _interval.Key.Mcs, _position, Math.Min(mostVectors, _interval.End - _position), frameSize);
        if (_acm is not null)
        {
            // The mode follows from the channel, so this link cannot drop frames while it waits for one.
            ChannelState opening = channels.Get(_timeline, _interval, stopping);

            // Steering makes new detectors whenever the level or the mode changes.
            channels.NoteHoldup(Holdup.Channel);
            (placed, _steered) = _acm.Steer(placed, opening, _interval.End, stopping);
            channels.NoteHoldup(Holdup.Source);
        }

        frame.Placement = placed with { ChannelIndex = _interval.Index, DataIndex = _dataIndex };
        frame.Route = Route.For(placed, data.Payload, Origin.Emulated);
        if (frame.IsData)
        {
            frame.Placement = frame.Placement with { Count = data.Fill(frame, stopping) };
            _dataIndex += frame.Count;
        }

        _acm?.NoteSent(frame);
        Volatile.Write(ref _position, _position + frame.Count);
        return frame.Count > 0 ? FeedResult.Frame : FeedResult.End;
    }

    public ChannelState? Channel(int milliseconds) => _steered ?? channels.TryGet(_timeline, _interval, milliseconds);

    public void Drop(Frame frame)
    {
        _acm?.Return.NoteDrop();
        (frame.IsData ? data.Segments : null)?.Drop(frame);
    }

    public void Review(Frame frame) => (options.Adapts ? _acm : null)?.Return.Review(frame);

    public void Check(LinkChange change) =>
        (new PeriodicTimeline(options).After(change, 0).Options with { Channel = new RayleighChannel(), Precoders = null })
            .Validate();

    public Task PrepareAsync(LinkChange change)
    {
        // The timeline is read first: its origin is then at or before the position.
        PeriodicTimeline timeline = _timeline;
        long position = Volatile.Read(ref _position);
        PeriodicTimeline changed = timeline.After(change, position);
        return channels.Reserve(changed, changed.At(position));
    }

    public void Apply(LinkChange change) => _timeline = _timeline.After(change, _position);
}

/// <summary>What an emulated link sends.</summary>
/// <param name="Payload">Its kind.</param>
/// <param name="Fill">Puts it in a frame, and returns for how many vectors there was any.</param>
internal sealed record DataSupply(TxPayload Payload, Func<Frame, CancellationToken, int> Fill)
{
    public static DataSupply Seeded { get; } = new(TxPayload.SeededSymbols, (frame, _) => frame.Count);

    /// <summary>What fills the code blocks, if not the seed.</summary>
    public ArqSender? Segments { get; private init; }

    public static DataSupply Of(ArqSender segments) => new(TxPayload.CodeBlocks, segments.Admit) { Segments = segments };

    public static DataSupply Of(ILabelSource indices) =>
        new(TxPayload.GivenSymbols, (frame, _) => indices.Read(frame.Placement.DataIndex, frame.Buffers.Sent));

    public static DataSupply Of(SampleReader signal) =>
        new(TxPayload.Signal, (frame, stopping) => signal.Read(frame.Buffers.Symbols, 1, stopping));
}
