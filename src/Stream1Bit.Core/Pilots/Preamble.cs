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

    private const int MostPilots = 1 << 16, PositionBits = 48;

    private readonly LinkOptions _options;
    private readonly byte[] _knownLabels;

    public Preamble(LinkOptions options)
    {
        (_options, Period) = (options, PeriodFor(options.Tx));
        TimeTurns = QuarterTurns(sequence: 0, options.Pilots);
        AntennaTurns = QuarterTurns(sequence: 1, options.Tx);
        _knownLabels = new byte[KnownVectors * options.Streams];
        new BitSource(seed: 2, RandomPurpose.Pilots, options.Streams, options.Modulation.BitsPerSymbol).Fill(0, _knownLabels);
    }

    public int Pilots => _options.Pilots;

    public int Length => LengthFor(_options);

    /// <summary>P, the order of the Hadamard matrix.</summary>
    public int Period { get; }

    /// <summary>c.</summary>
    public Complex[] TimeTurns { get; }

    /// <summary>d.</summary>
    public Complex[] AntennaTurns { get; }

    /// <summary>[<see cref="KnownVectors"/>, streams].</summary>
    public ReadOnlySpan<byte> KnownLabels => _knownLabels;

    public static int LengthFor(LinkOptions options) => options.Pilots == 0 ? 0 : options.Pilots + PrecodedVectors;

    public static int PeriodFor(int tx) => (int)BitOperations.RoundUpToPowerOf2((uint)tx);

    public static void Validate(LinkOptions options)
    {
        string range = Text.Of($"between {PeriodFor(options.Tx)} and {MostPilots}");
        Require.That(
            options.Pilots == 0 || (options.Pilots >= PeriodFor(options.Tx) && options.Pilots <= MostPilots),
            $"--pilots is {options.Pilots}, but {options.Tx} antennas need {range}, or 0 for a known channel.");
        string preamble = Text.Of($"the {LengthFor(options)} vectors that open each channel");
        Require.That(
            options.Coherence > LengthFor(options),
            $"--coherence is {options.Coherence}, which leaves no room for data after {preamble}.");
    }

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

    /// <summary>Fills a tile with the pilots from <paramref name="offset"/> on.</summary>
    public void WritePilots(int offset, SignalTile transmitted)
    {
        Complex unit = new Complex(1, 1) * OneBitDac.Level(_options.Tx);
        for (int antenna = 0; antenna < _options.Tx; antenna++)
        {
            for (int vector = 0; vector < transmitted.Count; vector++)
            {
                int sign = 1 - 2 * (BitOperations.PopCount((uint)(antenna & (offset + vector))) & 1);
                transmitted[antenna, vector] = unit * AntennaTurns[antenna] * TimeTurns[offset + vector] * sign;
            }
        }
    }

    /// <summary>
    /// The labels of the precoded vectors from <paramref name="offset"/> on. The header is QPSK on the corner points.
    /// </summary>
    public void WriteLabels(long blockStart, int offset, Span<byte> labels)
    {
        (int streams, int top) = (_options.Streams, _options.Modulation.Levels - 1);
        ulong header = HeaderBits(blockStart & ((1L << PositionBits) - 1));
        for (int i = 0; i < labels.Length; i++)
        {
            int vector = offset + i / streams, pair = (int)(header >> (2 * (vector - KnownVectors)));
            labels[i] = vector < KnownVectors
                ? _knownLabels[offset * streams + i]
                : _options.Modulation.LabelAt((pair & 1) == 0 ? top : 0, (pair & 2) == 0 ? top : 0);
        }
    }

    private static ulong HeaderBits(long position)
    {
        Span<byte> bytes = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(bytes, position);
        return (ulong)position | (ulong)Crc32.HashToUInt32(bytes) << PositionBits;
    }

    private static Complex[] QuarterTurns(int sequence, int count)
    {
        Complex[] turns = [1, Complex.ImaginaryOne, -1, -Complex.ImaginaryOne];
        var random = new RandomStream(seed: sequence, RandomPurpose.Pilots, 0);
        return [.. Enumerable.Range(0, count).Select(_ => turns[random.NextWord() >> 30])];
    }
}
