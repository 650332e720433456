namespace Stream1Bit;

/// <summary>
/// A frame's way through the link, chosen once: what it carries, where its samples come from, and what is done with them.
/// </summary>
internal readonly record struct Route(Cargo Cargo, Origin Origin, Treatment Treatment)
{
    /// <summary>What the sinks want kept.</summary>
    public FrameContents Wanted { get; init; }

    /// <summary>Whether BLMMSE stands in for the detectors.</summary>
    public bool IsDegraded { get; init; }

    /// <summary>Whether the link's data is a signal, and so has no labels, even if this frame is of a preamble.</summary>
    public bool IsOnSignalLink { get; private init; }

    /// <summary>The route of one part of a block, on a link whose data is <paramref name="data"/>.</summary>
    public static Route For(Placement place, Cargo data, Origin origin)
    {
        Route route = place.Part switch
        {
            BlockPart.Pilots => new(Cargo.Pilots, origin, Treatment.None),
            BlockPart.Precoded => new(Cargo.KnownSymbols, origin, Treatment.None),
            _ when place.Mode.CodeRate is not null =>
                new(data == Cargo.SeededLabels ? Cargo.CodeBlocks : data, origin, Treatment.Decode),
            _ => new(data, origin, data == Cargo.Signal ? Treatment.Estimate : Treatment.Detect),
        };
        return route with { IsOnSignalLink = data == Cargo.Signal };
    }

    public bool Keeps(FrameContents contents) => (Wanted & (Origin.Gives | Treatment.Gives) & contents) != 0;
}
