namespace Stream1Bit;

/// <summary>Keeps each vector's best few hypotheses, best first.</summary>
internal readonly ref struct Shortlists : IScoreSink
{
    private readonly Span<Candidate> _candidates;
    private readonly Span<int> _counts;
    private readonly int _length;

    public Shortlists(int length, Scratch scratch)
    {
        _length = length;
        _candidates = scratch.Take<Candidate>(SignalTile.Width * length);
        _counts = scratch.Take<int>(SignalTile.Width);
        _counts.Clear();
    }

    public void Add(int vector, int hypothesis, double metric)
    {
        Span<Candidate> list = _candidates.Slice(vector * _length, _length);
        int at = _counts[vector];
        _counts[vector] = Math.Min(at + 1, _length);
        for (;
            at > 0 && (metric < list[at - 1].Metric || (metric == list[at - 1].Metric && hypothesis < list[at - 1].Hypothesis));
            at--)
        {
            if (at < _length)
            {
                list[at] = list[at - 1];
            }
        }

        if (at < _length)
        {
            list[at] = new(hypothesis, (float)metric);
        }
    }

    public void Forget(int vector) => _counts[vector] = 0;

    public double Ceiling(int vector) => double.PositiveInfinity;

    /// <summary>A vector's candidates that are within <paramref name="margin"/> of its best.</summary>
    public ReadOnlySpan<Candidate> Within(int vector, float margin)
    {
        ReadOnlySpan<Candidate> list = _candidates.Slice(vector * _length, _counts[vector]);
        while (list.Length > 1 && list[^1].Metric > list[0].Metric + margin)
        {
            list = list[..^1];
        }

        return list;
    }

    public readonly record struct Candidate(int Hypothesis, float Metric);
}
