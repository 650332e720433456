namespace Stream1Bit;

/// <summary>
/// A frame's way through the link, chosen once: what it carries, where its samples come from, and what is done with them.
/// </summary>
internal readonly record struct Route(TxPayload Payload, Origin Origin, RxProcessing Processing)
{
    /// <summary>What the sinks want kept.</summary>
    public FrameContents Wanted { get; init; }

    /// <summary>Whether BLMMSE stands in for the detectors.</summary>
    public bool IsDegraded { get; init; }

    /// <summary>Whether the link's data is a signal, and so has no labels, even if this frame is of a preamble.</summary>
    public bool IsOnSignalLink { get; private init; }

    /// <summary>The route of one part of a block, on a link whose data is <paramref name="data"/>.</summary>
    public static Route For(Placement place, TxPayload data, Origin origin)
    {
        Route route = place.Part switch
        {
            IntervalPart.Pilots => new(TxPayload.Pilots, origin, RxProcessing.None),
            IntervalPart.Precoded => new(TxPayload.KnownSymbols, origin, RxProcessing.None),
            _ when place.Mcs.CodeRate is not null =>
                new(data == TxPayload.SeededSymbols ? TxPayload.CodeBlocks : data, origin, RxProcessing.Decode),
            _ => new(data, origin, data == TxPayload.Signal ? RxProcessing.Estimate : RxProcessing.Detect),
        };
        return route with { IsOnSignalLink = data == TxPayload.Signal };
    }

    public bool Keeps(FrameContents contents) => (Wanted & (Origin.Gives | Processing.Gives) & contents) != 0;
}
