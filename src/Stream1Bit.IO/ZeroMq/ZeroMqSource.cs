using System.Diagnostics;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>Takes samples from a GNU Radio ZMQ sink, or from <see cref="ZeroMqSink"/>. It has no end: cancel to stop.</summary>
public sealed class ZeroMqSource : IIqSource
{
    private readonly string _address;
    private readonly ZeroMqOptions _options;
    private readonly SampleFormat _format;
    private readonly SampleDecoder _decoder;
    private readonly Warnings _warnings;
    private readonly PeerNotices _notices;
    private readonly ZmtpReceiver _receiver;
    private MessageLayout? _layout;
    private ZmtpFrame _part = ZmtpFrame.Empty;
    private int _connection, _consumed;
    private long _position;
    private bool _isDisposed;

    /// <summary>
    /// Connects to an address such as <c>tcp://127.0.0.1:5555</c>, whose items are <paramref name="channels"/> complex floats.
    /// </summary>
    public ZeroMqSource(string address, int channels, ZeroMqOptions? options = null)
        : this(address, channels, options ?? new(), new IqReadOptions())
    {
    }

    /// <summary>Takes the sample type, the tuning and who hears warnings from <paramref name="reading"/>.</summary>
    internal ZeroMqSource(string address, int channels, ZeroMqOptions options, IqReadOptions reading)
    {
        ReadContext.CheckChannels("--rx", channels);
        IqReader.CheckTuning(reading.SampleRate, reading.CenterFrequency);
        (_address, _options, _warnings, _notices) = (address, options, new(reading.Warn), new(address, reading.Warn));
        _format = reading.Format is { } name ? RawFormats.Parse(name) : SampleFormat.Float32;
        _decoder = new(address, _format, _warnings);
        Info = new(channels)
        {
            Datatype = _format.Datatype,
            SampleRate = reading.SampleRate,
            CenterFrequency = reading.CenterFrequency,
        };
        if (!_format.IsComplex)
        {
            _warnings.Add(address, $"the samples are real ({_format.Datatype}), so Q is taken as 0.");
        }

        _receiver = new(ZeroMqAddress.ToConnect(address, _notices), options);
    }

    /// <inheritdoc/>
    public IqStreamInfo Info { get; }

    /// <inheritdoc/>
    public IqBlock Read(Span<float> destination, CancellationToken cancellation = default)
    {
        (int width, int itemBytes) = (2 * Info.Channels, _format.BytesPerSample * Info.Channels);
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        ArgumentOutOfRangeException.ThrowIfLessThan(destination.Length, width);
        AwaitSamples(cancellation);

        int available = Math.Min(_part.Length - _consumed, SampleDecoder.BlockBytes) / itemBytes;
        int count = Math.Min(destination.Length / width, available);
        _decoder.Decode(_part.Body.Slice(_consumed, count * itemBytes), destination[..(count * width)]);
        (_consumed, _position) = (_consumed + count * itemBytes, _position + count);
        return new(_position - count, count);
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        _isDisposed = true;
        _receiver.Dispose();
    }

    private void AwaitSamples(CancellationToken cancellation)
    {
        (long since, string? status) = (Stopwatch.GetTimestamp(), _receiver.Status);
        while (_consumed == _part.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            if (TryReceive() || _receiver.Status != status)
            {
                (since, status) = (Stopwatch.GetTimestamp(), _receiver.Status);
            }
            else if (status is not null && Stopwatch.GetElapsedTime(since) >= ZeroMqOptions.QuietWait)
            {
                _notices.Say(status);
            }
        }
    }

    private bool TryReceive()
    {
        try
        {
            if (!_receiver.TryTake(out ZmtpFrame part, out int connection))
            {
                return false;
            }

            (int start, long? position) = LayoutOf(connection).Locate(part);
            _part.Release();
            (_part, _consumed, _position) = (part, start, position ?? _position);
            return true;
        }
        catch (InvalidDataException error)
        {
            throw BadInput.In(_address, error.Message, error);
        }
    }

    /// <summary>A sender that starts again may lay its messages out in another way.</summary>
    private MessageLayout LayoutOf(int connection)
    {
        if (_layout is null || connection != _connection)
        {
            if (_layout?.HasHeaders == false)
            {
                _notices.Say("the connection ended and was made again, so samples may be missing or may have started afresh.");
            }

            (_layout, _connection) = (new(_address, _options, _format, Info.Channels, _warnings), connection);
        }

        return _layout;
    }
}
