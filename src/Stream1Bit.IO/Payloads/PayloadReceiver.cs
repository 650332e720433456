using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>
/// Puts together what a <see cref="PayloadSender"/> sent, from the first detector's decisions. The output always has
/// the input's length: a damaged packet is written as it arrived, and one that was dropped or never sent as zeros.
/// </summary>
public sealed class PayloadReceiver : IFrameSink, IDisposable
{
    private readonly StoppableOutput? _output;
    private readonly BitPacker _packer;
    private readonly long _length;
    private readonly int _streams;
    private readonly byte[] _packet = new byte[Packets.Bytes], _gap = new byte[4096];
    private long _indices;
    private int _filled;
    private bool _hasSignal, _hasEnded;

    /// <summary>Writes to <paramref name="path"/>, to standard output for "-", or for null only counts.</summary>
    public PayloadReceiver(string? path, long length, LinkOptions link, bool overwrite = false)
    {
        _output = path is null ? null : new(path, overwrite);
        _packer = new(link.Modulation.BitsPerSymbol);
        _length = length;
        _streams = link.Streams;
    }

    /// <summary>The packets whose check was right.</summary>
    public long GoodPackets { get; private set; }

    /// <summary>The packets whose check was wrong, or that were dropped on the way.</summary>
    public long DamagedPackets { get; private set; }

    /// <summary>The packets that had not been sent whole when the link stopped.</summary>
    public long UnsentPackets { get; private set; }

    private long Number => GoodPackets + DamagedPackets + UnsentPackets;

    /// <inheritdoc/>
    public void Write(Frame frame, CancellationToken stopping)
    {
        if (!frame.IsData)
        {
            return;
        }

        for (long missing = frame.Placement.DataIndex * _streams - _indices; missing > 0; missing -= _gap.Length)
        {
            Append(_packer.Pack(_gap.AsSpan(0, (int)Math.Min(missing, _gap.Length))), isSignal: false);
            _output?.Flush(stopping);
        }

        Append(_packer.Pack(frame.Decided), isSignal: true);
        _output?.Flush(stopping);
        _indices = (frame.Placement.DataIndex + frame.Count) * _streams;
    }

    /// <inheritdoc/>
    public void Complete()
    {
        _hasEnded = true;
        while (Number < Packets.Count(_length))
        {
            Append(_gap, isSignal: false);
            _output?.Complete();
        }

        _output?.Complete();
    }

    /// <inheritdoc/>
    public void Dispose() => _output?.Dispose();

    private void Append(ReadOnlySpan<byte> bytes, bool isSignal)
    {
        while (!bytes.IsEmpty && Number < Packets.Count(_length))
        {
            Span<byte> packet = _packet.AsSpan(0, Packets.Length(_length, Number));
            int taken = Math.Min(bytes.Length, packet.Length - _filled);
            bytes[..taken].CopyTo(packet[_filled..]);
            bytes = bytes[taken..];
            (_filled, _hasSignal) = (_filled + taken, _hasSignal || isSignal);
            if (_filled == packet.Length)
            {
                bool isGood = _hasSignal && Packets.Open(Number, packet);
                _output?.Append(packet[..^Packets.CheckBytes]);
                GoodPackets += isGood ? 1 : 0;
                DamagedPackets += !isGood && !_hasEnded ? 1 : 0;
                UnsentPackets += !isGood && _hasEnded ? 1 : 0;
                (_filled, _hasSignal) = (0, false);
            }
        }
    }
}
