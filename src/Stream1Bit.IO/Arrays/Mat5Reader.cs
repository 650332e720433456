using System.IO.Compression;
using System.Numerics;
using System.Text;

namespace Stream1Bit.IO;

/// <summary>
/// Lists the arrays of a MATLAB v5 to v7 file, those in cells (<c>c{2}</c>) and structs (<c>s.H</c>) included.
/// </summary>
internal sealed class Mat5Reader(Stream stream, bool bigEndian, ListingBudget budget)
{
    public const int HeaderBytes = 128;

    private const int MatrixTag = 14, CompressedTag = 15;
    private const int CellClass = 1, StructClass = 2, ObjectClass = 3, TextClass = 4, SparseClass = 5;
    private const int FirstNumericClass = 6, LastNumericClass = 15, FunctionClass = 16, OpaqueClass = 17;
    private const int ComplexFlag = 0x800, LogicalFlag = 0x200;
    private const int MaxDeflateRatio = 1032;

    private readonly ElementType _word = new(NumberKind.Unsigned, 4, bigEndian);

    /// <summary>An element's type and size, and where the next one starts.</summary>
    private readonly record struct Tag(int Type, long Bytes, long End);

    public static IEnumerable<StoredArray> Arrays(InputFile file)
    {
        using Stream stream = file.Open();
        bool bigEndian = stream.ReadBytes(HeaderBytes)[^2] == 'M';
        var budget = new ListingBudget(file.Name);
        while (stream.Position + 8 <= file.Length)
        {
            Tag tag = new Mat5Reader(stream, bigEndian, budget).ReadTag();
            long end = stream.Position + tag.Bytes;
            if (end > file.Length)
            {
                throw BadInput.In(file.Name, $"a variable claims {tag.Bytes} bytes: the file is cut short or damaged.");
            }

            using Stream? unpacked = tag.Type == CompressedTag
                ? new ReadOnlyStream(new ZLibStream(stream, CompressionMode.Decompress, leaveOpen: true))
                : null;
            var reader = new Mat5Reader(unpacked ?? stream, bigEndian, budget);
            Tag variable = unpacked is null ? tag : reader.ReadTag();
            if (variable.Bytes > MaxDeflateRatio * tag.Bytes)
            {
                BadInput.RefuseBomb(file.Name, tag.Bytes, variable.Bytes);
            }

            foreach (StoredArray array in reader.ReadMatrix(variable, name: null, depth: 0))
            {
                yield return array;
            }

            stream.Position = unpacked is null ? tag.End : end;
        }
    }

    private IEnumerable<StoredArray> ReadMatrix(Tag matrix, string? name, int depth)
    {
        budget.Visit();
        if (matrix.Type != MatrixTag || matrix.Bytes == 0)
        {
            return [];
        }

        long flags = Words(ReadSmall()).FirstOrDefault();
        long arrayClass = flags & 0xFF;
        if (arrayClass is TextClass or FunctionClass || (flags & LogicalFlag) != 0)
        {
            return [];
        }

        long[] shape = arrayClass == OpaqueClass ? [] : Words(ReadSmall());
        string stored = ReadText();
        name ??= stored;
        if (shape.Length > 32)
        {
            throw new InvalidDataException($"An array claims {shape.Length} axes.");
        }

        bool isComplex = (flags & ComplexFlag) != 0;
        return arrayClass switch
        {
            // The variable with no name is MATLAB's own bookkeeping.
            _ when name.Length == 0 => [],
            CellClass or StructClass => ReadMembers(matrix, name, shape, arrayClass == StructClass, depth),
            SparseClass => [StoredArray.Unreadable(name, MatlabKinds.Sparse, shape, isComplex)],
            ObjectClass or OpaqueClass => ReadClassName(arrayClass) is var className && MatlabKinds.HoldsNoNumbers(className)
                ? []
                : [MatlabKinds.Instance(name, className)],
            < FirstNumericClass or > LastNumericClass => [StoredArray.Unreadable(name, $"of the unknown class {arrayClass}")],

            // An entry takes at least a byte.
            _ when ArrayShape.Entries(shape) > matrix.Bytes =>
                throw new InvalidDataException($"The shape {ArrayShape.Show(shape)} does not fit in {matrix.Bytes} bytes."),
            _ => [new(name, shape, isComplex, () => Read(shape, isComplex)) { ColumnMajor = true, UnpackedBytes = matrix.Bytes }],
        };
    }

    private IEnumerable<StoredArray> ReadMembers(Tag matrix, string name, long[] shape, bool isStruct, int depth)
    {
        if (ListingBudget.Closed(name, depth, ArrayShape.Entries(shape)) is { } closed)
        {
            yield return closed;
            yield break;
        }

        string[]? fields = isStruct ? ReadFieldNames() : null;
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
    private Complex[] Read(long[] shape, bool isComplex)
    {
        var entries = new Complex[(int)ArrayShape.Entries(shape)];
        ReadParts(entries.Length, (index, part) => entries[index] = part);
        if (isComplex)
        {
            ReadParts(entries.Length, (index, part) => entries[index] = new(entries[index].Real, part.Real));
        }

        return entries;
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

    private string ReadClassName(long arrayClass)
    {
        // An opaque object names its type system first.
        string first = ReadText();
        return arrayClass == OpaqueClass ? ReadText() : first;
    }

    private string ReadText() => Encoding.UTF8.GetString(ReadSmall());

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
