using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// Samples as an IQ file has them, a row of antennas at a time, but with each row padded to whole registers. Filters work on
/// these, so that a SIMD lane is one antenna's I or Q and every lane shares the taps.
/// </summary>
internal sealed unsafe class SampleRows(int antennas, int capacity)
{
    private readonly AlignedBuffer<float> _floats = new(checked(capacity * StrideOf(antennas)));

    public int Stride { get; } = StrideOf(antennas);

    public int Capacity => capacity;

    public float* First => _floats.Pointer;

    public static int StrideOf(int antennas) => Simd.RoundUp(2 * antennas, 2 * Simd.FloatLanes);

    public Span<float> Rows(int first, int count) => _floats.Span.Slice(first * Stride, count * Stride);

    public void Load(int first, ReadOnlySpan<float> interleaved)
    {
        for (int row = 0; row < interleaved.Length / (2 * antennas); row++)
        {
            interleaved.Slice(row * 2 * antennas, 2 * antennas).CopyTo(Rows(first + row, 1));
        }
    }

    /// <summary>Fills <paramref name="interleaved"/> from the first rows.</summary>
    public void Store(Span<float> interleaved)
    {
        int width = 2 * antennas, rows = interleaved.Length / width, together = width == Stride ? Math.Max(1, rows) : 1;
        for (int row = 0; row < rows; row += together)
        {
            Rows(row, together)[..(together * width)].CopyTo(interleaved[(row * width)..]);
        }
    }

    /// <summary>Turns row i by <paramref name="cycles"/> + i × <paramref name="cyclesPerRow"/>.</summary>
    public void Rotate(int count, double cycles, double cyclesPerRow)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)count, (uint)capacity);
        Simd.Run(new Rotation(First, Stride, count, Phasor.Of(cycles), Phasor.Of(cyclesPerRow)));
    }

    private readonly struct Rotation(float* first, int stride, int count, Complex start, Complex step) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            (TFloats signs, Complex rotation) = (Phasor.Signs<TFloats>(), start);
            for (float* row = first, end = first + count * stride; row < end; row += stride, rotation *= step)
            {
                TFloats cosine = TFloats.All((float)rotation.Real), sine = TFloats.All((float)rotation.Imaginary) * signs;
                for (int column = 0; column < stride; column += TFloats.Count)
                {
                    TFloats x = TFloats.Load(row + column);
                    TFloats.Store(TFloats.MultiplyAdd(x, cosine, TFloats.SwapPairs(x) * sine), row + column);
                }
            }
        }
    }
}
