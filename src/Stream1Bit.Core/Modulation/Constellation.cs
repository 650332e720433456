using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>A square QAM constellation of unit mean energy, labelled as in 3GPP TS 38.211 §5.1.</summary>
public sealed class Constellation
{
    private readonly Complex[] _points;
    private readonly byte[] _indexOfLevels;

    private Constellation(string name, int bitsPerSymbol)
    {
        Name = name;
        BitsPerSymbol = bitsPerSymbol;
        Levels = 1 << (bitsPerSymbol / 2);
        double norm = Math.Sqrt(2 * (Size - 1) / 3.0);
        (Spacing, LevelsPerUnit) = (2 / norm, (float)(norm / 2));
        (_points, _indexOfLevels) = (new Complex[Size], new byte[Size]);
        for (int index = 0; index < Size; index++)
        {
            (int i, int q) = (Amplitude(index, firstBit: 0), Amplitude(index, firstBit: 1));
            _points[index] = new(i / norm, q / norm);
            _indexOfLevels[(i + Levels - 1) / 2 * Levels + (q + Levels - 1) / 2] = (byte)index;
        }
    }

    /// <summary>Two bits a symbol.</summary>
    public static Constellation Qpsk { get; } = new("qpsk", 2);

    /// <summary>Four bits a symbol.</summary>
    public static Constellation Qam16 { get; } = new("16qam", 4);

    /// <summary>Six bits a symbol.</summary>
    public static Constellation Qam64 { get; } = new("64qam", 6);

    /// <summary>Eight bits a symbol.</summary>
    public static Constellation Qam256 { get; } = new("256qam", 8);

    /// <summary>Every constellation, smallest first.</summary>
    public static IReadOnlyList<Constellation> All { get; } = [Qpsk, Qam16, Qam64, Qam256];

    /// <summary>The name that <c>--modulation</c> takes.</summary>
    public string Name { get; }

    /// <summary>The bits in a label.</summary>
    public int BitsPerSymbol { get; }

    /// <summary>The number of points, L.</summary>
    public int Size => 1 << BitsPerSymbol;

    /// <summary>The point of each label.</summary>
    public ReadOnlySpan<Complex> Points => _points;

    /// <summary>The number of amplitudes on each axis.</summary>
    internal int Levels { get; }

    /// <summary>The distance between neighbouring amplitudes.</summary>
    internal double Spacing { get; }

    internal float LevelsPerUnit { get; }

    /// <summary><see cref="IndexAt"/> as a table, [real level, imaginary level].</summary>
    internal ReadOnlySpan<byte> IndicesByLevels => _indexOfLevels;

    private byte[] Rotations90 =>
        field ??= Array.ConvertAll(_points, point => Nearest((float)-point.Imaginary, (float)point.Real));

    /// <summary>Reads a name such as <c>16qam</c>, <c>16-QAM</c>, <c>QAM16</c> or <c>qpsk</c>.</summary>
    public static Constellation Parse(string name)
    {
        string plain = string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();
        return All.FirstOrDefault(known => plain == known.Name || plain == $"qam{known.Size}" || plain == $"{known.Size}qam")
            ?? throw Spelling.Unknown("modulation", name, All.Select(known => known.Name));
    }

    /// <summary>The label of the point nearest to (<paramref name="real"/>, <paramref name="imaginary"/>).</summary>
    public byte Nearest(float real, float imaginary) => IndexAt(NearestLevel(real), NearestLevel(imaginary));

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>The label at two amplitude indices, each counted from the most negative.</summary>
    internal byte IndexAt(int realLevel, int imaginaryLevel) => _indexOfLevels[realLevel * Levels + imaginaryLevel];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal int NearestLevel(float amplitude)
    {
        float level = float.MinNative(float.MaxNative(amplitude * LevelsPerUnit + Levels / 2, 0), Levels - 1);
        return float.ConvertToIntegerNative<int>(level) & (Levels - 1); // the mask keeps NaN in range
    }

    /// <summary>The label of j times this label's point.</summary>
    internal byte Rotate90(int index) => Rotations90[index];

    /// <summary>The same for every label of a hypothesis.</summary>
    internal int Rotate90(int hypothesis, int streams)
    {
        (int rotated, byte[] rotations) = (0, Rotations90);
        for (int shift = 0; shift < streams * BitsPerSymbol; shift += BitsPerSymbol)
        {
            rotated |= rotations[hypothesis >> shift & (Size - 1)] << shift;
        }

        return rotated;
    }

    /// <summary>Splits a hypothesis number into labels, stream 0 the most significant.</summary>
    internal void SplitHypothesis(int hypothesis, Span<byte> indices)
    {
        for (int stream = indices.Length - 1; stream >= 0; stream--, hypothesis >>= BitsPerSymbol)
        {
            indices[stream] = (byte)(hypothesis & (Size - 1));
        }
    }

    /// <summary>a₀(4 − a₂(2 − a₄)) and its like, with a = 1 − 2b and bit 0 the most significant.</summary>
    private int Amplitude(int index, int firstBit)
    {
        int amplitude = 0;
        for (int bit = BitsPerSymbol - 2 + firstBit, weight = 1; bit >= 0; bit -= 2, weight *= 2)
        {
            amplitude = (1 - 2 * (index >> (BitsPerSymbol - 1 - bit) & 1)) * (weight - amplitude);
        }

        return amplitude;
    }
}
