using System.Numerics.Tensors;

namespace Stream1Bit.Pipeline;

/// <summary>
/// A window onto a source, so that a feed can look ahead and cut frames where it likes. It never spans lost samples.
/// </summary>
internal sealed class SampleReader(IIqSource source, long skip = 0)
{
    private const int LeastBufferFloats = 1 << 16;

    private readonly int _stride = 2 * source.Info.Channels;
    private float[] _buffer = [];
    private int _start;
    private long _toSkip = skip;
    private bool _hasBegun, _hasEnded, _isPaused;

    /// <summary>A block that was read past a gap. It waits in the buffer behind the window.</summary>
    private IqBlock? _afterGap;

    /// <summary>The position of the window's first vector.</summary>
    public long Position { get; private set; }

    /// <summary>The vectors in the window.</summary>
    public int Available { get; private set; }

    /// <summary>The vectors missing between those read so far.</summary>
    public long Lost { get; private set; }

    /// <summary>Whether samples arrive in their own time, as from a pipe or a socket.</summary>
    public bool IsLive => source.Info.Samples is null;

    /// <summary>Whether it holds nothing that it has read, and the source has not ended.</summary>
    public bool IsEmpty => Available == 0 && _afterGap is null && !_hasEnded;

    public ReadOnlySpan<float> Window => _buffer.AsSpan(_start * _stride, Available * _stride);

    /// <summary>
    /// Widens the window to <paramref name="vectors"/>, or as far as a gap or the end allows. False at the end.
    /// </summary>
    public bool Fill(int vectors, CancellationToken stopping)
    {
        while (_toSkip > 0 && Widen(1, Timeout.InfiniteTimeSpan, stopping))
        {
            int skipped = (int)Math.Min(_toSkip, Available);
            Advance(skipped);
            _toSkip -= skipped;
        }

        return Widen(vectors, Timeout.InfiniteTimeSpan, stopping);
    }

    /// <summary>Widens a window that is not empty, and returns false if a live source paused first.</summary>
    public bool FillUnlessPaused(int vectors, CancellationToken stopping)
    {
        Widen(vectors, TimeSpan.FromSeconds(_isPaused ? 0.02 : 0.5), stopping);
        return Available >= vectors || !_isPaused;
    }

    /// <summary>Copies up to a buffer's worth of vectors, divided by <paramref name="gain"/>, and moves past them.</summary>
    public int Read(Span<float> destination, double gain, CancellationToken stopping)
    {
        Fill(destination.Length / _stride, stopping);
        int count = Math.Min(destination.Length / _stride, Available);
        TensorPrimitives.Multiply(Window[..(count * _stride)], (float)(1 / gain), destination);
        Advance(count);
        return count;
    }

    public void Advance(int vectors)
    {
        _start += vectors;
        Position += vectors;
        Available -= vectors;
    }

    private bool Widen(int vectors, TimeSpan patience, CancellationToken stopping)
    {
        while (Available < vectors && !_hasEnded)
        {
            if (_afterGap is { } waiting)
            {
                if (Available > 0)
                {
                    break;
                }

                Lost += _hasBegun ? Math.Max(0, waiting.Position - Position) : 0;
                Position = waiting.Position;
                Available = waiting.Count;
                _afterGap = null;
                _hasBegun = true;
                continue;
            }

            MakeRoom(vectors);
            IqBlock? read = source.TryRead(_buffer.AsSpan((_start + Available) * _stride), patience, stopping);
            _isPaused = read is null;
            if (read is not { } block)
            {
                break;
            }

            _hasEnded = block.Count == 0;
            if (_hasBegun && block.Position == Position + Available)
            {
                Available += block.Count;
            }
            else if (!_hasEnded)
            {
                _afterGap = block;
            }
        }

        return Available > 0;
    }

    private void MakeRoom(int vectors)
    {
        int wanted = checked(Math.Max(vectors, LeastBufferFloats / _stride) * _stride);
        if (Available == 0 ? _start > 0 || _buffer.Length < wanted : (long)(_start + vectors) * _stride > _buffer.Length)
        {
            float[] target = _buffer.Length < wanted ? new float[wanted] : _buffer;
            Window.CopyTo(target);
            (_buffer, _start) = (target, 0);
        }
    }
}
