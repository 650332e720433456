namespace Stream1Bit;

/// <summary>
/// The link itself: takes a frame along its <see cref="Route"/>, a cache-sized tile at a time.
/// Live runs, decoding and sweeps all go through here. Each thread has its own.
/// </summary>
internal sealed class FrameProcessor(LinkOptions options)
{
    private readonly SignalPath _path = new(options);

    public void Process(Frame frame)
    {
        Load(frame);
        frame.Route.Processing.Begin(frame);
        for (int first = 0; first < frame.Count; first += SignalTile.Width)
        {
            Checkpoints.Reach();
            FrameTile tile = frame.TileAt(first);
            frame.Results.Totals += Receive(tile);
            KeepSamples(tile);
            Equalise(frame.State);
            frame.Carrier?.Remove(_path.Received);
            frame.Route.Processing.Take(tile, _path);
        }

        frame.Route.Processing.Finish(frame);
        Profile.Lap(Stage.Count);
    }

    /// <summary>A frame's first tile as it leaves the ADC, for a stage that must see it ahead of the workers.</summary>
    public SignalTile Peek(Frame frame)
    {
        Load(frame);
        Receive(frame.TileAt(0));
        Equalise(frame.State);
        return _path.Received;
    }

    private static void Load(Frame frame)
    {
        frame.Results.Restart(frame.Placement.Mcs);
        frame.Route.Payload.Load(frame);
        Profile.Lap(Stage.Source);
    }

    private FrameTotals Receive(FrameTile tile)
    {
        Route route = tile.Frame.Route;
        int unusable = route.Origin.Receive(tile, _path);
        int clipped = _path.Digitize(route.Payload.Adc(tile.Frame.State));
        return new(clipped, unusable + _path.BlankWhatStagesSpoilt(), 0, 0);
    }

    private void Equalise(ChannelState state)
    {
        state.Fading?.Remove(_path.Received);
        state.Believed.Whitener?.Apply(_path.Received);
    }

    private void KeepSamples(FrameTile tile)
    {
        if (tile.Frame.Route.Keeps(FrameContents.Received))
        {
            _path.Received.Store(tile.Of(tile.Frame.Buffers.Received));
            Profile.Lap(Stage.Sinks);
        }
    }
}
