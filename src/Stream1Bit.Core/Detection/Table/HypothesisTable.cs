using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Stream1Bit;

/// <summary>
/// Each hypothesis's mean, whitening factor L⁻¹ and log-determinant in a <see cref="SearchSpace"/>, laid out for SIMD.
/// With dither, s, js, −s and −js share one entry, and the received vector is turned instead.
/// </summary>
/// <remarks>
/// An entry is its mean, then L⁻¹ in bands of one register's height, each band column after column up to the diagonal.
/// The short band comes first, where the triangle is narrowest.
/// </remarks>
internal sealed unsafe class HypothesisTable
{
    private readonly AlignedBuffer<float> _entries;
    private readonly AlignedBuffer<float> _projection;

    public HypothesisTable(SearchSpace space, int entries)
    {
        (Size, Entries, EntryLength) = (space.Size, entries, (int)LengthOfEntry(space.Size));
        StrongSize = space.StrongSize;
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

    public MetricPrecision Precision { get; set; }

    public FaintFloor Floor { get; set; }

    public float* FirstEntry => _entries.Pointer;

    public static double MemoryBytes(int size, double entries) => entries * LengthOfEntry(size) * sizeof(float);

    /// <summary>‖L⁻¹ r‖² for a residual r. Meanwhile it fetches the factor that lies <paramref name="ahead"/> floats on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Mahalanobis<TFloats>(float* whitening, float* residual, int size, nint ahead)
        where TFloats : unmanaged, ILanes<TFloats, float>
    {
        TFloats total = default;
        for (nint columns = (size - 1 & TFloats.Count - 1) + 1; columns <= size; columns += TFloats.Count)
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
        for (int end = FirstBand(Size), start = Simd.RoundUp(Size, lanes); end <= Size; start += end * lanes, end += lanes)
        {
            for (int first = Math.Max(0, end - lanes), row = first; row < end; row++)
            {
                for (int column = 0; column <= row; column++)
                {
                    offsets[GaussianStatistics.PackedLength(row) + column] = start + column * lanes + row - first;
                }
            }
        }

        return offsets;
    }

    /// <summary>z = P y, one vector a row, padded with zeros.</summary>
    public void Project(SignalTile received, Span<float> rows) =>
        Gemm.MultiplyTransposed<float>(received.Rails, _projection.Span, RowLength, rows);

    private static int FirstBand(int size) => (size - 1) % Simd.FloatLanes + 1;

    private static long LengthOfEntry(int size)
    {
        int lanes = Simd.FloatLanes, bands = (size + lanes - 1) / lanes;
        return (long)lanes * bands * (1 + (FirstBand(size) + size) / 2);
    }
}
