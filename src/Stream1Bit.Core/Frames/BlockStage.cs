namespace Stream1Bit;

/// <summary>
/// Cuts frames into pieces of code blocks, and counts the blocks once they are decoded. A block's place follows from the
/// position, so a gap costs only the blocks that it touches. One that began before the stream did is not counted.
/// </summary>
internal sealed class BlockStage(LinkOptions options, IBlockSupply? supply = null) : IOrderedStage
{
    private readonly Stack<BlockInFlight> _free = [];
    private BlockInFlight? _open;
    private bool _isOpenWhole;
    private long _next;

    /// <summary>Every block before this data position has been counted, or is whole and on its way.</summary>
    private long? _accountedTo;

    public Stage Stage => Stage.Encode;

    public void Apply(Frame frame)
    {
        frame.Blocks.Clear(_free);
        if (frame is not { IsData: true, State.Format: { } format, Placement: var place })
        {
            return;
        }

        if (_open is not null && (place.DataPosition != _next || _open.Format != format))
        {
            frame.Blocks.Spoilt.Add(_open);
            _open = null;
        }

        _accountedTo = place.DataPosition < _next ? null : _accountedTo;
        for (int first = 0; first < frame.Count;)
        {
            long position = place.DataPosition + first;
            _open ??= Open(frame, format, position);
            int offset = (int)(position - _open.Start), count = Math.Min(frame.Count - first, format.Vectors - offset);
            frame.Blocks.Pieces.Add(new(_open, first, offset, count));
            first += count;
            if (offset + count == format.Vectors)
            {
                (_isOpenWhole ? frame.Blocks.Finished : frame.Blocks.Spoilt).Add(_open);
                (_accountedTo, _open) = (_isOpenWhole ? position + count : _accountedTo, null);
            }
        }

        _next = place.DataPosition + frame.Count;
    }

    public void Review(Frame frame)
    {
        CodedCounts[] counts = frame.Results.Coded;
        counts.AsSpan().Fill(frame.Blocks.Lost);
        foreach (BlockInFlight block in frame.Blocks.Finished)
        {
            supply?.Acknowledge(block.Start, block.HasPassed);
            for (int i = 0; i < counts.Length; i++)
            {
                counts[i] += block.Counts[i];
            }
        }
    }

    private BlockInFlight Open(Frame frame, BlockFormat format, long position)
    {
        long start = frame.Placement.StartOfBlockAt(position, format.Vectors);
        _isOpenWhole = start == position;
        long lostTo = _isOpenWhole ? start : start + format.Vectors, gap = Math.Max(0, lostTo - _accountedTo ?? 0);
        long lost = (gap + format.Vectors - 1) / format.Vectors;
        frame.Blocks.Lost += new CodedCounts { Blocks = lost, BlockErrors = lost, LostBlocks = lost, Vectors = gap };
        _accountedTo = _isOpenWhole || _accountedTo is not null ? lostTo : null;

        BlockInFlight block = _free.TryPop(out BlockInFlight? free) ? free : new(options.BlockBits, options.Detectors.Count);
        block.Begin(start, format, frame.State.Code, supply is null ? options.Seed : null);
        supply?.Fill(start, block.Sent);
        return block;
    }
}
