using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>
/// Headerless samples from a pipe. Opening and reading one can block for ever and cannot be interrupted,
/// so a background thread does both, and the caller waits for that thread.
/// </summary>
internal sealed class PipeSource : IIqSource
{
    private readonly SemaphoreSlim _wanted = new(0);
    private readonly SemaphoreSlim _arrived = new(0);
    private readonly byte[] _bytes = new byte[SampleDecoder.BlockBytes];
    private readonly string _name;
    private readonly SampleDecoder _decoder;
    private readonly Warnings _warnings;
    private readonly int _frameBytes;

    // While _waiting is set, the buffer, _end, _ended and _failure belong to the background thread.
    private bool _waiting;
    private int _start;
    private int _end;
    private bool _ended;
    private Exception? _failure;
    private long _position;
    private volatile bool _disposed;

    public PipeSource(string name, Func<Stream> open, SampleFormat format, IqStreamInfo info, Warnings warnings)
    {
        (_name, Info, _warnings) = (name, info, warnings);
        (_decoder, _frameBytes) = (new(name, format, warnings, info.Channels), format.BytesPerSample * info.Channels);
        new Thread(() => Pump(open)) { IsBackground = true, Name = "IQ pipe" }.Start();
    }

    public IqStreamInfo Info { get; }

    public IqBlock Read(Span<float> destination, CancellationToken cancellation = default)
    {
        int width = 2 * Info.Channels;
        ObjectDisposedException.ThrowIf(_disposed, this);
        ArgumentOutOfRangeException.ThrowIfLessThan(destination.Length, width);
        cancellation.ThrowIfCancellationRequested();
        while (_waiting || (_end - _start < _frameBytes && !_ended))
        {
            AwaitBytes(cancellation);
        }

        int count = Math.Min(destination.Length / width, (_end - _start) / _frameBytes);
        if (count == 0)
        {
            return _failure is null
                ? new(_position, (int)Segment.Covering(_name, 0, _end - _start, _frameBytes, _warnings).Count)
                : throw BadInput.In(_name, _failure.Message, _failure);
        }

        if (_position == 0 && IqFileKinds.FromContent(_bytes.AsSpan(0, _end)) is IqFileKind.Wav or IqFileKind.Npy)
        {
            throw BadInput.In(_name, "a pipe carries headerless samples, but this is a WAV or .npy file. Pass it by its name.");
        }

        if (_position == 0)
        {
            Compression.WarnIfCompressed(_name, _bytes.AsSpan(0, _end), _warnings);
        }

        _decoder.Decode(_bytes.AsSpan(_start, count * _frameBytes), destination[..(count * width)]);
        _start += count * _frameBytes;
        _position += count;
        return new(_position - count, count);
    }

    public void Dispose()
    {
        _disposed = true;
        _wanted.Release();
    }

    private void AwaitBytes(CancellationToken cancellation)
    {
        if (!_waiting)
        {
            _bytes.AsSpan(_start.._end).CopyTo(_bytes);
            (_start, _end, _waiting) = (0, _end - _start, true);
            _wanted.Release();
        }

        _arrived.Wait(cancellation);
        _waiting = false;
    }

    private void Pump(Func<Stream> open)
    {
        _wanted.Wait();
        try
        {
            using Stream stream = _disposed ? Stream.Null : new WaitingInput(open());
            while (!_disposed && stream.Read(_bytes.AsSpan(_end)) is int count and > 0)
            {
                _end += count;
                _arrived.Release();
                _wanted.Wait();
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            _failure = error;
        }

        _ended = true;
        _arrived.Release();
    }
}
