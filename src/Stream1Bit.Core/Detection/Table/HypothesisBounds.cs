namespace Stream1Bit;

/// <summary>
/// For each table entry, the few numbers behind its lower bound:
/// metric ≥ max(headWeight × d², fullWeight × (d² + t²)) + log det Σ + the <see cref="FaintShare"/>,
/// where d is the distance from its mean in the head, and t the difference between the norms of the tails.
/// </summary>
internal sealed class HypothesisBounds(int entries, int headSize)
{
    public int Entries => entries;

    public int HeadSize => headSize;

    /// <summary>[entries, headSize].</summary>
    public float[] HeadMeans { get; } = new float[entries * headSize];

    public float[] TailNorms { get; } = new float[entries];

    /// <summary>At most 1 / the largest eigenvalue of Σ's head block.</summary>
    public float[] HeadWeights { get; } = new float[entries];

    /// <summary>At most 1 / the largest eigenvalue of Σ's head and tail together.</summary>
    public float[] FullWeights { get; } = new float[entries];

    public float[] LogDeterminants { get; } = new float[entries];
}
