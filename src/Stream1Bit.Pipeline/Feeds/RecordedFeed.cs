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
    private ChannelBlock _block;
    private Func<CancellationToken, LinkModel>? _believed;

    /// <summary>Fills in a frame's reference, which is indexed by <paramref name="sourcePosition"/>.</summary>
    public static void Label(Frame frame, DecodeOptions decode, long sourcePosition)
    {
        (frame.IsRecorded, frame.Input) = (true, decode.Input);
        if (frame.IsData && decode.Reference?.Read(sourcePosition, frame.SentBuffer) is { } found && found < frame.Count)
        {
            throw new InvalidInputException(
                Text.Of($"The reference ends at vector {sourcePosition + found}, before the samples do."));
        }
    }

    public FeedResult Read(Frame frame, long mostVectors, int frameSize, CancellationToken stopping)
    {
        if (!reader.Fill(1, stopping))
        {
            return FeedResult.End;
        }

        _block = _timeline.At(reader.Position);
        long sameGain = _autoGain?.Update(_block, _believed ??= Believed, frame.Capacity, mostVectors, stopping) ?? long.MaxValue;
        frame.Gain = _autoGain?.Gain ?? decode.Gain;
        bool tracked = options.Cfo != 0;
        long available = Math.Min(Math.Min(mostVectors, sameGain), _block.End - reader.Position);
        BlockLayout.Place(frame, options, _block.Start, reader.Position, available, frameSize, tracked);

        // A live source is decoded as it comes, but a tracking interval must be whole to be the same every time.
        frame.Count = reader.IsLive && !tracked ? Math.Min(frame.Count, reader.Available) : frame.Count;
        frame.Count = reader.Read(frame.ReceivedBuffer, frame.Gain!.Value, stopping);
        frame.ChannelIndex = _block.Index;
        Label(frame, decode, frame.Position);
        ledger.NoteReception(new(reader.Lost, frame.Gain, IsLocked: null));
        return FeedResult.Frame;
    }

    public bool TryAttach(Frame frame, int milliseconds) => frame.TryAttach(channels.TryGet(_timeline, _block, milliseconds));

    public void Review(Frame frame) => _monitor.Review(frame, frame.Gain);

    public void Complete(bool wasInterrupted, CancellationToken givingUp) => _monitor.Complete(givingUp);

    private LinkModel Believed(CancellationToken stopping) => channels.Get(_timeline, _block, stopping).Believed;
}
