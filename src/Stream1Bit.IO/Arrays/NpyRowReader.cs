using System.Buffers;
using System.Numerics;
using Microsoft.Win32.SafeHandles;

namespace Stream1Bit.IO;

/// <summary>Reads any rows of a large <c>.npy</c> array in constant memory. Threads may share one reader.</summary>
internal sealed class NpyRowReader : IDisposable
{
    private const int BlockBytes = 1 << 16;

    private readonly FileStream _file;
    private readonly SafeFileHandle _handle;
    private readonly string _path;
    private readonly NpyHeader _header;
    private readonly ElementType _element;

    private NpyRowReader(string path, FileStream file)
    {
        _path = path;
        _file = file;
        _header = NpyHeader.Read(path, file, file.Length);
        (_element, _handle) = (_header.RequireNumbers(path), file.SafeFileHandle);
        RowLength = _header.Shape is [_, .. long[] row] && ArrayShape.Entries(row) is >= 1 and <= 1 << 24 and double entries
            ? (int)entries
            : throw BadInput.In(path, $"the shape {ArrayShape.Show(_header.Shape)} does not have rows of a usable length.");
    }

    public IReadOnlyList<long> Shape => _header.Shape;

    public long Rows => _header.Shape[0];

    /// <summary>The entries in a row: K for [T, K], and 1 for [T].</summary>
    public int RowLength { get; }

    public static NpyRowReader Open(string path) => BadInput.Guard(path, () =>
    {
        FileStream file = InputFile.OpenRead(path, bufferSize: 0);
        try
        {
            return new NpyRowReader(path, file);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    });

    /// <summary>
    /// Reads as many whole rows as fit and exist, and returns their number. Labels must be below
    /// <paramref name="alphabet"/>.
    /// </summary>
    public int ReadIndices(long firstRow, Span<byte> indices, int alphabet = 256)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(firstRow);
        if (_header.Shape.Length > 2 || _element.IsComplex)
        {
            throw BadInput.In(
                _path, $"labels are whole numbers of shape [T, K], not {_header.Descr} of shape {ArrayShape.Show(Shape)}.");
        }

        int rows = (int)Math.Clamp(Rows - firstRow, 0, indices.Length / RowLength);
        indices = indices[..(rows * RowLength)];
        if (!_header.FortranOrder)
        {
            ReadIndexRun(firstRow * RowLength, indices.Length, indices, stride: 1, alphabet);
            return rows;
        }

        for (int column = 0; column < RowLength && rows > 0; column++)
        {
            ReadIndexRun(column * Rows + firstRow, rows, indices[column..], RowLength, alphabet);
        }

        return rows;
    }

    /// <summary>Reads one matrix of a [stack, rows, columns] array.</summary>
    public ComplexMatrix ReadMatrix(long index)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        if (_header.Shape is not [long count, long rows, long columns] || index >= count)
        {
            throw BadInput.In(_path, $"there is no matrix {index} in an array of shape {ArrayShape.Show(Shape)}.");
        }

        int size = _element.Bytes;
        byte[] stored = new byte[RowLength * size];
        if (_header.FortranOrder)
        {
            for (int entry = 0; entry < RowLength; entry++)
            {
                ReadAt(index + count * (entry / columns + rows * (entry % columns)), stored.AsSpan(entry * size, size));
            }
        }
        else
        {
            ReadAt(index * RowLength, stored);
        }

        return new((int)rows, (int)columns, (row, column) =>
            _element.Read(stored.AsSpan((row * (int)columns + column) * size)) is var entry && Complex.IsFinite(entry)
                ? entry
                : throw BadInput.In(_path, $"the entry at [{index}, {row}, {column}] is NaN or infinite."));
    }

    /// <summary>Reads the real parts of one row of a [rows, columns] array in C order.</summary>
    public double[] ReadRow(long index)
    {
        if (_header.Shape.Length != 2 || _header.FortranOrder || index < 0 || index >= Rows)
        {
            throw BadInput.In(_path, $"there is no row {index} in an array of shape {ArrayShape.Show(Shape)}.");
        }

        byte[] stored = new byte[RowLength * _element.Bytes];
        ReadAt(index * RowLength, stored);
        return [.. stored.Chunk(_element.Bytes).Select(entry => _element.Read(entry).Real)];
    }

    public void Dispose() => _file.Dispose();

    private void ReadIndexRun(long firstEntry, int count, Span<byte> indices, int stride, int alphabet)
    {
        int size = _element.Bytes;
        if (_element is { Kind: NumberKind.Unsigned, Bytes: 1 } && stride == 1)
        {
            ReadAt(firstEntry, indices[..count]);
            if (indices[..count].IndexOfAnyExceptInRange((byte)0, (byte)(alphabet - 1)) is int bad and >= 0)
            {
                throw BadIndex(firstEntry + bad, indices[bad], alphabet);
            }

            return;
        }

        byte[] block = ArrayPool<byte>.Shared.Rent(BlockBytes);
        for (int done = 0; done < count; done += BlockBytes / size)
        {
            int entries = Math.Min(count - done, BlockBytes / size);
            ReadAt(firstEntry + done, block.AsSpan(0, entries * size));
            for (int entry = 0; entry < entries; entry++)
            {
                double index = _element.Read(block.AsSpan(entry * size)).Real;
                indices[(done + entry) * stride] = index >= 0 && index < alphabet && double.IsInteger(index)
                    ? (byte)index
                    : throw BadIndex(firstEntry + done + entry, index, alphabet);
            }
        }

        ArrayPool<byte>.Shared.Return(block);
    }

    private InvalidInputException BadIndex(long entry, double index, int alphabet)
    {
        long row = _header.FortranOrder ? entry % Rows : entry / RowLength;
        return BadInput.In(
            _path, Text.Of($"row {row} has the label {index}, but labels run from 0 to {alphabet - 1}."));
    }

    private void ReadAt(long entry, Span<byte> bytes)
    {
        for (long offset = _header.DataOffset + entry * _element.Bytes; !bytes.IsEmpty;)
        {
            int count = RandomAccess.Read(_handle, bytes, offset);
            offset += count > 0 ? count : throw BadInput.In(_path, "the file shrank while it was being read.");
            bytes = bytes[count..];
        }
    }
}
