using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Stream1Bit.IO;

/// <summary>
/// Streams rows into a <c>.npy</c> file. The header only ever counts rows that are already on disk,
/// so NumPy and our readers open the file whenever the process dies.
/// </summary>
internal sealed class NpyWriter<T> : IDisposable
    where T : unmanaged
{
    private const int CountDigits = 19;
    private const int FlushBytes = 1 << 16;

    private readonly Stream _stream;
    private readonly long _rowBytes;
    private readonly int _countOffset;
    private long _bytes;
    private long _flushedBytes;

    /// <summary>Creates a file of any dtype, whose rows are <paramref name="rowBytes"/> long.</summary>
    public NpyWriter(string path, string descr, int[] rowShape, long rowBytes, bool overwrite)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rowBytes);
        const int PreambleBytes = 10, Alignment = 64;
        string opening = $"{{'descr': '{descr}', 'fortran_order': False, 'shape': (";
        string text = $"{opening}{"0",CountDigits}, {string.Join(", ", rowShape)}), }}";
        text += new string(' ', Alignment - 1 - (PreambleBytes + text.Length) % Alignment) + '\n';
        byte[] header = [.. NpyHeader.Magic, 1, 0, 0, 0, .. Encoding.ASCII.GetBytes(text)];
        BinaryPrimitives.WriteUInt16LittleEndian(header.AsSpan(8), (ushort)text.Length);
        (_rowBytes, _countOffset) = (rowBytes, PreambleBytes + opening.Length);
        _stream = OutputFile.CreateSeekable(path, overwrite);
        _stream.Append(header);
    }

    /// <summary>Creates a file of shape [rows, .. <paramref name="rowShape"/>].</summary>
    public static NpyWriter<T> Create(string path, int[] rowShape, bool overwrite)
    {
        string descr = default(T) switch
        {
            byte => "|u1",
            long => "<i8",
            float => "<f4",
            double => "<f8",
            Complex => "<c16",
            _ => throw new NotSupportedException($"{typeof(T)} has no NumPy dtype here."),
        };
        long entryBytes = Unsafe.SizeOf<T>();
        return new(path, descr, rowShape, rowShape.Aggregate(entryBytes, (bytes, length) => bytes * length), overwrite);
    }

    /// <summary>Appends entries in row-major order. They need not end on a row.</summary>
    public void Append(ReadOnlySpan<T> entries)
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(entries);
        _stream.Append(bytes);
        _bytes += bytes.Length;
        if (_bytes - _flushedBytes >= FlushBytes)
        {
            Flush();
        }
    }

    /// <summary>Counts every whole row so far in the header. It costs one small write.</summary>
    public void Flush()
    {
        if (_flushedBytes == _bytes)
        {
            return;
        }

        Span<byte> count = stackalloc byte[CountDigits];
        count.Fill((byte)' ');
        (_bytes / _rowBytes).TryFormat(count, out _, provider: CultureInfo.InvariantCulture);
        long end = _stream.Position;
        _stream.Position = _countOffset;
        _stream.Write(count);
        (_stream.Position, _flushedBytes) = (end, _bytes);
    }

    /// <summary>Closes the file and never throws. Call <see cref="Flush"/> first to learn of a failure.</summary>
    public void Dispose()
    {
        OutputFile.TryFinish(Flush);
        _flushedBytes = _bytes;
        _stream.Dispose();
    }
}
