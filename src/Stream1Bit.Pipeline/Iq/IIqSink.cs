namespace Stream1Bit.Pipeline;

/// <summary>Takes complex samples in the layout that <see cref="IIqSource.Read"/> gives.</summary>
/// <remarks>Disposing without <see cref="Complete"/> still leaves what was written readable.</remarks>
public interface IIqSink : IDisposable
{
    /// <summary>Appends whole time indices. A jump in <paramref name="position"/> marks lost samples.</summary>
    void Write(long position, ReadOnlySpan<float> samples);

    /// <summary>Finishes the output, and throws if any of it could not be written.</summary>
    void Complete();
}
