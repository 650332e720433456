using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>Turns labels into symbols.</summary>
public sealed class QamMapper(Constellation constellation)
{
    private readonly (float, float)[] _points =
        [.. constellation.Points.ToArray().Select(point => ((float)point.Real, (float)point.Imaginary))];

    /// <summary>Maps <paramref name="labels"/>, [vectors, streams], to the vectors from <paramref name="position"/> on.</summary>
    public void Map(long position, ReadOnlySpan<byte> labels, SignalTile symbols)
    {
        symbols.MoveTo(position, labels.Length / symbols.Antennas);
        Map(labels, symbols.Rails);
    }

    /// <summary>The same on bare rails, laid out as in a tile.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal void Map(ReadOnlySpan<byte> indices, Span<float> rails)
    {
        const int Width = SignalTile.Width;
        int streams = rails.Length / (2 * Width), count = indices.Length / streams;
        (float, float)[] points = _points;
        for (int stream = 0; stream < streams; stream++)
        {
            Span<float> real = rails.Slice(stream * Width, count), imaginary = rails.Slice((streams + stream) * Width, count);
            for (int vector = 0; vector < real.Length; vector++)
            {
                (real[vector], imaginary[vector]) = points[indices[vector * streams + stream]];
            }
        }
    }
}
