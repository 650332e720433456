using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary><see cref="Constellation.Nearest"/> for a tile of estimates.</summary>
internal readonly unsafe ref struct Slicer(Constellation constellation, ReadOnlySpan<float> estimates, Span<byte> indices)
    : IKernel
{
    private const int Width = SignalTile.Width;

    private readonly ReadOnlySpan<float> _estimates = estimates;
    private readonly Span<byte> _indices = indices;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    void IKernel.Run<TFloats, TDoubles, TWords>()
    {
        (int streams, int levels) = (_estimates.Length / (2 * Width), constellation.Levels);
        (int vectors, int mask) = (_indices.Length / streams, constellation.Size - 1);
        TFloats scale = TFloats.All(constellation.LevelsPerUnit), middle = TFloats.All(levels / 2), top = TFloats.All(levels - 1);

        // Adding 2²³ leaves a whole number in a float's lowest bits.
        TFloats shift = TFloats.All(1 << 23);
        int* places = stackalloc int[Width];
        fixed (float* rails = _estimates)
        fixed (byte* to = _indices, table = constellation.IndicesByLevels)
        {
            for (int stream = 0; stream < streams; stream++)
            {
                for (int first = 0; first < Width; first += TFloats.Count)
                {
                    TFloats real = TFloats.Load(rails + stream * Width + first) * scale + middle;
                    TFloats imaginary = TFloats.Load(rails + (streams + stream) * Width + first) * scale + middle;
                    real = TFloats.Floor(TFloats.Min(TFloats.Max(real, default), top));
                    imaginary = TFloats.Floor(TFloats.Min(TFloats.Max(imaginary, default), top));
                    TFloats.Store(TFloats.MultiplyAdd(real, TFloats.All(levels), imaginary + shift), (float*)places + first);
                }

                byte* index = to + stream;
                for (int vector = 0; vector < vectors; vector++, index += streams)
                {
                    *index = table[places[vector] & mask];
                }
            }
        }
    }
}
