using System.Numerics;

namespace Stream1Bit;

/// <summary>Counts symbol and bit errors, stream by stream.</summary>
public sealed class ErrorCounter(int streams, Constellation constellation)
{
    private readonly long[] _symbolErrors = new long[streams];
    private readonly long[] _bitErrors = new long[streams];
    private readonly long[] _squaredStreamErrors = new long[streams];
    private long _vectors;
    private long _squaredBitErrors;

    /// <summary>The counts over all streams.</summary>
    public ErrorCounts Total =>
        new(_vectors * streams, _symbolErrors.Sum(), _vectors * streams * constellation.BitsPerSymbol, _bitErrors.Sum())
        {
            SquaredBitErrors = _squaredBitErrors,
        };

    /// <summary>The counts of each stream.</summary>
    public IReadOnlyList<ErrorCounts> ByStream =>
    [
        .. _symbolErrors.Select((symbols, stream) =>
            new ErrorCounts(_vectors, symbols, _vectors * constellation.BitsPerSymbol, _bitErrors[stream])
            {
                SquaredBitErrors = _squaredStreamErrors[stream],
            }),
    ];

    /// <summary>Compares labels, both [vectors, streams].</summary>
    public void Count(ReadOnlySpan<byte> sent, ReadOnlySpan<byte> decided)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(decided.Length, sent.Length);
        _vectors += sent.Length / streams;

        // Most vectors are right, so jump from one wrong vector to the next.
        for (int at = sent.CommonPrefixLength(decided); at < sent.Length; at += sent[at..].CommonPrefixLength(decided[at..]))
        {
            int wrongInVector = 0;
            for (int stream = at % streams; stream < streams; stream++, at++)
            {
                int wrong = BitOperations.PopCount((uint)(sent[at] ^ decided[at]));
                _symbolErrors[stream] += Math.Min(wrong, 1);
                _bitErrors[stream] += wrong;
                _squaredStreamErrors[stream] += wrong * wrong;
                wrongInVector += wrong;
            }

            _squaredBitErrors += wrongInVector * wrongInVector;
        }
    }

    /// <summary>Starts again from zero.</summary>
    public void Clear()
    {
        (_vectors, _squaredBitErrors) = (0, 0);
        Array.Clear(_symbolErrors);
        Array.Clear(_bitErrors);
        Array.Clear(_squaredStreamErrors);
    }

    internal void Add(ErrorCounter other)
    {
        _vectors += other._vectors;
        _squaredBitErrors += other._squaredBitErrors;
        for (int stream = 0; stream < streams; stream++)
        {
            _symbolErrors[stream] += other._symbolErrors[stream];
            _bitErrors[stream] += other._bitErrors[stream];
            _squaredStreamErrors[stream] += other._squaredStreamErrors[stream];
        }
    }
}
