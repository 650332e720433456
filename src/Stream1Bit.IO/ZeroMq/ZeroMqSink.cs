using System.Runtime.InteropServices;
using NetMQ;
using NetMQ.Sockets;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>
/// Publishes the received samples for a GNU Radio ZMQ source, or for <see cref="ZeroMqSource"/>. An item is one vector
/// of complex floats. With PUSH/PULL the link waits for its peer.
/// </summary>
public sealed class ZeroMqSink : IFrameSink, IDisposable
{
    private readonly NetMQSocket _socket;
    private readonly int _headerBytes;

    /// <summary>Binds to an address such as <c>tcp://127.0.0.1:5555</c>.</summary>
    public ZeroMqSink(string address, ZeroMqOptions? options = null)
    {
        _socket = options?.PubSub == true ? new PublisherSocket() : new PushSocket();
        _headerBytes = options?.Header == true ? TagHeader.FixedBytes : 0;

        // A publisher cannot wait, so it needs the longer queue to ride out a subscriber's pauses.
        _socket.Options.SendHighWatermark = ZeroMqOptions.QueuedMessages * (options?.PubSub == true ? 8 : 1);
        _socket.Options.Linger = TimeSpan.FromDays(1);
        ZeroMqOptions.Attach(_socket, address, _socket.Bind);
    }

    /// <inheritdoc/>
    public FrameContents Needs => FrameContents.Received;

    /// <summary>
    /// Waits until every disposed sink has handed its last messages to its peer. Call it once, as the process ends:
    /// it shuts ZeroMQ down.
    /// </summary>
    public static Task FlushAllAsync(CancellationToken cancellation = default) =>
        Task.Run(() => NetMQConfig.Cleanup(block: true), CancellationToken.None).WaitAsync(cancellation);

    /// <inheritdoc/>
    public void Write(Frame frame, CancellationToken stopping)
    {
        ReadOnlySpan<byte> samples = MemoryMarshal.AsBytes(frame.Received);
        Msg message = default;
        MessagePool.Install();
        message.InitPool(_headerBytes + samples.Length);
        try
        {
            if (_headerBytes > 0)
            {
                TagHeader.Write(frame.Position, message.Slice());
            }

            samples.CopyTo(message.Slice()[_headerBytes..]);
            while (!_socket.TrySend(ref message, ZeroMqOptions.PollInterval, more: false))
            {
                stopping.ThrowIfCancellationRequested();
            }
        }
        finally
        {
            message.Close();
        }
    }

    /// <inheritdoc/>
    public void Dispose() => _socket.Dispose();
}
