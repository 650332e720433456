using System.IO.Compression;
using System.Numerics;
using System.Text;

namespace Stream1Bit.IO;

/// <summary>
/// Lists the numeric arrays of a MATLAB v5 to v7 file, those in cells (<c>c{2}</c>) and structs (<c>s.H</c>)
/// included.
/// </summary>
internal sealed class Mat5Reader(Stream stream, bool bigEndian)
{
    public const int HeaderBytes = 128;

    private const int MatrixTag = 14, CompressedTag = 15;
    private const int CellClass = 1, StructClass = 2, FirstNumericClass = 6, LastNumericClass = 15;
    private const int ComplexFlag = 0x800, LogicalFlag = 0x200;
    private const int MaxDepth = 8;

    private readonly ElementType _word = new(NumberKind.Unsigned, 4, bigEndian);

    /// <summary>An element's type and size, and where the next one starts.</summary>
    private readonly record struct Tag(int Type, long Bytes, long End);

    public static IEnumerable<StoredArray> Arrays(InputFile file)
    {
        using Stream stream = file.Open();
        bool bigEndian = stream.ReadBytes(HeaderBytes)[^2] == 'M';
        double unpackedBytes = 0;
        while (stream.Position + 8 <= file.Length)
        {
            Tag tag = new Mat5Reader(stream, bigEndian).ReadTag();
            long end = stream.Position + tag.Bytes;
            if (end > file.Length)
            {
                throw BadInput.In(file.Name, $"a variable claims {tag.Bytes} bytes: the file is cut short or damaged.");
            }

            using Stream? unpacked = tag.Type == CompressedTag
                ? new ReadOnlyStream(new ZLibStream(stream, CompressionMode.Decompress, leaveOpen: true))
                : null;
            var reader = new Mat5Reader(unpacked ?? stream, bigEndian);
            Tag variable = unpacked is null ? tag : reader.ReadTag();
            BadInput.RefuseBomb(file.Name, file.Length, unpackedBytes += variable.Bytes);
            foreach (StoredArray array in reader.ReadMatrix(variable, name: null, depth: 0))
            {
                yield return array;
            }

            stream.Position = unpacked is null ? tag.End : end;
        }
    }

    private IEnumerable<StoredArray> ReadMatrix(Tag matrix, string? name, int depth)
    {
        if (matrix.Type != MatrixTag || matrix.Bytes == 0 || depth > MaxDepth)
        {
            yield break;
        }

        long flags = Words(ReadSmall()).FirstOrDefault();
        long arrayClass = flags & 0xFF;
        bool isNumeric = arrayClass is >= FirstNumericClass and <= LastNumericClass && (flags & LogicalFlag) == 0;
        if (!isNumeric && arrayClass is not (CellClass or StructClass))
        {
            yield break;
        }

        long[] shape = Words(ReadSmall());
        string stored = Encoding.UTF8.GetString(ReadSmall());
        name ??= stored;
        if (shape.Length > 32)
        {
            throw new InvalidDataException($"An array claims {shape.Length} axes.");
        }

        if (isNumeric)
        {
            // The variable with no name is MATLAB's own bookkeeping. An entry takes at least a byte.
            if (name.Length > 0)
            {
                yield return ArrayShape.Entries(shape) <= matrix.Bytes
                    ? new(name, shape, ColumnMajor: true, entries => Fill(entries, (flags & ComplexFlag) != 0))
                    : throw new InvalidDataException($"The shape {ArrayShape.Show(shape)} does not fit in {matrix.Bytes} bytes.");
            }

            yield break;
        }

        string[]? fields = arrayClass == StructClass ? ReadFieldNames() : null;
        for (int index = 0; stream.Position + 8 <= matrix.End && fields is not []; index++)
        {
            string childName = fields is null ? $"{name}{{{index + 1}}}"
                : ArrayShape.Entries(shape) == 1 ? $"{name}.{fields[index % fields.Length]}"
                : $"{name}({index / fields.Length + 1}).{fields[index % fields.Length]}";
            Tag child = ReadTag();
            if (child.End > matrix.End)
            {
                throw new InvalidDataException("An array is larger than the cell or struct that holds it.");
            }

            foreach (StoredArray array in ReadMatrix(child, childName, depth + 1))
            {
                yield return array;
            }

            SkipTo(child.End);
        }
    }

    // All real parts come first, then all imaginary ones, each in the smallest type that holds them.
    private void Fill(Complex[] entries, bool isComplex)
    {
        ReadParts(entries.Length, (index, part) => entries[index] = part);
        if (isComplex)
        {
            ReadParts(entries.Length, (index, part) => entries[index] = new(entries[index].Real, part.Real));
        }
    }

    private void ReadParts(int count, Action<int, Complex> take)
    {
        Tag tag = ReadTag();
        (NumberKind kind, int bytes) = tag.Type switch
        {
            1 or 3 or 5 => (NumberKind.Signed, 1 << (tag.Type / 2)),
            2 or 4 or 6 => (NumberKind.Unsigned, 1 << (tag.Type / 2 - 1)),
            7 => (NumberKind.Float, 4),
            9 => (NumberKind.Float, 8),
            12 => (NumberKind.Signed, 8),
            13 => (NumberKind.Unsigned, 8),
            _ => throw new InvalidDataException($"{tag.Type} is not a numeric MAT type."),
        };
        if (tag.Bytes != (long)count * bytes)
        {
            throw new InvalidDataException($"{tag.Bytes} bytes do not hold {count} entries.");
        }

        new ElementType(kind, bytes, bigEndian).ReadEach(stream, count, take);
        SkipTo(tag.End);
    }

    private string[] ReadFieldNames()
    {
        int width = (int)Math.Clamp(Words(ReadSmall()).FirstOrDefault(), 1, 1024);
        return [.. ReadSmall().Chunk(width).Select(field => Encoding.UTF8.GetString(field).TrimEnd('\0'))];
    }

    private byte[] ReadSmall()
    {
        Tag tag = ReadTag();
        byte[] bytes = tag.Bytes <= 1 << 16
            ? stream.ReadBytes((int)tag.Bytes)
            : throw new InvalidDataException($"A name or a shape claims {tag.Bytes} bytes.");
        SkipTo(tag.End);
        return bytes;
    }

    // Up to four bytes of content share eight with a short tag. Anything longer is padded to a multiple of eight.
    private Tag ReadTag()
    {
        long first = Words(stream.ReadBytes(4))[0];
        if (first >> 16 != 0)
        {
            return new((int)(first & 0xFFFF), first >> 16, stream.Position + 4);
        }

        long bytes = Words(stream.ReadBytes(4))[0];
        return new((int)first, bytes, stream.Position + (bytes + 7) / 8 * 8);
    }

    private void SkipTo(long position) =>
        stream.Skip(
            position >= stream.Position ? position - stream.Position : throw new InvalidDataException("Elements overlap."));

    private long[] Words(byte[] bytes) =>
        [.. Enumerable.Range(0, bytes.Length / 4).Select(i => (long)_word.Read(bytes.AsSpan(4 * i)).Real)];
}
