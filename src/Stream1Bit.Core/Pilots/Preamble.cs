using System.Buffers.Binary;
using System.IO.Hashing;
using System.Numerics;

namespace Stream1Bit;

/// <summary>
/// What opens each channel block when there are pilots. None of it depends on the seed, and recordings depend on all of it.
/// First come T one-bit pilots; then precoded known symbols, which settle W; then a precoded header with the block's position.
/// </summary>
/// <remarks>
/// Pilot t on antenna n is (1 + j) c(t) d(n) Hadamard(n, t mod P)/√(2N). The quarter turns d spread each pilot over all
/// directions, and c makes the repeats, P apart, correlate at exactly one alignment.
/// </remarks>
internal sealed class Preamble
{
    public const int KnownVectors = 64, HeaderVectors = 32, PrecodedVectors = KnownVectors + HeaderVectors;

    private const int PositionBits = 48;

    public Preamble(Sounding sounding, Mcs mcs)
    {
        (Sounding, Mcs) = (sounding, mcs);
        TimeScrambling = Rotations90(sequence: 0, sounding.Pilots);
        AntennaScrambling = Rotations90(sequence: 1, sounding.Tx);
        Known = new(mcs);
    }

    public Sounding Sounding { get; }

    /// <summary>That of the precoded vectors.</summary>
    public Mcs Mcs { get; }

    public int Pilots => Sounding.Pilots;

    public int Length => Sounding.Length;

    public int Period => Sounding.Period;

    /// <summary>c.</summary>
    public Complex[] TimeScrambling { get; }

    /// <summary>d.</summary>
    public Complex[] AntennaScrambling { get; }

    public KnownSymbols Known { get; }

    /// <summary>The position in a header's soft estimates, [vectors] summed over streams, or null if its check fails.</summary>
    public static long? ReadHeader(ReadOnlySpan<Complex> estimates)
    {
        ulong bits = 0;
        for (int i = 0; i < HeaderVectors; i++)
        {
            bits |= (estimates[i].Real < 0 ? 1UL : 0) << (2 * i) | (estimates[i].Imaginary < 0 ? 2UL : 0) << (2 * i);
        }

        long position = (long)(bits & ((1UL << PositionBits) - 1));
        return HeaderBits(position) == bits ? position : null;
    }

    /// <summary>The pilots of a preamble that was received, [pilots, rx], with c taken off.</summary>
    public Complex[] Descramble(ReadOnlySpan<float> received)
    {
        var samples = new Complex[Pilots * Sounding.Rx];
        for (int i = 0; i < samples.Length; i++)
        {
            samples[i] = new Complex(received[2 * i], received[2 * i + 1]) * Complex.Conjugate(TimeScrambling[i / Sounding.Rx]);
        }

        return samples;
    }

    /// <summary>The normalised inner product of each received pilot with its repeat, one period later.</summary>
    public Complex[] Correlations(ReadOnlySpan<float> received)
    {
        Complex[][] pilots = [.. Descramble(received).Chunk(Sounding.Rx)];
        return
        [
            .. pilots.Zip(pilots.Skip(Period), (early, late) =>
                early.Zip(late, (a, b) => Complex.Conjugate(a) * b).Aggregate(Complex.Add)
                / Math.Sqrt(MatrixAlgebra.Energy(early) * MatrixAlgebra.Energy(late) + 1e-300)),
        ];
    }

    /// <summary>The rest of it, [<see cref="PrecodedVectors"/>, rx].</summary>
    public ComplexMatrix PrecodedPart(ReadOnlySpan<float> received)
    {
        int stride = 2 * Sounding.Rx;
        float[] precoded = received.Slice(Pilots * stride, PrecodedVectors * stride).ToArray();
        return new(PrecodedVectors, Sounding.Rx, (t, m) => new(precoded[t * stride + 2 * m], precoded[t * stride + 2 * m + 1]));
    }

    /// <summary>Fills a tile with the pilots from <paramref name="offset"/> on.</summary>
    public void WritePilots(int offset, SignalTile transmitted)
    {
        Complex unit = new Complex(1, 1) * OneBitDac.Level(Sounding.Tx);
        for (int antenna = 0; antenna < Sounding.Tx; antenna++)
        {
            for (int vector = 0; vector < transmitted.Count; vector++)
            {
                int sign = 1 - 2 * (BitOperations.PopCount((uint)(antenna & (offset + vector))) & 1);
                transmitted[antenna, vector] = unit * AntennaScrambling[antenna] * TimeScrambling[offset + vector] * sign;
            }
        }
    }

    /// <summary>
    /// The labels of the precoded vectors from <paramref name="offset"/> on. The header is QPSK on the corner points.
    /// </summary>
    public void WriteIndices(long intervalStart, int offset, Span<byte> indices)
    {
        (int streams, int top) = (Mcs.Streams, Mcs.Modulation.Levels - 1);
        ulong header = HeaderBits(intervalStart & ((1L << PositionBits) - 1));
        for (int i = 0; i < indices.Length; i++)
        {
            int vector = offset + i / streams, pair = (int)(header >> (2 * (vector - KnownVectors)));
            indices[i] = vector < KnownVectors
                ? Known.Indices[offset * streams + i]
                : Mcs.Modulation.IndexAt((pair & 1) == 0 ? top : 0, (pair & 2) == 0 ? top : 0);
        }
    }

    private static ulong HeaderBits(long position)
    {
        Span<byte> bytes = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(bytes, position);
        return (ulong)position | (ulong)Crc32.HashToUInt32(bytes) << PositionBits;
    }

    private static Complex[] Rotations90(int sequence, int count)
    {
        Complex[] rotations = [1, Complex.ImaginaryOne, -1, -Complex.ImaginaryOne];
        var random = new RandomStream(seed: sequence, RandomPurpose.Pilots, 0);
        return [.. Enumerable.Range(0, count).Select(_ => rotations[random.NextWord() >> 30])];
    }
}
