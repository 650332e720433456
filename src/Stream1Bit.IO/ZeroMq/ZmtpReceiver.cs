using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace Stream1Bit.IO;

/// <summary>
/// A PULL or SUB socket that connects, and connects again whenever the sender goes. It reads ahead in the background, so
/// that heartbeats are answered while the caller is busy.
/// </summary>
internal sealed class ZmtpReceiver : IDisposable
{
    private const int LargestPart = 64 << 20;

    /// <summary>What a part counts as in the queue at the least, so that empty ones fill it too.</summary>
    private const int LeastPartBytes = 64;

    private const string NoSender = "waiting for a sender: nothing is listening there yet.";
    private const string SenderGone = "the sender has gone. Waiting for it to come back: ZeroMQ has no end of stream.";
    private const string Reconnected = "the connection ended and was made again, and nothing has come since. "
        + "If the sender has heartbeats on and is faster than this receiver, lengthen their timeout.";

    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(100);

    private readonly BlockingCollection<(ZmtpFrame Part, int Connection)> _queue = [];
    private readonly SemaphoreSlim _room = new(0);
    private readonly CancellationTokenSource _closing = new();
    private readonly EndPoint _endpoint;
    private readonly ZeroMqOptions _options;
    private readonly Task _running;
    private long _queuedBytes;
    private int _connections;
    private bool _wasTurnedAway;
    private volatile string? _status = NoSender;

    public ZmtpReceiver(EndPoint endpoint, ZeroMqOptions options)
    {
        (_endpoint, _options) = (endpoint, options);
        _running = Task.Run(RunAsync);
    }

    /// <summary>Why nothing arrives. Null while connected to a sender that has sent something.</summary>
    public string? Status => _status;

    /// <summary>Waits a moment for a message's next part. Connections are numbered, to tell a sender from the next.</summary>
    /// <exception cref="InvalidDataException">The peer is unusable, and all that came before has been taken.</exception>
    public bool TryTake(out ZmtpFrame part, out int connection)
    {
        bool hasEnded = _running.IsCompleted;
        bool isTaken = _queue.TryTake(out (ZmtpFrame, int) next, ZeroMqOptions.PollInterval);
        (part, connection) = next;
        if (isTaken)
        {
            Interlocked.Add(ref _queuedBytes, -Math.Max(part.Length, LeastPartBytes));
            if (_room.CurrentCount == 0)
            {
                _room.Release();
            }
        }
        else if (hasEnded)
        {
            _running.GetAwaiter().GetResult();
        }

        return isTaken;
    }

    public void Dispose() => _closing.Cancel();

    private async Task RunAsync()
    {
        while (true)
        {
            try
            {
                await ConnectAsync().ConfigureAwait(false);
            }
            catch (SocketException error)
            {
                // A Unix socket whose file is missing is "not available".
                bool isAbsent = error.SocketErrorCode is SocketError.ConnectionRefused or SocketError.AddressNotAvailable;
                _status = !isAbsent ? $"waiting for a sender, which cannot be reached: {error.Message}."
                    : _connections == 0 ? NoSender
                    : SenderGone;
            }
            catch (Exception error) when (error is IOException or OperationCanceledException)
            {
                // The peer has hung up, or the handshake took too long. The status already says which.
            }

            await Task.Delay(RetryInterval, _closing.Token).ConfigureAwait(false);
        }
    }

    private async Task ConnectAsync()
    {
        using var socket = new Socket(_endpoint.AddressFamily, SocketType.Stream, ProtocolType.Unspecified);
        await socket.ConnectAsync(_endpoint, _closing.Token).ConfigureAwait(false);

        // TCP lets a socket that keeps trying a free local port connect to itself.
        if (socket.LocalEndPoint is IPEndPoint local && local.Equals(socket.RemoteEndPoint))
        {
            return;
        }

        using var connection = new ZmtpConnection(socket, LargestPart);
        _status = "waiting for the peer, which takes the connection but does not answer as ZeroMQ does. Check the port.";
        try
        {
            ZmtpSocketType type = _options.PubSub ? ZmtpSocketType.Sub : ZmtpSocketType.Pull;
            var handshake = new ZmtpHandshake(connection, type, listensFirst: _wasTurnedAway);
            await handshake.RunAsync(_closing.Token).ConfigureAwait(false);
        }
        catch (IOException)
        {
            _wasTurnedAway = true;
            throw;
        }

        try
        {
            await ReceiveAsync(connection, ++_connections).ConfigureAwait(false);
        }
        finally
        {
            _status = SenderGone;
        }
    }

    private async Task ReceiveAsync(ZmtpConnection connection, int number)
    {
        if (_options.PubSub)
        {
            await connection.WriteAsync(ZmtpFrame.Encode(0, [1, .. _options.KeyBytes]), _closing.Token).ConfigureAwait(false);
        }

        _status = number > 1 ? Reconnected
            : _options.Key is null ? "connected, and waiting for the sender's first message."
            : $"connected, and waiting for a message with the key {BadInput.Quote(_options.Key)} (--zmq-key).";
        while (true)
        {
            ZmtpFrame frame = await connection.ReceiveAsync(_closing.Token).ConfigureAwait(false);
            if (frame.IsCommand)
            {
                frame.Release();
                continue;
            }

            _status = null;
            Interlocked.Add(ref _queuedBytes, Math.Max(frame.Length, LeastPartBytes));
            _queue.Add((frame, number));
            while (Interlocked.Read(ref _queuedBytes) >= _options.QueueBytes)
            {
                await _room.WaitAsync(_closing.Token).ConfigureAwait(false);
            }
        }
    }
}
