namespace Stream1Bit;

/// <summary>
/// Gives each frame of data the carrier phase that its first tile shows, if its channel has an offset to track.
/// </summary>
internal sealed class CarrierStage(LinkOptions options) : IOrderedStage
{
    private (ChannelState State, CarrierTracker Tracker)? _tracking;

    public Stage Stage => Stage.Detect;

    private FrameProcessor Link => field ??= new(options);

    public void Apply(Frame frame)
    {
        frame.Carrier = null;
        if (frame is not { IsData: true, State: { Carrier: { } start } state })
        {
            return;
        }

        if (_tracking?.State != state || _tracking.Value.Tracker.HasPassed(frame.Position))
        {
            // With a weak dither BLMMSE's decisions are biased enough to pull the carrier away, so any other detector leads.
            IDetector leader = Array.Find(state.Detectors, detector => detector is not BlmmseDetector) ?? state.Detectors[0];
            _tracking = (state, new(start, state.Mode, leader, state.Linear));
        }

        frame.Carrier = _tracking.Value.Tracker.Follow(Link.Peek(frame));
    }
}
