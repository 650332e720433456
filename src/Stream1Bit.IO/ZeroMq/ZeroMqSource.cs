using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using NetMQ;
using NetMQ.Sockets;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>Takes samples from a GNU Radio ZMQ sink, or from <see cref="ZeroMqSink"/>. It has no end: cancel to stop.</summary>
public sealed class ZeroMqSource : IIqSource
{
    private const int LargestMessage = 64 << 20, QueuedMessages = 8;

    private readonly NetMQSocket _socket;
    private readonly string _address;
    private readonly int _itemBytes;
    private Msg _message;
    private int _consumed;
    private long _position;
    private bool? _hasHeaders;

    /// <summary>
    /// Connects to an address such as <c>tcp://127.0.0.1:5555</c>, whose items are <paramref name="channels"/> complex floats.
    /// </summary>
    public ZeroMqSource(string address, int channels, ZeroMqOptions? options = null)
    {
        ReadContext.CheckChannels("--rx", channels);
        MessagePool.Install();
        (Info, _address, _itemBytes) = (new(channels), address, channels * 2 * sizeof(float));
        _message.InitEmpty();
        _socket = ZeroMqAddress.Open(address, endpoint => Connect(endpoint, options?.PubSub == true));
    }

    /// <inheritdoc/>
    public IqStreamInfo Info { get; }

    /// <inheritdoc/>
    public IqBlock Read(Span<float> destination, CancellationToken cancellation = default)
    {
        while (_consumed == _message.Size)
        {
            Receive(cancellation);
        }

        Span<byte> bytes = MemoryMarshal.AsBytes(destination);
        int count = Math.Min(bytes.Length, _message.Size - _consumed) / _itemBytes;
        _message.Slice().Slice(_consumed, count * _itemBytes).CopyTo(bytes);
        (_consumed, _position) = (_consumed + count * _itemBytes, _position + count);
        return new(_position - count, count);
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        if (_message.IsInitialised)
        {
            _message.Close();
        }

        _socket.Dispose();
    }

    private static NetMQSocket Connect(IPEndPoint endpoint, bool subscribes)
    {
        NetMQSocket socket = subscribes ? new SubscriberSocket() : new PullSocket();
        (socket.Options.ReceiveHighWatermark, socket.Options.MaxMsgSize) = (QueuedMessages, LargestMessage);
        socket.Options.IPv4Only = endpoint.AddressFamily == AddressFamily.InterNetwork;
        (socket as SubscriberSocket)?.SubscribeToAnyTopic();
        socket.Connect($"tcp://{endpoint}");
        return socket;
    }

    private void Receive(CancellationToken cancellation)
    {
        _message.Close();
        _message.InitEmpty();
        _consumed = 0;
        do
        {
            cancellation.ThrowIfCancellationRequested();
        }
        while (!_socket.TryReceive(ref _message, ZeroMqOptions.PollInterval));

        // A publisher may put its key in a part of its own, before the samples.
        if (_message.HasMore || _message.Size == 0)
        {
            _consumed = _message.Size;
            return;
        }

        // Only the first message is judged, because samples can spell the magic number by chance.
        if (_hasHeaders ??= TagHeader.IsPresent(_message.Slice()))
        {
            (_position, _consumed) = TagHeader.Read(_address, _message.Slice());
        }

        if ((_message.Size - _consumed) % _itemBytes != 0)
        {
            throw BadInput.In(
                _address,
                $"a message has {_message.Size - _consumed} bytes of samples, not a multiple of {_itemBytes}. "
                + $"The sender's items must be complex floats with a vector length of {Info.Channels}, as --rx says.");
        }
    }
}
