using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>Counts symbol and bit errors, stream by stream.</summary>
public sealed class ErrorCounter(int streams, Constellation constellation)
{
    private Mcs _mcs = new(streams, constellation);
    private ErrorCounts[] _streams = new ErrorCounts[streams];
    private long _squaredBitErrors;

    internal ErrorCounter(Mcs mcs)
        : this(mcs.Streams, mcs.Modulation)
    {
    }

    /// <summary>The counts over all streams.</summary>
    public ErrorCounts Total => _streams.Aggregate((sum, next) => sum + next) with { SquaredBitErrors = _squaredBitErrors };

    /// <summary>The counts of each stream.</summary>
    public IReadOnlyList<ErrorCounts> ByStream => [.. _streams];

    /// <summary>Compares labels, both [vectors, streams].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Count(ReadOnlySpan<byte> sent, ReadOnlySpan<byte> decided)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(decided.Length, sent.Length);
        (int count, int vectors) = (_mcs.Streams, sent.Length / _mcs.Streams);
        Span<(long Symbols, long Bits, long Squares)> wrong = stackalloc (long, long, long)[count];

        // Errors are either rare or everywhere, so jump to the next wrong vector, and then count a run without a branch.
        const int Run = 16;
        for (int at = sent.CommonPrefixLength(decided); at < vectors * count; at += sent[at..].CommonPrefixLength(decided[at..]))
        {
            at -= at % count;
            for (int end = Math.Min(at + Run * count, vectors * count); at < end;)
            {
                int wrongInVector = 0;
                foreach (ref (long Symbols, long Bits, long Squares) stream in wrong)
                {
                    int bits = BitOperations.PopCount((uint)(sent[at] ^ decided[at++]));
                    stream.Symbols += -bits >>> 31;
                    stream.Bits += bits;
                    stream.Squares += bits * bits;
                    wrongInVector += bits;
                }

                _squaredBitErrors += wrongInVector * wrongInVector;
            }
        }

        for (int stream = 0; stream < count; stream++)
        {
            (long symbols, long bits, long squares) = wrong[stream];
            _streams[stream] += new ErrorCounts(vectors, symbols, (long)vectors * _mcs.Modulation.BitsPerSymbol, bits)
            {
                SquaredBitErrors = squares,
            };
        }
    }

    /// <summary>Starts again from zero.</summary>
    public void Clear()
    {
        _squaredBitErrors = 0;
        Array.Clear(_streams);
    }

    /// <summary>Starts again from zero, for labels of another mode.</summary>
    internal void Restart(Mcs mcs)
    {
        _mcs = mcs;
        Widen(mcs.Streams);
        Clear();
    }

    /// <summary>Adds the counts of any mode. Streams that this counter has not had yet are added too.</summary>
    internal void Add(ErrorCounter other)
    {
        Widen(other._streams.Length);
        _squaredBitErrors += other._squaredBitErrors;
        for (int stream = 0; stream < other._streams.Length; stream++)
        {
            _streams[stream] += other._streams[stream];
        }
    }

    private void Widen(int count) => Array.Resize(ref _streams, Math.Max(count, _streams.Length));
}
