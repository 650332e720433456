namespace Stream1Bit.Pipeline;

/// <summary>
/// Brings the receiver's reports back to the transmitter a fixed number of vectors later, waiting for them if need be, so that
/// what the transmitter does with them does not depend on threads.
/// </summary>
internal sealed class ReturnChannel
{
    /// <summary>More than the frames under way usually hold, so that the wait is seldom a real one.</summary>
    public const int DelayVectors = 65_536;

    /// <summary>A longer frame would have to wait for its own reports.</summary>
    public const int LongestFrame = DelayVectors / 2;

    private readonly object _gate = new();
    private readonly Queue<BlockReport> _reports = [];
    private long _reviewedTo, _sentTo, _sentBefore;

    public void NoteSent(Frame frame) => (_sentBefore, _sentTo) = (_sentTo, frame.Position + frame.Count);

    /// <summary>The frame last noted was dropped after all.</summary>
    public void NoteDrop() => _sentTo = _sentBefore;

    /// <summary>Takes each finished frame, in order, on the consumer's thread.</summary>
    public void Review(Frame frame)
    {
        lock (_gate)
        {
            foreach (BlockInFlight block in frame.Blocks.Finished)
            {
                long start = frame.Position + block.Start - frame.Placement.DataPosition;
                _reports.Enqueue(new(
                    start, start + block.Format.Vectors, block.Format.Mcs, block.HasPassed, (int)block.Counts[0].Iterations));
            }

            _reviewedTo = frame.Position + frame.Count;
            Monitor.Pulse(_gate);
        }
    }

    /// <summary>The next report that has come back by a position, if there is one.</summary>
    public BlockReport? Hear(long position, CancellationToken stopping)
    {
        lock (_gate)
        {
            while (_reviewedTo < Math.Min(position - DelayVectors, _sentTo))
            {
                stopping.ThrowIfCancellationRequested();
                Monitor.Wait(_gate, millisecondsTimeout: 20);
            }

            return _reports.TryPeek(out BlockReport first) && first.End <= position - DelayVectors ? _reports.Dequeue() : null;
        }
    }
}
