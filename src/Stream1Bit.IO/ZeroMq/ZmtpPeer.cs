using System.Buffers;
using System.Net.Sockets;
using System.Threading.Channels;

namespace Stream1Bit.IO;

/// <summary>One receiver's connection, and the messages that are waiting for it.</summary>
internal sealed class ZmtpPeer(Socket socket, bool isPublisher, Action onRoom)
{
    /// <summary>A publisher cannot wait, so it needs the longer queue to ride out a subscriber's pauses.</summary>
    private const int PushQueueBytes = 4 << 20, PublishQueueBytes = 32 << 20;

    private static readonly TimeSpan HandshakeLimit = TimeSpan.FromSeconds(30);

    private readonly Channel<ArraySegment<byte>> _queue = Channel.CreateUnbounded<ArraySegment<byte>>();
    private long _queuedBytes;
    private volatile bool _isReady;

    /// <summary>Queues a message of two parts joined, unless the peer is not ready or its queue is full.</summary>
    public bool TryOffer(ReadOnlySpan<byte> header, ReadOnlySpan<byte> samples)
    {
        if (!_isReady || Interlocked.Read(ref _queuedBytes) >= (isPublisher ? PublishQueueBytes : PushQueueBytes))
        {
            return false;
        }

        int length = Zmtp.FrameHeaderBytes + header.Length + samples.Length;
        byte[] frame = ArrayPool<byte>.Shared.Rent(length);
        Zmtp.WriteFrameHeader(header.Length + samples.Length, frame);
        header.CopyTo(frame.AsSpan(Zmtp.FrameHeaderBytes));
        samples.CopyTo(frame.AsSpan(length - samples.Length));
        Interlocked.Add(ref _queuedBytes, length);
        return _queue.Writer.TryWrite(new(frame, 0, length));
    }

    /// <summary>Takes no more messages. Those in the queue still go.</summary>
    public void Finish() => _queue.Writer.TryComplete();

    /// <summary>Runs until the peer hangs up, as it does on reading the end that follows <see cref="Finish"/>.</summary>
    public async Task ServeAsync(CancellationToken closing)
    {
        using var stream = new NetworkStream(socket, ownsSocket: true);
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(closing);
        patience.CancelAfter(HandshakeLimit);
        if (await Zmtp.ShakeHandsAsync(stream, isPublisher, patience.Token).ConfigureAwait(false))
        {
            (socket.NoDelay, _isReady) = (true, true);
            onRoom();
            await Task.WhenAll(SendAsync(stream), AwaitHangUpAsync(stream)).ConfigureAwait(false);
        }
    }

    private async Task SendAsync(NetworkStream stream)
    {
        await foreach (ArraySegment<byte> frame in _queue.Reader.ReadAllAsync().ConfigureAwait(false))
        {
            await stream.WriteAsync(frame).ConfigureAwait(false);
            ArrayPool<byte>.Shared.Return(frame.Array!);
            Interlocked.Add(ref _queuedBytes, -frame.Count);
            onRoom();
        }

        socket.Shutdown(SocketShutdown.Send);
    }

    /// <summary>All that a receiver sends is subscriptions, and a SUB socket applies those itself.</summary>
    private async Task AwaitHangUpAsync(NetworkStream stream)
    {
        await stream.CopyToAsync(Stream.Null).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _isReady = false;
        Finish();
    }
}
