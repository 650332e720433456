using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>What the BER's interval is an interval for. It allows for data, dither and noise, and holds all else fixed.</summary>
internal sealed record IntervalScope(LinkOptions Link, bool IsLooping)
{
    public string Covers(LinkSnapshot final) =>
        IsLooping ? "these samples only, counted again at each repeat" : final.IntervalCovers;

    /// <summary>For where one would take the interval for more than it is.</summary>
    public string? Warning(LinkSnapshot final) =>
        final.Detectors[0].Total.Bits == 0 ? null
        : IsLooping ? "--loop counts the same errors again, so the 95% interval is too narrow. Take it from one pass."
        : Link is { Pilots: > 0, Channel: StoredChannels }
            ? "The 95% interval is for these channel estimates only: other pilots' noise gives other error rates. "
                + "'sweep' gives an interval over estimates."
        : null;
}
