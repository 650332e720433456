using System.Buffers;
using System.Buffers.Binary;
using System.Net.Sockets;
using System.Text;

namespace Stream1Bit.IO;

/// <summary>
/// The frames of ZMTP, ZeroMQ's wire protocol, on one connection. A peer that breaks the protocol or a limit raises an
/// <see cref="InvalidDataException"/> that says how. One that has gone raises an <see cref="IOException"/>.
/// </summary>
internal sealed class ZmtpConnection : IDisposable
{
    private const int PingTimeToLiveBytes = 2, MostPingContextBytes = 16;

    private readonly NetworkStream _stream;
    private readonly BufferedStream _input;
    private readonly SemaphoreSlim _writing = new(1);
    private readonly byte[] _header = new byte[ZmtpFrame.HeaderBytes];
    private readonly int _largestFrame;

    public ZmtpConnection(Socket socket, int largestFrame)
    {
        (_stream, _largestFrame) = (new(socket, ownsSocket: true), largestFrame);
        _input = new(_stream, 1 << 16);
        if (socket.AddressFamily != AddressFamily.Unix)
        {
            socket.NoDelay = true;
        }
    }

    public ValueTask ReadExactlyAsync(Memory<byte> bytes, CancellationToken cancellation) =>
        _input.ReadExactlyAsync(bytes, cancellation);

    /// <summary>Writes whole frames. A PONG may be written at the same time, and goes between them.</summary>
    public async ValueTask WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancellation)
    {
        await _writing.WaitAsync(cancellation).ConfigureAwait(false);
        try
        {
            await _stream.WriteAsync(bytes, cancellation).ConfigureAwait(false);
        }
        finally
        {
            _writing.Release();
        }
    }

    /// <summary>The next frame, after answering any heartbeats before it.</summary>
    public async ValueTask<ZmtpFrame> ReceiveAsync(CancellationToken cancellation)
    {
        while (true)
        {
            ZmtpFrame frame = await ReadFrameAsync(cancellation).ConfigureAwait(false);
            if (frame.Is("ERROR"u8, out ReadOnlySpan<byte> reason))
            {
                string text = Encoding.UTF8.GetString(reason[Math.Min(1, reason.Length)..]);
                throw new InvalidDataException($"the peer refuses the connection, and says {BadInput.Quote(text)}.");
            }

            if (!frame.Is("PING"u8, out ReadOnlySpan<byte> ping))
            {
                return frame;
            }

            ReadOnlySpan<byte> context = ping[Math.Min(PingTimeToLiveBytes, ping.Length)..];
            byte[] pong = ZmtpFrame.EncodeCommand("PONG"u8, context[..Math.Min(MostPingContextBytes, context.Length)]);
            frame.Release();

            // A peer that can no longer be answered may have left messages that can still be read.
            await WriteAsync(pong, cancellation).AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Tells the peer that no more is coming.</summary>
    public void EndOutput() => _stream.Socket.Shutdown(SocketShutdown.Send);

    public void Dispose() => _stream.Dispose();

    private async ValueTask<ZmtpFrame> ReadFrameAsync(CancellationToken cancellation)
    {
        await ReadExactlyAsync(_header.AsMemory(0, 2), cancellation).ConfigureAwait(false);
        (byte flags, ulong length) = (_header[0], _header[1]);
        if (flags > (ZmtpFrame.More | ZmtpFrame.Long | ZmtpFrame.Command))
        {
            throw new InvalidDataException("the peer sends bytes that are not ZeroMQ frames.");
        }

        if ((flags & ZmtpFrame.Long) != 0)
        {
            await ReadExactlyAsync(_header.AsMemory(2), cancellation).ConfigureAwait(false);
            length = BinaryPrimitives.ReadUInt64BigEndian(_header.AsSpan(1));
        }

        if (length > (ulong)_largestFrame)
        {
            throw new InvalidDataException(
                $"the peer sends a message of {length} bytes, but the limit is {_largestFrame >> 20} MiB. "
                + "Have it send smaller messages, or each in several parts.");
        }

        var frame = new ZmtpFrame(flags, ArrayPool<byte>.Shared.Rent((int)length), (int)length);
        await ReadExactlyAsync(frame.Buffer.AsMemory(0, frame.Length), cancellation).ConfigureAwait(false);
        return frame;
    }
}
