using System.Net;
using System.Net.Sockets;

namespace Stream1Bit.IO;

/// <summary>
/// A bound PUSH or PUB socket. NetMQ's loses the messages still on their way to a slow peer when it closes, whatever its
/// linger time, and cannot say when they have arrived. This one keeps each connection until the peer has read to its end.
/// </summary>
internal sealed class ZmtpSender : IDisposable
{
    private const int MostPeers = 32;

    private readonly TcpListener _listener;
    private readonly bool _isPublisher;
    private readonly List<(ZmtpPeer Peer, Task Served)> _peers = [];
    private readonly CancellationTokenSource _closing = new();
    private int _turn;

    public ZmtpSender(IPEndPoint endpoint, bool isPublisher)
    {
        (_listener, _isPublisher) = (new(endpoint), isPublisher);
        _listener.Start();
        Drained = Task.Run(ServeAsync);
    }

    /// <summary>Completes after disposal, once every peer has taken its last message or gone.</summary>
    public Task Drained { get; }

    /// <summary>PUB offers a message to every peer. PUSH gives it to the next with room, and waits until there is one.</summary>
    public void Send(ReadOnlySpan<byte> header, ReadOnlySpan<byte> samples, CancellationToken stopping)
    {
        lock (_peers)
        {
            while (!Offer(header, samples))
            {
                // A peer that is still reading gets the frames under way, even after a stop.
                if (!Monitor.Wait(_peers, ZeroMqOptions.PollInterval))
                {
                    stopping.ThrowIfCancellationRequested();
                }
            }
        }
    }

    public void Dispose()
    {
        _closing.Cancel();
        _listener.Dispose();
    }

    private bool Offer(ReadOnlySpan<byte> header, ReadOnlySpan<byte> samples)
    {
        for (int tried = 0; tried < _peers.Count; tried++)
        {
            _turn = (_turn + 1) % _peers.Count;
            if (_peers[_turn].Peer.TryOffer(header, samples) && !_isPublisher)
            {
                return true;
            }
        }

        return _isPublisher;
    }

    private async Task ServeAsync()
    {
        // An accept fails when the listener closes, or when a peer has already gone.
        while (!_closing.IsCancellationRequested)
        {
            await AcceptAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        _peers.ForEach(each => each.Peer.Finish());
        await Task.WhenAll(_peers.Select(each => each.Served)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task AcceptAsync()
    {
        Socket socket = await _listener.AcceptSocketAsync(_closing.Token).ConfigureAwait(false);
        lock (_peers)
        {
            _peers.RemoveAll(each => each.Served.IsCompleted);
            if (_peers.Count == MostPeers)
            {
                socket.Dispose();
                return;
            }

            var peer = new ZmtpPeer(socket, _isPublisher, WakeSender);
            _peers.Add((peer, peer.ServeAsync(_closing.Token)));
        }
    }

    private void WakeSender()
    {
        lock (_peers)
        {
            Monitor.Pulse(_peers);
        }
    }
}
