using System.Diagnostics;
using System.Net.Sockets;

namespace Stream1Bit.IO;

/// <summary>
/// A bound PUSH or PUB socket. It keeps each connection until the peer has read to its end, so that a slow peer gets the
/// last messages too.
/// </summary>
internal sealed class ZmtpSender : IDisposable
{
    private const int MostPeers = 32;

    private readonly Socket _listener;
    private readonly ZeroMqOptions _options;
    private readonly PeerNotices _notices;
    private readonly List<(ZmtpPeer Peer, Task Served)> _peers = [];
    private readonly CancellationTokenSource _closing = new();
    private int _rotation;
    private long? _unheardSince;
    private long _progress;

    public ZmtpSender(Socket listener, ZeroMqOptions options, PeerNotices notices)
    {
        (_listener, _options, _notices) = (listener, options, notices);
        Drained = Task.Run(ServeAsync);
    }

    /// <summary>Completes after disposal, once every peer has taken its last message or gone.</summary>
    public Task Drained { get; }

    /// <summary>Grows whenever a peer becomes ready or takes a message.</summary>
    public long Progress => Interlocked.Read(ref _progress);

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
        bool isTaken = false;
        for (int tried = 0; tried < _peers.Count && (_options.PubSub || !isTaken); tried++)
        {
            _rotation = (_rotation + 1) % _peers.Count;
            isTaken |= _peers[_rotation].Peer.TryOffer(header, samples);
        }

        _unheardSince = isTaken ? null : _unheardSince ?? Stopwatch.GetTimestamp();
        if (_unheardSince is { } since && Stopwatch.GetElapsedTime(since) >= ZeroMqOptions.QuietWait)
        {
            _unheardSince = null;
            _notices.Say((_peers.Exists(each => each.Peer.IsReady), _options.PubSub) switch
            {
                (true, false) => "waiting for the peer, which is connected but takes no samples.",
                (true, true) => "a subscriber is connected but takes no samples.",
                (false, false) => "waiting for a peer to connect a PULL socket.",
                (false, true) => "no subscriber is connected, so samples are lost until one is.",
            });
        }

        return isTaken || _options.PubSub;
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
        Socket socket = await _listener.AcceptAsync(_closing.Token).ConfigureAwait(false);
        lock (_peers)
        {
            _peers.RemoveAll(each => each.Served.IsCompleted);
            if (_peers.Count == MostPeers)
            {
                _notices.Say($"a connection was closed: there are {MostPeers} peers already.");
                socket.Dispose();
                return;
            }

            var peer = new ZmtpPeer(socket, _options, _notices, WakeSender);
            _peers.Add((peer, peer.ServeAsync(_closing.Token)));
        }
    }

    private void WakeSender()
    {
        Interlocked.Increment(ref _progress);
        lock (_peers)
        {
            Monitor.Pulse(_peers);
        }
    }
}
