using System.Numerics;

namespace Stream1Bit;

/// <summary>Turns labels into symbols.</summary>
public sealed class QamMapper(Constellation constellation)
{
    /// <summary>Maps <paramref name="labels"/>, [vectors, streams], to the vectors from <paramref name="position"/> on.</summary>
    public void Map(long position, ReadOnlySpan<byte> labels, SignalTile symbols)
    {
        int streams = symbols.Antennas;
        symbols.MoveTo(position, labels.Length / streams);
        ReadOnlySpan<Complex> points = constellation.Points;
        for (int stream = 0; stream < streams; stream++)
        {
            Span<float> real = symbols.Real(stream), imaginary = symbols.Imaginary(stream);
            for (int vector = 0; vector < real.Length; vector++)
            {
                Complex point = points[labels[vector * streams + stream]];
                (real[vector], imaginary[vector]) = ((float)point.Real, (float)point.Imaginary);
            }
        }
    }
}
