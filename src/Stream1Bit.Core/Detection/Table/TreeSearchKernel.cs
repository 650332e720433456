namespace Stream1Bit;

/// <summary>Starts a <see cref="TreeSearch{TFloats, TSink}"/> at this machine's vector width.</summary>
internal readonly ref struct TreeSearchKernel<TSink>(
    HypothesisTable table,
    BoundTree tree,
    SignalTile received,
    ulong vectors,
    float margin,
    TSink sink,
    Span<float> errors) : IKernel
    where TSink : IScoreSink, allows ref struct
{
    private readonly TSink _sink = sink;
    private readonly Span<float> _errors = errors;

    void IKernel.Run<TFloats, TDoubles, TWords>()
    {
        using var scratch = Scratch.Open();
        new TreeSearch<TFloats, TSink>(table, tree, _sink, scratch).Run(received, vectors, margin, _errors);
    }
}
