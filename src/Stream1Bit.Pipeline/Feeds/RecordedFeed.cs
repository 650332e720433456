namespace Stream1Bit.Pipeline;

/// <summary>Frames from recorded samples whose channels are known.</summary>
internal sealed class RecordedFeed(
    Capture capture, LinkOptions options, DecodeOptions decode, ChannelCache channels, Action<string>? warn) : IFrameFeed
{
    /// <summary>The samples' rate is judged by so many vectors at their start.</summary>
    private const int WatchedVectors = 1 << 18;

    private readonly SampleReader _reader = capture.Reader;
    private readonly IChannelTimeline _timeline = decode.Timeline ?? new PeriodicTimeline(options);
    private readonly FitMonitor _monitor = new(
        new(options, decode.Timeline is null, decode.Gain is null),
        warn is null || decode.Timeline is not null ? warn : text => warn(capture.Oversampling.Advice() ?? text));
    private readonly AutoGain? _autoGain = decode.Gain is null ? new(capture.Reader, options) : null;
    private long _vectors;
    private readonly IntervalLayout _layout = new(options, IsTracked: options.Cfo != 0);
    private CoherenceInterval _interval;
    private Func<CancellationToken, ChannelState>? _believed;

    public FeedResult Read(Frame frame, long mostVectors, int frameSize, CancellationToken stopping)
    {
        if (!_reader.Fill(1, stopping))
        {
            return FeedResult.End;
        }

        _interval = _timeline.At(_reader.Position);
        long sameGain = _autoGain?.Update(_interval, _believed ??= Believed, frame.Buffers.Capacity, mostVectors, stopping)
            ?? long.MaxValue;
        frame.Gain = _autoGain?.Gain ?? decode.Gain;
        long available = Math.Min(Math.Min(mostVectors, sameGain), _interval.End - _reader.Position);

        // A live source is decoded as it comes, but a tracking interval must be whole to be the same every time.
        available = _reader.IsLive && !_layout.IsTracked ? Math.Min(available, _reader.Available) : available;
        frame.Placement = _layout.Place(_interval.Start, _interval.Mcs, _reader.Position, available, frameSize);
        int count = _reader.Read(frame.Buffers.Received, frame.Gain!.Value, stopping);
        frame.Placement = frame.Placement with { Count = count, ChannelIndex = _interval.Index, Grid = _interval.Grid };
        decode.Assign(frame, frame.Position);
        capture.Report(frame.Gain, isLocked: null);
        if ((_vectors += count) > WatchedVectors || decode.Timeline is not null)
        {
            capture.Oversampling.Stop();
        }

        return FeedResult.Frame;
    }

    public ChannelState? Channel(int milliseconds) => channels.TryGet(_timeline, _interval, milliseconds);

    public void Review(Frame frame) => _monitor.Review(frame);

    public void Close() => capture.Dispose();

    public void Complete(bool wasInterrupted, CancellationToken givingUp)
    {
        _monitor.Complete(givingUp);
        capture.WarnOfClipping();
    }

    private ChannelState Believed(CancellationToken stopping) => channels.Get(_timeline, _interval, stopping);
}
