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
