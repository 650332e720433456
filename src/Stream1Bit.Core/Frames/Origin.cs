namespace Stream1Bit;

/// <summary>Where a frame's samples come from.</summary>
internal abstract class Origin
{
    /// <summary>Through the transmitter and the channel.</summary>
    public static Origin Emulated { get; } = new OverTheAir();

    /// <summary>They are in the frame already.</summary>
    public static Origin Recorded { get; } = new FromRecording();

    /// <summary>What it can keep for the sinks.</summary>
    public abstract FrameContents Gives { get; }

    /// <summary>Brings a tile to the receive antennas, and returns how many of its vectors were unusable.</summary>
    public abstract int Receive(FrameTile tile, SignalPath path);

    private sealed class OverTheAir : Origin
    {
        public override FrameContents Gives => FrameContents.Transmitted | FrameContents.Received;

        public override int Receive(FrameTile tile, SignalPath path)
        {
            Frame frame = tile.Frame;
            path.Transmitted.MoveTo(tile.Position, tile.Count);
            frame.Route.Payload.Transmit(tile, path);
            if (frame.Route.Keeps(FrameContents.Transmitted))
            {
                path.Transmitted.Store(tile.Of(frame.Buffers.Transmitted));
                Profile.Lap(Stage.Sinks);
            }

            path.Propagate(frame.State.Channel!, frame.State.Fading);
            return 0;
        }
    }

    private sealed class FromRecording : Origin
    {
        public override FrameContents Gives => FrameContents.Received;

        public override int Receive(FrameTile tile, SignalPath path)
        {
            path.Received.Load(tile.Position, tile.Of(tile.Frame.Buffers.Received));
            int unusable = path.Received.BlankUnusableVectors();
            Profile.Lap(Stage.Source);
            return unusable;
        }
    }
}
