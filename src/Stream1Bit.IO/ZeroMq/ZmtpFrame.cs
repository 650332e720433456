using System.Buffers;
using System.Buffers.Binary;

namespace Stream1Bit.IO;

/// <summary>A command, or one part of a message. Its body is pooled: <see cref="Release"/> it once.</summary>
internal readonly record struct ZmtpFrame(byte Flags, byte[] Buffer, int Length)
{
    public const int HeaderBytes = 9;
    public const byte More = 0x01, Long = 0x02, Command = 0x04;

    public static ZmtpFrame Empty { get; } = new(0, [], 0);

    public bool HasMore => (Flags & More) != 0;

    public bool IsCommand => (Flags & Command) != 0;

    public Span<byte> Body => Buffer.AsSpan(0, Length);

    public static void WriteHeader(byte flags, long bodyBytes, Span<byte> frame)
    {
        frame[0] = (byte)(flags | Long);
        BinaryPrimitives.WriteInt64BigEndian(frame[1..], bodyBytes);
    }

    /// <summary>A whole frame, in the short form where that fits.</summary>
    public static byte[] Encode(byte flags, ReadOnlySpan<byte> body)
    {
        if (body.Length <= byte.MaxValue)
        {
            return [flags, (byte)body.Length, .. body];
        }

        byte[] frame = [.. new byte[HeaderBytes], .. body];
        WriteHeader(flags, body.Length, frame);
        return frame;
    }

    public static byte[] EncodeCommand(ReadOnlySpan<byte> name, ReadOnlySpan<byte> data) =>
        Encode(Command, [(byte)name.Length, .. name, .. data]);

    /// <summary>Whether this is the command of that name, and what follows the name.</summary>
    public bool Is(ReadOnlySpan<byte> name, out ReadOnlySpan<byte> data)
    {
        bool matches = IsCommand && Length > 0 && Body[0] == name.Length && Body[1..].StartsWith(name);
        data = matches ? Body[(1 + name.Length)..] : default;
        return matches;
    }

    public void Release() => ArrayPool<byte>.Shared.Return(Buffer);
}
