namespace Stream1Bit;

/// <summary>The parts of a channel block, in order. Without pilots it is all data.</summary>
internal enum BlockPart
{
    Pilots,
    Precoded,
    Data,
}

/// <summary>Cuts a channel block into frames.</summary>
internal static class BlockLayout
{
    /// <summary>
    /// Places the frame at <paramref name="position"/> and makes it as long as it may be: within its part of the block,
    /// and within <paramref name="frameSize"/> unless the carrier is tracked, when it is one tracking interval.
    /// </summary>
    public static void Place(
        Frame frame, LinkOptions options, long blockStart, long position, long available, int frameSize, bool tracked)
    {
        long offset = position - blockStart, dataOffset = offset - Preamble.LengthFor(options);
        (frame.Part, long room) = (offset < options.Pilots, dataOffset < 0) switch
        {
            (true, _) => (BlockPart.Pilots, Math.Min(frameSize, options.Pilots - offset)),
            (_, true) => (BlockPart.Precoded, Math.Min(frameSize, -dataOffset)),
            _ => (BlockPart.Data, tracked ? CarrierTracker.IntervalEnd(dataOffset) - dataOffset : frameSize),
        };
        frame.BlockStart = blockStart;
        frame.Position = position;
        frame.Count = (int)Math.Min(room, available);
    }
}
