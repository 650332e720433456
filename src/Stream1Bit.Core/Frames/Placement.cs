namespace Stream1Bit;

/// <summary>The parts of a channel block, in order. Without pilots it is all data.</summary>
internal enum IntervalPart
{
    Pilots,
    Precoded,
    Data,
}

/// <summary>Where a frame lies in the stream.</summary>
/// <param name="Position">Its first vector.</param>
/// <param name="Count">Its length.</param>
/// <param name="Part">The part of the channel block that it lies in.</param>
/// <param name="IntervalStart">Where that block opened.</param>
/// <param name="Mcs">That block's mode.</param>
internal readonly record struct Placement(long Position, int Count, IntervalPart Part, long IntervalStart, Mcs Mcs)
{
    public long ChannelIndex { get; init; }

    /// <summary>The data vectors offered before this frame, dropped ones included.</summary>
    public long DataIndex { get; init; }

    /// <summary>
    /// The first vector's index among the data vectors, as it follows from the position alone. Code blocks are laid end to end
    /// on this scale, so they run on across preambles and channels.
    /// </summary>
    public long DataPosition { get; init; }

    public BlockGrid Grid { get; init; }

    /// <summary>That of the code blocks here. Only for a mode that has a code.</summary>
    public BlockFormat Format(int blockBits) => new(Mcs, blockBits, Grid.Padding);
}

/// <summary>Cuts channel blocks into frames.</summary>
/// <param name="Link">The link.</param>
/// <param name="IsTracked">Whether the carrier is tracked, which makes a frame of data one tracking interval.</param>
internal readonly record struct IntervalLayout(LinkOptions Link, bool IsTracked)
{
    /// <summary>The frame at <paramref name="position"/>, as long as it may be within its part of the block.</summary>
    public Placement Place(long intervalStart, Mcs mcs, long position, long available, int frameSize)
    {
        long offset = position - intervalStart, dataOffset = offset - Link.Sounding.Length;
        (IntervalPart part, long room) = (offset < Link.Sounding.Pilots, dataOffset < 0) switch
        {
            (true, _) => (IntervalPart.Pilots, Math.Min(frameSize, Link.Sounding.Pilots - offset)),
            (_, true) => (IntervalPart.Precoded, Math.Min(frameSize, -dataOffset)),
            _ => (IntervalPart.Data, IsTracked ? CarrierTracker.IntervalEnd(dataOffset) - dataOffset : frameSize),
        };
        return new(position, (int)Math.Min(room, available), part, intervalStart, mcs)
        {
            DataPosition = position - Link.Sounding.Length * (intervalStart / Link.Coherence + 1),
        };
    }
}
