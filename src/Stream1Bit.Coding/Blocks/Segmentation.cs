namespace Stream1Bit.Coding;

/// <summary>How TS 38.212 §5.2.2 cuts B bits into code blocks. Where there are several, each gets a CRC24B.</summary>
/// <param name="Code">The code of every block.</param>
/// <param name="Blocks">C.</param>
/// <param name="BlockBits">K′: a block's bits with its CRC and without fillers.</param>
internal readonly record struct Segmentation(LdpcCode Code, int Blocks, int BlockBits)
{
    private const int CrcBits = 24;

    /// <summary>The bits of the input that a block carries.</summary>
    public int SegmentBits => Blocks == 1 ? BlockBits : BlockBits - CrcBits;

    public static int CountBlocks(BaseGraph graph, int bits) =>
        bits <= graph.MostBlockBits ? 1 : ((bits - 1) / (graph.MostBlockBits - CrcBits)) + 1;

    /// <summary>The caller sees to it that <see cref="CountBlocks"/> divides <paramref name="bits"/>.</summary>
    public static Segmentation Of(BaseGraph graph, int bits)
    {
        int blocks = CountBlocks(graph, bits);
        int blockBits = blocks == 1 ? bits : (bits / blocks) + CrcBits;

        // Kb only picks Z. Graph 2 still encodes ten columns, the unused ones being fillers.
        int columns = graph == BaseGraph.One ? 22 : bits switch { > 640 => 10, > 560 => 9, > 192 => 8, _ => 6 };
        int z = LdpcCode.LiftingSizes.First(size => columns * size >= blockBits);
        return new Segmentation(LdpcCode.Of(graph, z), blocks, blockBits);
    }
}
