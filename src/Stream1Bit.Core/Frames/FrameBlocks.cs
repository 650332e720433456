using System.Runtime.InteropServices;

namespace Stream1Bit;

/// <summary>The code blocks that a frame takes part in.</summary>
internal sealed class FrameBlocks
{
    public List<BlockPiece> Pieces { get; } = [];

    /// <summary>
    /// The whole blocks whose last vector is in this frame. They are decoded once it and those before it are done.
    /// </summary>
    public List<BlockInFlight> Finished { get; } = [];

    /// <summary>Blocks that lack some of their vectors, and that no later frame uses.</summary>
    public List<BlockInFlight> Spoilt { get; } = [];

    /// <summary>The blocks since the frame before that will never be decoded.</summary>
    public CodedCounts Lost { get; set; }

    /// <summary>The pieces that have any of so many vectors from the frame's number <paramref name="first"/> on.</summary>
    public ReadOnlySpan<BlockPiece> PiecesIn(int first, int count)
    {
        // All but the first start a whole block after the one before.
        int PieceAt(int vector) => (vector + Pieces[0].InBlock) / Pieces[0].Block.Format.Vectors;
        return CollectionsMarshal.AsSpan(Pieces)[PieceAt(first)..(PieceAt(first + count - 1) + 1)];
    }

    /// <summary>Empties the lists, and hands over the blocks that are no longer needed.</summary>
    public void Clear(Stack<BlockInFlight> free)
    {
        foreach (BlockInFlight block in Finished)
        {
            free.Push(block);
        }

        foreach (BlockInFlight block in Spoilt)
        {
            free.Push(block);
        }

        Lost = default;
        Pieces.Clear();
        Finished.Clear();
        Spoilt.Clear();
    }
}
