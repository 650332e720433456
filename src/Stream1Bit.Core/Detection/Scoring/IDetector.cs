namespace Stream1Bit;

/// <summary>Decides which symbols were sent. One is prepared for each channel, and several threads call it at once.</summary>
public interface IDetector
{
    /// <summary>
    /// Writes the labels of <paramref name="received"/>'s vectors, [vectors, streams]. Must not change the tile.
    /// </summary>
    void Detect(SignalTile received, Span<byte> labels);
}

/// <summary>A detector that also says how sure it is of each bit.</summary>
public interface ISoftDetector : IDetector
{
    /// <summary>
    /// Writes max-log LLRs, ln P(0)/P(1), as [vectors, streams × bits], within ±<paramref name="clip"/>.
    /// A vector with a NaN or infinite sample gets zeros.
    /// </summary>
    void ComputeLlrs(SignalTile received, float clip, Span<float> llrs);
}

/// <summary>A soft detector that finds its decisions and its LLRs in one search.</summary>
internal interface IJointDetector : ISoftDetector
{
    /// <summary>
    /// Gives the decisions of <see cref="IDetector.Detect"/>, and LLRs for a decoder. <paramref name="clip"/> is as far as
    /// those are worth a search; a detector that has larger ones for nothing may give them.
    /// </summary>
    void Detect(SignalTile received, Span<byte> indices, float clip, Span<float> llrs);
}
