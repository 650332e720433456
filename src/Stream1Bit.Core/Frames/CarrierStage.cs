namespace Stream1Bit;

/// <summary>
/// Gives each frame of data the carrier phase that its first tile shows, if its channel has an offset to track.
/// </summary>
internal sealed class CarrierStage(LinkOptions options) : IOrderedStage
{
    private (CarrierEstimate Start, CarrierTracker Tracker)? _tracking;

    public Stage Stage => Stage.Detect;

    private FrameProcessor Link => field ??= new(options);

    public void Apply(Frame frame)
    {
        frame.Carrier = null;
        if (frame is not { IsData: true, State: { Carrier: { } start } state })
        {
            return;
        }

        // Tracking runs on through a channel's changes of mode and of level.
        if (_tracking?.Start != start || _tracking.Value.Tracker.HasPassed(frame.Position))
        {
            _tracking = (start, new(start));
        }

        // With a weak dither BLMMSE's decisions are biased enough to pull the carrier away, so any other detector leads.
        IDetector leader = Array.Find(state.Detectors, detector => detector is not BlmmseDetector) ?? state.Detectors[0];
        frame.Carrier = _tracking.Value.Tracker.Follow(Link.Peek(frame), state.Mcs, leader, state.Linear);
    }
}
