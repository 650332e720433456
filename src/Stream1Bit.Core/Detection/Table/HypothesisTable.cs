namespace Stream1Bit;

/// <summary>
/// Each hypothesis's mean, whitening factor L⁻¹ and log-determinant in a <see cref="SearchSpace"/>, in the order of a tree.
/// With dither, s, js, −s and −js share one entry, and the received vector is turned instead. Without, all share one factor.
/// </summary>
/// <remarks>Each part has an array of its own, so that the search reads no more than it needs.</remarks>
internal sealed unsafe class HypothesisTable
{
    /// <summary>A summary is the strong mean, then log det Σ and the full weight.</summary>
    public const int SummaryExtras = 2;

    private readonly AlignedBuffer<float> _summaries, _faintMeans;

    public HypothesisTable(LinkModel model, SearchSpace space)
    {
        // Without dither sgn 0 = +1 breaks the symmetry under quarter turns.
        bool isDithered = model.DitherVariance > 0;
        (Size, StrongSize, Entries) = (space.Size, space.StrongSize, isDithered ? model.Hypotheses / 4 : model.Hypotheses);
        Projection = Array.ConvertAll(space.Projection, x => (float)x);
        (StrongFactors, FaintFactors) =
            (new(0, StrongSize, isDithered ? Entries : 1), new(StrongSize, Size, isDithered ? Entries : 1));
        _summaries = new(checked(Entries * (StrongSize + SummaryExtras) + Simd.FloatLanes));
        _faintMeans = new(checked(Entries * (Size - StrongSize) + Simd.FloatLanes));
        Tree = new(Entries, model.Hypotheses / Entries, space.HeadSize);
        Hypotheses = new int[model.Hypotheses];
        HypothesisOrder.Of(model, space, Entries).CopyTo(Hypotheses, 0);
        for (int slot = Entries; slot < Hypotheses.Length; slot++)
        {
            Hypotheses[slot] = model.Constellation.Rotate90(Hypotheses[slot - Entries], model.Streams);
        }
    }

    /// <summary>The number of real coordinates.</summary>
    public int Size { get; }

    public int StrongSize { get; }

    public int Entries { get; }

    /// <summary>P, [size, 2M].</summary>
    public float[] Projection { get; }

    /// <summary>Slot s is entry s % entries, turned s / entries times by j. These are the slots' hypotheses.</summary>
    public int[] Hypotheses { get; }

    public BoundTree Tree { get; }

    public PackedFactors StrongFactors { get; }

    public PackedFactors FaintFactors { get; }

    public float* Summaries => _summaries.Pointer;

    public float* FaintMeans => _faintMeans.Pointer;

    public MetricPrecision Precision { get; set; }

    public FaintBounds Faint { get; set; }

    public static double MemoryBytes(int size, double entries, bool isDithered) =>
        (entries * (size + SummaryExtras) + (isDithered ? entries : 1) * size * (size + 1.0) / 2) * sizeof(float);
}
