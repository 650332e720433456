using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>Turns a file into labels for <see cref="Link.EmulateData"/>, in scrambled packets with a CRC-32 each.</summary>
public sealed class PayloadSender : ILabelSource, IDisposable
{
    private readonly FileStream _file;
    private readonly int _streams, _bitsPerSymbol;
    private byte[] _packets = [];

    /// <summary>Opens a file or, for "-", reads standard input to its end.</summary>
    public PayloadSender(string path, LinkOptions link)
    {
        _file = Open(path);
        Length = _file.Length;
        _streams = link.Streams;
        _bitsPerSymbol = link.Modulation.BitsPerSymbol;
    }

    /// <summary>The file's length in bytes.</summary>
    public long Length { get; }

    /// <inheritdoc/>
    public int Read(long index, Span<byte> labels)
    {
        long bitsPerVector = _streams * _bitsPerSymbol, firstBit = index * bitsPerVector;
        long bitsLeft = 8 * (Length + Packets.Count(Length) * Packets.CheckBytes) - firstBit;
        int vectors = (int)Math.Clamp((bitsLeft + bitsPerVector - 1) / bitsPerVector, 0, labels.Length / _streams);
        (long firstPacket, long offsetBits) = Math.DivRem(firstBit, 8 * Packets.Bytes);
        int needed = (int)((offsetBits + vectors * bitsPerVector) / 8) + 1, filled = 0;
        _packets = _packets.Length < needed + Packets.Bytes ? new byte[needed + 2 * Packets.Bytes] : _packets;
        _file.Position = firstPacket * Packets.DataBytes;
        for (long number = firstPacket; filled < needed && number < Packets.Count(Length); number++)
        {
            Span<byte> packet = _packets.AsSpan(filled, Packets.Length(Length, number));
            _file.ReadExactly(packet[..^Packets.CheckBytes]);
            Packets.Seal(number, packet);
            filled += packet.Length;
        }

        BitPacker.Unpack(_packets.AsSpan(0, filled), (int)offsetBits, _bitsPerSymbol, labels[..(vectors * _streams)]);
        return vectors;
    }

    /// <inheritdoc/>
    public void Dispose() => _file.Dispose();

    /// <summary>A file of known length, from any path.</summary>
    internal static FileStream Open(string path) =>
        BadInput.Guard(
            path, () => path == "-" || FileStatus.Of(path).IsSpecial ? Spool(path) : InputFile.OpenRead(path, 1 << 16));

    /// <summary>Both ends need the length, which a pipe tells only by ending.</summary>
    private static FileStream Spool(string path)
    {
        using Stream pipe = new WaitingInput(path == "-" ? Console.OpenStandardInput() : File.OpenRead(path));
        FileStream copy = TemporaryFile.Create();
        pipe.CopyTo(copy);
        return copy;
    }
}
