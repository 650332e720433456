namespace Stream1Bit;

/// <summary>Where the code blocks of one mode lie: end to end, on the scale of data positions.</summary>
/// <param name="First">Where the first of them starts.</param>
/// <param name="BlocksBefore">The blocks in the stream before that one.</param>
/// <param name="Padding">That of their <see cref="BlockFormat"/>.</param>
internal readonly record struct BlockGrid(long First, long BlocksBefore = 0, int Padding = 0)
{
    /// <summary>The start of the block, of so many vectors, that holds a data position.</summary>
    public long StartAt(long dataPosition, int vectors) => dataPosition - (dataPosition - First) % vectors;

    /// <summary>The same block's number in the stream.</summary>
    public long NumberAt(long dataPosition, int vectors) => BlocksBefore + (dataPosition - First) / vectors;
}
