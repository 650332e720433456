namespace Stream1Bit.Pipeline;

/// <summary>Labels to send, or to compare decisions with.</summary>
public interface ILabelSource
{
    /// <summary>
    /// Writes the labels of the vectors from <paramref name="index"/> on, [vectors, streams],
    /// and returns the number of vectors. That is fewer than fit only at the end.
    /// </summary>
    int Read(long index, Span<byte> labels);
}

/// <summary>Labels in rows that are wide enough for the most streams that an adapting link may send.</summary>
internal interface IWideSymbolSource : ILabelSource
{
    /// <summary>Reads only the first <paramref name="streams"/> of each row.</summary>
    int Read(long index, int streams, Span<byte> indices);
}
