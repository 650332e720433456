using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>Keeps each vector's best hypothesis and the runner-up's metric. A tie goes to the lowest hypothesis.</summary>
internal readonly ref struct Winners : IScoreSink
{
    private readonly Span<Entry> _entries;

    public Winners(Span<Entry> entries)
    {
        _entries = entries;
        entries.Fill(Entry.None);
    }

    public ref Entry this[int vector] => ref _entries[vector];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int vector, int hypothesis, double metric)
    {
        ref Entry entry = ref _entries[vector];
        entry.RunnerUp = double.MinNative(entry.RunnerUp, double.MaxNative(entry.Metric, metric));
        if (metric < entry.Metric || (metric == entry.Metric && hypothesis < entry.Hypothesis))
        {
            (entry.Metric, entry.Hypothesis) = (metric, hypothesis);
        }
    }

    public void Forget(int vector) => _entries[vector] = Entry.None;

    public double Ceiling(int vector) => _entries[vector].RunnerUp;

    public void WriteIndices(LinkModel model, int vectors, Span<byte> indices)
    {
        (int streams, Constellation constellation) = (model.Streams, model.Constellation);
        for (int vector = 0; vector < vectors; vector++)
        {
            constellation.SplitHypothesis(_entries[vector].Hypothesis, indices.Slice(vector * streams, streams));
        }
    }

    public record struct Entry(int Hypothesis, double Metric, double RunnerUp)
    {
        public static Entry None => new(0, double.PositiveInfinity, double.PositiveInfinity);
    }
}
