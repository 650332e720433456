using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Stream1Bit;

/// <summary>
/// Each hypothesis's mean, whitening factor L⁻¹ and log-determinant in a <see cref="SearchSpace"/>, laid out for SIMD.
/// With dither, s, js, −s and −js share one entry, and the received vector is turned instead.
/// </summary>
/// <remarks>
/// An entry is its mean, then L⁻¹ in bands of one register's height, each band column after column up to the diagonal.
/// The strong rows and the faint rows are banded apart, so that the strong ones can be read alone, and in each part
/// the short band comes first, where the triangle is narrowest.
/// </remarks>
internal sealed unsafe class HypothesisTable
{
    private readonly AlignedBuffer<float> _entries;
    private readonly AlignedBuffer<float> _projection;

    public HypothesisTable(SearchSpace space, int entries)
    {
        Size = space.Size;
        Entries = entries;
        EntryLength = (int)LengthOfEntry(space.StrongSize, space.Size);
        (StrongSize, StrongOffset) = (space.StrongSize, Simd.RoundUp(Size, Simd.FloatLanes));
        FaintOffset = StrongOffset + (int)LengthOfRows(0, StrongSize);
        RowLength = Gemm.PaddedColumns<float>(Size);
        _entries = new(checked(entries * EntryLength));
        int rails = space.Projection.Length / Size;
        _projection = new(rails * RowLength);
        for (int i = 0; i < space.Projection.Length; i++)
        {
            _projection.Span[i % rails * RowLength + i / rails] = (float)space.Projection[i];
        }
    }

    /// <summary>The number of real coordinates.</summary>
    public int Size { get; }

    public int StrongSize { get; }

    public int Entries { get; }

    /// <summary>The distance between vectors in what <see cref="Project"/> writes.</summary>
    public int RowLength { get; }

    public int EntryLength { get; }

    /// <summary>Where in an entry L⁻¹'s strong rows begin.</summary>
    public int StrongOffset { get; }

    public int FaintOffset { get; }

    public MetricPrecision Precision { get; set; }

    public FaintShare Faint { get; set; }

    public float* FirstEntry => _entries.Pointer;

    public static double MemoryBytes(int size, double entries) =>
        entries * (LengthOfEntry(size, size) + size * Simd.FloatLanes) * sizeof(float);

    /// <summary>
    /// The share of ‖L⁻¹ r‖² from some of the rows. Meanwhile it fetches the factor that lies <paramref name="ahead"/> floats on.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Mahalanobis<TFloats>(float* whitening, float* residual, int firstRow, int endRow, nint ahead)
        where TFloats : unmanaged, ILanes<TFloats, float>
    {
        TFloats total = default;
        for (nint columns = firstRow + (endRow - firstRow - 1 & TFloats.Count - 1) + 1;
            columns <= endRow;
            columns += TFloats.Count)
        {
            TFloats even = default, odd = default;
            for (nint column = 0; column < columns; column += 2, whitening += 2 * TFloats.Count)
            {
                Prefetch(whitening + ahead);
                Prefetch(whitening + ahead + TFloats.Count);
                even = TFloats.MultiplyAdd(TFloats.All(residual[column]), TFloats.Load(whitening), even);
                odd = TFloats.MultiplyAdd(TFloats.All(residual[column + 1]), TFloats.Load(whitening + TFloats.Count), odd);
            }

            TFloats band = even + odd;
            total = TFloats.MultiplyAdd(band, band, total);
        }

        return TFloats.Sum(total);
    }

    /// <summary>The table outgrows a core's own cache, and the hardware cannot guess which entry comes next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(float* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }

    public Span<float> Entry(int entry) => _entries.Span.Slice(entry * EntryLength, EntryLength);

    /// <summary>Where in an entry each element of the packed L⁻¹ belongs.</summary>
    public int[] WhiteningOffsets()
    {
        int lanes = Simd.FloatLanes;
        int[] offsets = new int[GaussianStatistics.PackedLength(Size)];
        int start = StrongOffset;
        foreach ((int firstRow, int endRow) in new[] { (0, StrongSize), (StrongSize, Size) })
        {
            for (int end = FirstBandEnd(firstRow, endRow); end <= endRow; start += end * lanes, end += lanes)
            {
                for (int top = Math.Max(firstRow, end - lanes), row = top; row < end; row++)
                {
                    for (int column = 0; column <= row; column++)
                    {
                        offsets[GaussianStatistics.PackedLength(row) + column] = start + column * lanes + row - top;
                    }
                }
            }
        }

        return offsets;
    }

    /// <summary>z = P y, one vector a row, padded with zeros.</summary>
    public void Project(SignalTile received, Span<float> rows) =>
        Gemm.MultiplyTransposed<float>(received.Rails, _projection.Span, RowLength, rows);

    private static int FirstBandEnd(int firstRow, int endRow) => firstRow + (endRow - firstRow - 1 & Simd.FloatLanes - 1) + 1;

    private static long LengthOfRows(int firstRow, int endRow) =>
        (long)Simd.RoundUp(endRow - firstRow, Simd.FloatLanes) * (FirstBandEnd(firstRow, endRow) + endRow) / 2;

    private static long LengthOfEntry(int strongSize, int size) =>
        Simd.RoundUp(size, Simd.FloatLanes) + LengthOfRows(0, strongSize) + LengthOfRows(strongSize, size);
}
