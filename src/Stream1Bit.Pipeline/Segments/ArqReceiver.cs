namespace Stream1Bit.Pipeline;

/// <summary>Takes a stream's segments in order, each once.</summary>
internal interface ISegmentSink
{
    /// <summary>Takes a segment. Those between it and the one before will never come.</summary>
    void Take(long number, SegmentKind kind, ReadOnlySpan<byte> body);
}

/// <summary>Puts the segments in good code blocks back in order. It knows only what is in those blocks.</summary>
internal sealed class ArqReceiver(ISegmentSink sink)
{
    private readonly (SegmentKind Kind, byte[]? Body)[] _early = new (SegmentKind, byte[]?)[SegmentHeader.Window];
    private readonly Stack<byte[]> _free = [];
    private long _next, _end;

    /// <summary>The good blocks that carried segments, and those that carried other data.</summary>
    public (long Segments, long Others) Blocks { get; private set; }

    public void Take(Frame frame)
    {
        foreach (BlockInFlight block in frame.Blocks.Finished)
        {
            if (block.HasPassed)
            {
                Take(block.Decoded);
            }
        }
    }

    public void Take(ReadOnlySpan<byte> block)
    {
        // In a stream of other data, one block in 250,000 looks like a segment by chance.
        if (SegmentHeader.Read(block) is not { } header || Blocks.Others > Blocks.Segments)
        {
            Blocks = (Blocks.Segments, Blocks.Others + 1);
            return;
        }

        Blocks = (Blocks.Segments + 1, Blocks.Others);
        long number = _next + (int)(header.Number - (uint)_next);
        GiveUpBefore(number - Math.Min(header.Outstanding, header.Kind == SegmentKind.Idle ? _early.Length : _early.Length - 1));
        if (header.Kind != SegmentKind.Idle && number >= _next && _early[number % _early.Length].Body is null)
        {
            byte[] body = _free.TryPop(out byte[]? free) ? free : new byte[block.Length - SegmentHeader.Bytes];
            block[SegmentHeader.Bytes..].CopyTo(body);
            (_early[number % _early.Length], _end) = ((header.Kind, body), Math.Max(_end, number + 1));
        }

        while (_early[_next % _early.Length].Body is not null)
        {
            GiveUpBefore(_next + 1);
        }
    }

    /// <summary>Hands over the segments that still wait for earlier ones.</summary>
    public void Complete() => GiveUpBefore(_end);

    private void GiveUpBefore(long number)
    {
        for (; _next < Math.Min(number, _end); _next++)
        {
            if (_early[_next % _early.Length] is (var kind, { } body))
            {
                sink.Take(_next, kind, body);
                _early[_next % _early.Length] = default;
                _free.Push(body);
            }
        }

        _next = Math.Max(_next, number);
    }
}
