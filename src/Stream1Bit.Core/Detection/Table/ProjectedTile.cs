using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>A tile in a table's coordinates, z = P y, with each vector in a row of its own.</summary>
internal readonly unsafe struct ProjectedTile
{
    private const int Width = SignalTile.Width;

    /// <summary>‖y‖², and the norm of z's faint part, for each vector.</summary>
    public readonly float* Energies, FaintNorms;

    /// <summary>
    /// [vectors, quarter turns, <see cref="HeadLength"/>]: the head turned back so often, then the tail's norm.
    /// </summary>
    public readonly float* Heads;

    public readonly nint HeadLength;

    private readonly float* _rows;
    private readonly nint _size;

    public ProjectedTile(HypothesisTable table, Scratch scratch)
    {
        (_size, HeadLength) = (table.Size, table.Tree.HeadSize + 2);
        _rows = scratch.TakePointer<float>(Width * table.Size + Simd.FloatLanes);
        Heads = scratch.TakePointer<float>(4 * Width * (int)HeadLength + Simd.FloatLanes);
        Energies = scratch.TakePointer<float>(2 * Width);
        FaintNorms = Energies + Width;
    }

    private static ReadOnlySpan<float> Cosines => [1, 0, -1, 0, 1];

    public float* Row(nint vector) => _rows + vector * _size;

    /// <summary>Turning back by a quarter is z ← (Im z, −Re z).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (TFloats Straight, TFloats Swapped) RotateBack<TFloats>(int rotations)
        where TFloats : unmanaged, ILanes<TFloats, float> =>
        (TFloats.All(Cosines[rotations & 3]), Phasor.Signs<TFloats>() * TFloats.All(Cosines[(rotations & 3) + 1]));

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Fill<TFloats>(HypothesisTable table, SignalTile received)
        where TFloats : unmanaged, ILanes<TFloats, float>
    {
        using var scratch = Scratch.Open();
        (int head, int strong, int size) = (table.Tree.HeadSize, table.StrongSize, table.Size);
        float* rails = scratch.TakePointer<float>(size * Width), tails = scratch.TakePointer<float>(Width);
        Gemm.Multiply<float>(table.Projection, received.Rails, Width, new(rails, size * Width));
        PairedRows.Evenly(rails, Width).TransposeTo(PairedRows.Evenly(_rows, size), size, Width);
        received.Energies(new(Energies, Width));
        SignalTile.Energies(new(rails + head * Width, (strong - head) * Width), new(tails, Width));
        SignalTile.Energies(new(rails + strong * Width, (size - strong) * Width), new(FaintNorms, Width));
        for (int vector = 0; vector < Width; vector += TFloats.Count)
        {
            TFloats.Store(TFloats.Sqrt(TFloats.Load(tails + vector)), tails + vector);
            TFloats.Store(TFloats.Sqrt(TFloats.Load(FaintNorms + vector)), FaintNorms + vector);
        }

        // A register spills into the next row, which is written after it, so the last part of the rows goes first.
        TFloats signs = Phasor.Signs<TFloats>(), zero = default;
        nint length = HeadLength;
        for (int i = head / TFloats.Count * TFloats.Count; i >= 0; i -= TFloats.Count)
        {
            TFloats inHead = TFloats.All(head - i);
            float* to = Heads + i, from = _rows + i;
            for (int vector = 0; vector < Width; vector++, to += 4 * length, from += size)
            {
                TFloats z = TFloats.Load(from), rotated = TFloats.SwapPairs(z) * signs, tail = TFloats.All(tails[vector]);
                TFloats.Store(TFloats.IfLess(TFloats.Indices, inHead, z, tail), to);
                TFloats.Store(TFloats.IfLess(TFloats.Indices, inHead, zero - rotated, tail), to + length);
                TFloats.Store(TFloats.IfLess(TFloats.Indices, inHead, zero - z, tail), to + 2 * length);
                TFloats.Store(TFloats.IfLess(TFloats.Indices, inHead, rotated, tail), to + 3 * length);
            }
        }
    }
}
