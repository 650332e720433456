namespace Stream1Bit;

/// <summary>Data for code blocks in place of the seed's. A block is known by the index of its first data vector.</summary>
internal interface IBlockSupply
{
    /// <summary>Writes a block's data, on the thread that orders the frames.</summary>
    void Fill(long start, Span<byte> data);

    /// <summary>Hears, in order, whether each block that was decoded passed its check.</summary>
    void Acknowledge(long start, bool hasPassed);
}
