using System.Numerics;

namespace Stream1Bit;

/// <summary>Counts symbol and bit errors, stream by stream.</summary>
public sealed class ErrorCounter(int streams, Constellation constellation)
{
    private Mode _mode = new(streams, constellation);
    private ErrorCounts[] _streams = new ErrorCounts[streams];
    private long _squaredBitErrors;

    internal ErrorCounter(Mode mode)
        : this(mode.Streams, mode.Modulation)
    {
    }

    /// <summary>The counts over all streams.</summary>
    public ErrorCounts Total => _streams.Aggregate((sum, next) => sum + next) with { SquaredBitErrors = _squaredBitErrors };

    /// <summary>The counts of each stream.</summary>
    public IReadOnlyList<ErrorCounts> ByStream => [.. _streams];

    /// <summary>Compares labels, both [vectors, streams].</summary>
    public void Count(ReadOnlySpan<byte> sent, ReadOnlySpan<byte> decided)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(decided.Length, sent.Length);
        (int count, long vectors) = (_mode.Streams, sent.Length / _mode.Streams);
        for (int stream = 0; stream < count; stream++)
        {
            _streams[stream] += new ErrorCounts(vectors, 0, vectors * _mode.Modulation.BitsPerSymbol, 0);
        }

        // Most vectors are right, so jump from one wrong vector to the next.
        for (int at = sent.CommonPrefixLength(decided); at < sent.Length; at += sent[at..].CommonPrefixLength(decided[at..]))
        {
            int wrongInVector = 0;
            for (int stream = at % count; stream < count; stream++, at++)
            {
                int wrong = BitOperations.PopCount((uint)(sent[at] ^ decided[at]));
                _streams[stream] += new ErrorCounts(0, Math.Min(wrong, 1), 0, wrong) { SquaredBitErrors = wrong * wrong };
                wrongInVector += wrong;
            }

            _squaredBitErrors += wrongInVector * wrongInVector;
        }
    }

    /// <summary>Starts again from zero.</summary>
    public void Clear()
    {
        _squaredBitErrors = 0;
        Array.Clear(_streams);
    }

    /// <summary>Starts again from zero, for labels of another mode.</summary>
    internal void Restart(Mode mode)
    {
        _mode = mode;
        Widen(mode.Streams);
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
