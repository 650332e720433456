namespace Stream1Bit;

/// <summary>Consecutive decoded vectors under one channel, taken from a capture so that its fit can be checked.</summary>
/// <param name="Position">The first one's position.</param>
/// <param name="ChannelIndex">The number of the channel that they were decoded with.</param>
/// <param name="Model">That channel's model.</param>
/// <param name="Gain">What the samples were divided by, or null if it and the channel came from pilots.</param>
/// <param name="Samples">The vectors as the detectors saw them.</param>
/// <param name="Decided">The first detector's labels.</param>
/// <param name="Sent">The reference's labels, or none.</param>
internal sealed record Probe(
    long Position, long ChannelIndex, LinkModel Model, double? Gain, Excerpt Samples, byte[] Decided, byte[] Sent)
{
    /// <summary>The vectors that it takes to judge a fit.</summary>
    public const int Length = 128;
}

/// <summary>What the user told the receiver, and so what a diagnosis may blame.</summary>
/// <param name="Options">The link.</param>
/// <param name="DrawsChannels">Whether the channels follow from the options, rather than from pilots or a recording.</param>
/// <param name="EstimatesGain">Whether the gain follows the model by itself.</param>
internal sealed record Assumptions(LinkOptions Options, bool DrawsChannels, bool EstimatesGain);
