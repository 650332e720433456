using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>
/// The hypotheses' statistics in double precision, for the vectors that the tree cannot prune or float32 cannot settle.
/// Most channels have none, so an entry is computed when it is first needed, and kept while there is memory to spare.
/// </summary>
/// <remarks>An entry is μ, then Σ's packed Cholesky factor with its diagonal inverted, then log det Σ.</remarks>
internal sealed class ExactTable
{
    private readonly LinkModel _model;
    private readonly ExactScorer _scorer;
    private readonly double[]?[] _entries;
    private long _spareBytes;

    public ExactTable(LinkModel model, int entries, long spareBytes)
    {
        (_model, _spareBytes) = (model, spareBytes);
        _scorer = new(model, model.Modes.Basis.Rows);
        _entries = new double[entries][];
    }

    public int Size => _scorer.Size;

    public int Entries => _entries.Length;

    /// <summary>The hypotheses that share an entry: s, js, −s and −js, or without dither s alone.</summary>
    public int Rotations => _model.Hypotheses / Entries;

    public int EntryLength => Size + GaussianStatistics.PackedLength(Size) + 1;

    /// <summary>z ← −jz, which takes a vector into the frame of the hypothesis one quarter turn further on.</summary>
    public static void RotateBack(Span<double> stacked)
    {
        for (int real = 0, imaginary = stacked.Length / 2; imaginary < stacked.Length; real++, imaginary++)
        {
            (stacked[real], stacked[imaginary]) = (stacked[imaginary], -stacked[real]);
        }
    }

    public void Project(SignalTile received, int vector, Span<double> projected) => _scorer.Project(received, vector, projected);

    /// <summary>The hypothesis whose symbols are j times this one's.</summary>
    public int Rotate(int hypothesis) => _model.Constellation.Rotate90(hypothesis, _model.Streams);

    /// <summary>An entry, which is computed in <paramref name="work"/> unless it has been kept. Any thread.</summary>
    public ReadOnlySpan<double> Entry(int index, Span<double> work)
    {
        if (Volatile.Read(ref _entries[index]) is { } kept)
        {
            return kept;
        }

        Checkpoints.Reach();
        Span<byte> indices = stackalloc byte[_model.Streams];
        _model.Constellation.SplitHypothesis(index, indices);
        work[^1] = _scorer.Factor(indices, work[..Size], work[Size..^1]);
        for (int i = 0, diagonal = Size; i < Size; diagonal += ++i + 1)
        {
            work[diagonal] = 1 / work[diagonal];
        }

        if (Interlocked.Add(ref _spareBytes, -sizeof(double) * (work.Length + 4)) >= 0)
        {
            Volatile.Write(ref _entries[index], work.ToArray());
        }

        return work;
    }

    /// <summary>One hypothesis's metric for one projected vector.</summary>
    public double Metric(ReadOnlySpan<double> projected, int hypothesis)
    {
        using var scratch = Scratch.Open();
        Span<double> residual = scratch.Take<double>(Size);
        projected.CopyTo(residual);
        int rotations = 0;
        for (; hypothesis >= Entries; rotations++)
        {
            hypothesis = Rotate(hypothesis);
        }

        for (; rotations % 4 != 0; rotations++)
        {
            RotateBack(residual);
        }

        ReadOnlySpan<double> entry = Entry(hypothesis, scratch.Take<double>(EntryLength));
        for (int i = 0, row = Size; i < Size; row += ++i)
        {
            residual[i] = (residual[i] - entry[i] - TensorPrimitives.Dot(entry.Slice(row, i), residual[..i])) * entry[row + i];
        }

        return TensorPrimitives.SumOfSquares<double>(residual) + entry[^1];
    }
}
