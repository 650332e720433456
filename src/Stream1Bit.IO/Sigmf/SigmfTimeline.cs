namespace Stream1Bit.IO;

/// <summary>Converts between an index, which counts a dataset's samples, and a position, which counts lost ones too.</summary>
internal sealed class SigmfTimeline
{
    private readonly List<long> _indices = [0], _positions = [0];

    /// <summary>The indices at which runs of samples start.</summary>
    public IReadOnlyList<long> Starts => _indices;

    public static SigmfTimeline Of(IEnumerable<Segment> segments)
    {
        var timeline = new SigmfTimeline();
        long index = 0;
        foreach (Segment segment in segments)
        {
            timeline.Add(index, segment.Position);
            index += segment.Count;
        }

        return timeline;
    }

    /// <summary>Starts a run. One at the last run's index takes its place.</summary>
    public void Add(long index, long position)
    {
        if (index > _indices[^1])
        {
            _indices.Add(index);
            _positions.Add(position);
        }

        _positions[^1] = position;
    }

    public long PositionOf(long index)
    {
        int run = LastUpTo(_indices, index);
        return long.CreateSaturating((Int128)_positions[run] + index - _indices[run]);
    }

    /// <summary>The index of the first sample at or after a position.</summary>
    public long IndexOf(long position)
    {
        int run = LastUpTo(_positions, position);
        long end = run + 1 < _indices.Count ? _indices[run + 1] : long.MaxValue;
        return run < 0 ? 0 : Math.Min(_indices[run] + (position - _positions[run]), end);
    }

    private static int LastUpTo(List<long> sorted, long value) => sorted.BinarySearch(value) is var at && at >= 0 ? at : ~at - 1;
}
