using System.Net.Sockets;

namespace Stream1Bit.Network;

/// <summary>Lets one thread wait on many sockets, which another thread may add and close meanwhile.</summary>
internal sealed class SocketSet
{
    /// <summary>A socket that is added during a wait is not watched until the next, so waits are about one block long.</summary>
    private const int GlanceMicroseconds = 2000;

    private readonly List<Socket> _all = [], _ready = [], _failed = [];

    public UdpSocket Add(UdpSocket socket)
    {
        lock (_all)
        {
            _all.Add(socket);
            return socket;
        }
    }

    public void Close(UdpSocket socket)
    {
        lock (_all)
        {
            _all.Remove(socket);
        }

        socket.Dispose();
    }

    /// <summary>The sockets that hold a datagram or an error, each in its turn. Null if none does within a glance.</summary>
    public UdpSocket? Next()
    {
        if (_ready.Count == 0)
        {
            Wait();
        }

        if (_ready is not [.., UdpSocket next])
        {
            return null;
        }

        _ready.RemoveAt(_ready.Count - 1);
        return next;
    }

    private void Wait()
    {
        lock (_all)
        {
            ObjectDisposedException.ThrowIf(_all.Count == 0, typeof(UdpPort));
            _ready.AddRange(_all);
            _failed.AddRange(_all);
        }

        try
        {
            Socket.Select(_ready, null, _failed, GlanceMicroseconds);
            _ready.AddRange(_failed);
        }
        catch (ObjectDisposedException)
        {
            // One was closed before the wait began. The next wait leaves it out.
            _ready.Clear();
        }

        _failed.Clear();
    }
}
