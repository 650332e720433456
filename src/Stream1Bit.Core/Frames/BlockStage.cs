using Stream1Bit.Coding;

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
    private (BlockFormat Format, BlockGrid Grid, BlockCode Code)? _layout;

    /// <summary>Every block before the one of this number has been counted, or is whole and on its way.</summary>
    private long? _accountedTo;

    public Stage Stage => Stage.Encode;

    public void Apply(Frame frame)
    {
        frame.Blocks.Clear(_free);
        if (frame is not { IsData: true, Placement: { Mcs.CodeRate: not null } place })
        {
            return;
        }

        BlockFormat format = place.Format(options.BlockBits);
        if (_layout?.Format != format || _layout.Value.Grid != place.Grid)
        {
            // Blocks of another length on the same grid are numbered anew.
            _accountedTo = _layout?.Grid == place.Grid ? null : _accountedTo;
            _layout = (format, place.Grid, format.NewCode());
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
                (_accountedTo, _open) = (_isOpenWhole ? _accountedTo + 1 : _accountedTo, null);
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
        long start = frame.Placement.Grid.StartAt(position, format.Vectors);
        _isOpenWhole = start == position;
        long lostTo = frame.Placement.Grid.NumberAt(position, format.Vectors) + (_isOpenWhole ? 0 : 1);
        long lost = Math.Max(0, lostTo - _accountedTo ?? 0);
        frame.Blocks.Lost +=
            new CodedCounts { Blocks = lost, BlockErrors = lost, LostBlocks = lost, Vectors = lost * format.Vectors };
        _accountedTo = _isOpenWhole || _accountedTo is not null ? lostTo : null;

        BlockInFlight block = _free.TryPop(out BlockInFlight? free) ? free : new(options.BlockBits, options.Detectors.Count);
        block.Begin(start, format, _layout!.Value.Code, supply is null ? options.Seed : null);
        supply?.Fill(start, block.Sent);
        return block;
    }
}
