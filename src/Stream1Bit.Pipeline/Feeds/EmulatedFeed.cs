namespace Stream1Bit.Pipeline;

/// <summary>Frames for the emulated link. The workers make seeded data themselves; other data is read here.</summary>
internal sealed class EmulatedFeed(
    LinkOptions options, ChannelCache channels, ILabelSource? data, SampleReader? signal) : IFrameFeed
{
    private volatile PeriodicTimeline _timeline = new(options);
    private ChannelBlock _block;
    private long _position, _dataIndex;

    public FeedResult Read(Frame frame, long mostVectors, int frameSize, CancellationToken stopping)
    {
        _block = _timeline.At(_position);
        long available = Math.Min(mostVectors, _block.End - _position);
        BlockLayout.Place(frame, options, _block.Start, _position, available, frameSize, options.Cfo != 0);
        (frame.ChannelIndex, frame.DataIndex) = (_block.Index, _dataIndex);
        frame.Input = data is not null ? FrameInput.GivenLabels
            : signal is not null ? FrameInput.Symbols
            : FrameInput.SeededLabels;
        if (frame.IsData)
        {
            frame.Count = data?.Read(_dataIndex, frame.SentBuffer)
                ?? signal?.Read(frame.SymbolsBuffer, 1, stopping)
                ?? frame.Count;
            _dataIndex += frame.Count;
        }

        Volatile.Write(ref _position, _position + frame.Count);
        return frame.Count > 0 ? FeedResult.Frame : FeedResult.End;
    }

    public bool TryAttach(Frame frame, int milliseconds) => frame.TryAttach(channels.TryGet(_timeline, _block, milliseconds));

    /// <summary>Refuses a change that the link cannot take.</summary>
    public void Check(LinkChange change) =>
        (new PeriodicTimeline(options).After(change, 0).Options with { Channel = new RayleighChannel(), Precoders = null })
            .Validate();

    /// <summary>Gets a change's channel ready, off the producer's thread.</summary>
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
