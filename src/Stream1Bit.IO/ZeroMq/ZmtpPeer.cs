using System.Buffers;
using System.Net.Sockets;
using System.Text;
using System.Threading.Channels;

namespace Stream1Bit.IO;

/// <summary>One receiver's connection, and the messages that are waiting for it.</summary>
internal sealed class ZmtpPeer(Socket socket, ZeroMqOptions options, PeerNotices notices, Action onRoom)
{
    /// <summary>All that a receiver sends is commands and subscriptions.</summary>
    private const int LargestFrame = 1 << 20;

    private readonly Channel<ArraySegment<byte>> _queue = Channel.CreateUnbounded<ArraySegment<byte>>();
    private readonly byte[] _keyPart = options.Key is null ? [] : ZmtpFrame.Encode(ZmtpFrame.More, options.KeyBytes);
    private readonly byte[]? _key = options.Key is null ? null : options.KeyBytes;
    private readonly Subscriptions _subscriptions = new();
    private long _queuedBytes;
    private volatile bool _isReady;

    public bool IsReady => _isReady;

    /// <summary>Queues a header and samples as one part, unless the peer is not ready, does not want it or is full.</summary>
    public bool TryOffer(ReadOnlySpan<byte> header, ReadOnlySpan<byte> samples)
    {
        if (!_isReady || (options.PubSub && !IsWanted(header, samples)))
        {
            return false;
        }

        if (Interlocked.Read(ref _queuedBytes) >= options.QueueBytes)
        {
            if (options.PubSub)
            {
                notices.Say("a subscriber is too slow, so it loses samples. Lower --rate, or use --zmq-pattern push-pull.");
            }

            return false;
        }

        int length = _keyPart.Length + ZmtpFrame.HeaderBytes + header.Length + samples.Length;
        byte[] message = ArrayPool<byte>.Shared.Rent(length);
        _keyPart.CopyTo(message, 0);
        ZmtpFrame.WriteHeader(0, header.Length + samples.Length, message.AsSpan(_keyPart.Length));
        header.CopyTo(message.AsSpan(_keyPart.Length + ZmtpFrame.HeaderBytes));
        samples.CopyTo(message.AsSpan(length - samples.Length));
        Interlocked.Add(ref _queuedBytes, length);
        return _queue.Writer.TryWrite(new(message, 0, length));
    }

    /// <summary>Takes no more messages. Those in the queue still go.</summary>
    public void Finish() => _queue.Writer.TryComplete();

    /// <summary>Runs until the peer hangs up, as it does on reading the end that follows <see cref="Finish"/>.</summary>
    public async Task ServeAsync(CancellationToken closing)
    {
        using var connection = new ZmtpConnection(socket, LargestFrame);
        try
        {
            ZmtpSocketType type = options.PubSub ? ZmtpSocketType.Pub : ZmtpSocketType.Push;
            await new ZmtpHandshake(connection, type, listensFirst: true).RunAsync(closing).ConfigureAwait(false);
        }
        catch (InvalidDataException error)
        {
            notices.Say($"a connection was closed: {error.Message}");
            return;
        }

        _isReady = true;
        onRoom();
        await Task.WhenAll(SendAsync(connection), ListenAsync(connection)).ConfigureAwait(false);
    }

    /// <summary>Without a key, a subscription is matched against the samples' own part.</summary>
    private bool IsWanted(ReadOnlySpan<byte> header, ReadOnlySpan<byte> samples) =>
        _key is null ? _subscriptions.Match(header, samples) : _subscriptions.Match(_key, []);

    private async Task SendAsync(ZmtpConnection connection)
    {
        await foreach (ArraySegment<byte> message in _queue.Reader.ReadAllAsync().ConfigureAwait(false))
        {
            await connection.WriteAsync(message, CancellationToken.None).ConfigureAwait(false);
            ArrayPool<byte>.Shared.Return(message.Array!);
            Interlocked.Add(ref _queuedBytes, -message.Count);
            onRoom();
        }

        connection.EndOutput();
    }

    /// <summary>Answers heartbeats and keeps subscriptions until the peer hangs up.</summary>
    private async Task ListenAsync(ZmtpConnection connection)
    {
        try
        {
            for (bool isFirstPart = true; ;)
            {
                ZmtpFrame frame = await connection.ReceiveAsync(CancellationToken.None).ConfigureAwait(false);
                if (options.PubSub && isFirstPart)
                {
                    TakeSubscription(frame);
                }

                isFirstPart = !frame.HasMore;
                frame.Release();
            }
        }
        catch (InvalidDataException error)
        {
            notices.Say($"a connection was closed: {error.Message}");
            connection.Dispose();
        }
        finally
        {
            _isReady = false;
            Finish();
        }
    }

    /// <summary>ZMTP 3.1 has commands for this. Earlier versions send a message that starts with 1, or 0 to cancel.</summary>
    private void TakeSubscription(ZmtpFrame frame)
    {
        if (Says(frame, "CANCEL"u8, 0, out ReadOnlySpan<byte> prefix))
        {
            _subscriptions.Cancel(prefix.ToArray());
        }
        else if (Says(frame, "SUBSCRIBE"u8, 1, out prefix))
        {
            _subscriptions.Add(prefix);
            if (!_key.AsSpan().StartsWith(prefix))
            {
                string quoted = BadInput.Quote(Encoding.UTF8.GetString(prefix));
                notices.Say($"a peer subscribes to the key {quoted}, which these messages do not have. Give it as --zmq-key.");
            }
        }

        static bool Says(ZmtpFrame frame, ReadOnlySpan<byte> command, byte first, out ReadOnlySpan<byte> prefix)
        {
            prefix = frame.Body[Math.Min(1, frame.Length)..];
            return frame.IsCommand ? frame.Is(command, out prefix) : frame.Body.StartsWith(first);
        }
    }
}
