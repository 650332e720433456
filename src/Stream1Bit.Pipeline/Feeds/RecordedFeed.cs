namespace Stream1Bit.Pipeline;

/// <summary>Frames from recorded samples whose channels are known.</summary>
internal sealed class RecordedFeed(
    SampleReader reader,
    LinkOptions options,
    DecodeOptions decode,
    ChannelCache channels,
    Ledger ledger,
    Action<string>? warn) : IFrameFeed
{
    private readonly IChannelTimeline _timeline = decode.Timeline ?? new PeriodicTimeline(options);
    private readonly FitMonitor _monitor = new(new(options, decode.Timeline is null, decode.Gain is null), warn);
    private readonly AutoGain? _autoGain = decode.Gain is null ? new(reader, options) : null;
    private readonly BlockLayout _layout = new(options, IsTracked: options.Cfo != 0);
    private ChannelBlock _block;
    private Func<CancellationToken, ChannelState>? _believed;

    public FeedResult Read(Frame frame, long mostVectors, int frameSize, CancellationToken stopping)
    {
        if (!reader.Fill(1, stopping))
        {
            return FeedResult.End;
        }

        _block = _timeline.At(reader.Position);
        long sameGain = _autoGain?.Update(_block, _believed ??= Believed, frame.Buffers.Capacity, mostVectors, stopping)
            ?? long.MaxValue;
        frame.Gain = _autoGain?.Gain ?? decode.Gain;
        long available = Math.Min(Math.Min(mostVectors, sameGain), _block.End - reader.Position);

        // A live source is decoded as it comes, but a tracking interval must be whole to be the same every time.
        available = reader.IsLive && !_layout.IsTracked ? Math.Min(available, reader.Available) : available;
        frame.Placement = _layout.Place(_block.Start, _block.Mode, reader.Position, available, frameSize);
        int count = reader.Read(frame.Buffers.Received, frame.Gain!.Value, stopping);
        frame.Placement = frame.Placement with { Count = count, ChannelIndex = _block.Index, Grid = _block.Grid };
        decode.Label(frame, frame.Position);
        ledger.NoteReception(new(reader.Lost, frame.Gain, IsLocked: null));
        return FeedResult.Frame;
    }

    public ChannelState? Channel(int milliseconds) => channels.TryGet(_timeline, _block, milliseconds);

    public void Review(Frame frame) => _monitor.Review(frame);

    public void Complete(bool wasInterrupted, CancellationToken givingUp) => _monitor.Complete(givingUp);

    private ChannelState Believed(CancellationToken stopping) => channels.Get(_timeline, _block, stopping);
}
