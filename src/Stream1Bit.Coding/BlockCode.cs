using System.Buffers;

namespace Stream1Bit.Coding;

/// <summary>
/// One 5G NR LDPC code block (TS 38.212) with a CRC24B, rate-matched and interleaved. It is immutable and safe on any thread,
/// and after a thread's first call nothing is allocated.
/// </summary>
/// <example>
/// <code>
/// var code = new BlockCode(blockBits: 8448, codedBits: 9600, bitsPerSymbol: 4);
/// code.Encode(data, symbols);
/// bool arrived = code.Decode(llrs, data, mostIterations: 12).IsGood;
/// </code>
/// </example>
public sealed class BlockCode
{
    /// <summary>The bits of a block that its CRC takes.</summary>
    public const int CrcBits = 24;

    /// <summary>The smallest block: one bit and its CRC.</summary>
    public const int LeastBlockBits = CrcBits + 1;

    /// <summary>The largest block.</summary>
    public const int MostBlockBits = 8448;

    private const int IterationsForCleanBlock = 6;

    private readonly CodeBlock _block;

    /// <summary>Picks the base graph by the standard's rule, or graph 1 where graph 2 cannot hold the block.</summary>
    /// <param name="blockBits">Information bits, the CRC included: any count from 25 to 8448.</param>
    /// <param name="codedBits">The bits sent: more than <paramref name="blockBits"/>, and a whole number of symbols.</param>
    /// <param name="bitsPerSymbol">1, 2, 4, 6, 8 or 10.</param>
    /// <param name="redundancyVersion">0 to 3: where in the circular buffer the bits sent start.</param>
    /// <exception cref="ArgumentOutOfRangeException">An argument is outside its range.</exception>
    /// <seealso cref="CanMake"/>
    public BlockCode(int blockBits, int codedBits, int bitsPerSymbol, int redundancyVersion = 0)
    {
        if (FaultOf(blockBits, codedBits, bitsPerSymbol, redundancyVersion) is { } fault)
        {
            throw fault;
        }

        BaseGraph graph = blockBits > BaseGraph.Two.MostBlockBits
            ? BaseGraph.One
            : BaseGraph.For(blockBits - CrcBits, (double)blockBits / codedBits);
        LdpcCode code = Segmentation.Of(graph, blockBits).Code;
        _block = new CodeBlock(code, blockBits, Crc.Crc24B, codedBits, bitsPerSymbol, redundancyVersion);
    }

    /// <summary>Information bits, the CRC included.</summary>
    public int BlockBits => _block.BlockBits;

    /// <summary>The caller's bits in a block.</summary>
    public int DataBits => _block.DataBits;

    /// <summary><see cref="DataBits"/> / 8, rounded up. Spare bits of the last byte are not sent, and decode as 0.</summary>
    public int DataBytes => PackedBits.BytesFor(DataBits);

    /// <summary>The bits sent.</summary>
    public int CodedBits => _block.Matcher.CodedBits;

    /// <summary>The bits in a symbol's label.</summary>
    public int BitsPerSymbol => _block.Matcher.BitsPerSymbol;

    /// <summary>The symbols sent.</summary>
    public int Symbols => _block.Matcher.Symbols;

    /// <summary>The base graph: 1 or 2.</summary>
    public int Graph => _block.Code.Graph.Number;

    /// <summary>The lifting size, Z.</summary>
    public int LiftingSize => _block.Code.Z;

    /// <summary>
    /// Whether the constructor takes these arguments, and a block received without noise then decodes within six iterations.
    /// That fails where too little parity is sent to recover the punctured bits. It costs the decoding of a block.
    /// </summary>
    public static bool CanMake(int blockBits, int codedBits, int bitsPerSymbol, int redundancyVersion = 0)
    {
        if (FaultOf(blockBits, codedBits, bitsPerSymbol, redundancyVersion) is not null)
        {
            return false;
        }

        // The code is linear, so the block of zeros stands for all.
        CodeBlock block = new BlockCode(blockBits, codedBits, bitsPerSymbol, redundancyVersion)._block;
        float[] rented = ArrayPool<float>.Shared.Rent(codedBits);
        Span<float> llrs = rented.AsSpan(0, codedBits);
        llrs.Fill(20);
        bool decodes = block.Decode(llrs, Workspace.OfThread.Segment, IterationsForCleanBlock).IsGood;
        ArrayPool<float>.Shared.Return(rented);
        return decodes;
    }

    /// <summary>Encodes a block.</summary>
    /// <param name="data"><see cref="DataBytes"/> bytes, the most significant bit first.</param>
    /// <param name="symbols">Gets <see cref="Symbols"/> labels, one a byte. A label's first bit is its most significant.</param>
    /// <exception cref="ArgumentException">A span has another length, or a label has more than eight bits.</exception>
    public void Encode(ReadOnlySpan<byte> data, Span<byte> symbols)
    {
        Require.IndicesFitBytes(BitsPerSymbol, nameof(symbols));
        EncodeSymbols(data, symbols);
    }

    /// <summary>Encodes a block to labels of any size, the ten bits of 1024-QAM included.</summary>
    /// <exception cref="ArgumentException">A span has another length.</exception>
    public void Encode(ReadOnlySpan<byte> data, Span<ushort> symbols) => EncodeSymbols(data, symbols);

    /// <summary>Decodes a block, stopping as soon as parity and CRC hold.</summary>
    /// <param name="llrs">
    /// <see cref="CodedBits"/> values of ln P(0)/P(1) in the order sent. They may be clipped, infinite, any mixture of weak
    /// and huge, or scaled by any factor from 0.001 up. 0 and NaN are erasures.
    /// </param>
    /// <param name="data">Gets <see cref="DataBytes"/> bytes: the best guess, if the block is not good.</param>
    /// <param name="mostIterations">At least 1. A mixture of weak and huge LLRs gets up to three attempts of this many.</param>
    /// <exception cref="ArgumentException">A span has another length, or no iteration is allowed.</exception>
    public DecodeResult Decode(ReadOnlySpan<float> llrs, Span<byte> data, int mostIterations)
    {
        Require.Length(llrs, CodedBits);
        Require.Length(data, DataBytes);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(mostIterations);
        return _block.Decode(llrs, data, mostIterations);
    }

    private static ArgumentOutOfRangeException? FaultOf(int blockBits, int codedBits, int bitsPerSymbol, int redundancyVersion) =>
        Require.FaultOfFormat(bitsPerSymbol, redundancyVersion) ?? (
            blockBits is < LeastBlockBits or > MostBlockBits
                ? new(nameof(blockBits), $"A block has {LeastBlockBits} to {MostBlockBits} bits, not {blockBits}.")
            : codedBits <= blockBits || codedBits > Require.MostBits
                ? new(nameof(codedBits), $"This block needs {blockBits + 1} to {Require.MostBits} coded bits, not {codedBits}.")
            : codedBits % bitsPerSymbol != 0
                ? new(nameof(codedBits), $"{codedBits} coded bits are not a whole number of {bitsPerSymbol}-bit symbols.")
            : null);

    private void EncodeSymbols<TIndex>(ReadOnlySpan<byte> data, Span<TIndex> symbols)
        where TIndex : unmanaged
    {
        Require.Length(data, DataBytes);
        Require.Length(symbols, Symbols);
        _block.Encode(data, symbols);
    }
}
