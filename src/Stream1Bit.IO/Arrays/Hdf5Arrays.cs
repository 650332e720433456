using System.Numerics;
using PureHDF;

namespace Stream1Bit.IO;

/// <summary>Lists the numeric arrays of a MATLAB v7.3 file, which is HDF5 with the axes in reverse order.</summary>
internal static class Hdf5Arrays
{
    private const int MaxDepth = 4;

    public static IEnumerable<StoredArray> In(InputFile file)
    {
        // Given a FileStream, PureHDF would read through its handle, and ReadBytes could not watch it.
        using Stream stream = new BufferedStream(file.Open());
        using var root = Guard(file, () => H5File.Open(stream, leaveOpen: true));
        IEnumerable<StoredArray> arrays = Walk(file, stream, root, prefix: "", depth: 0).Take(MatrixFile.MaxVariables + 1);
        foreach (StoredArray array in Guard(file, arrays.ToList))
        {
            yield return array;
        }
    }

    private static IEnumerable<StoredArray> Walk(InputFile file, Stream stream, IH5Group group, string prefix, int depth) =>
        group.Children().Where(child => !child.Name.StartsWith('#')).SelectMany(child => child switch
        {
            IH5Group fields when depth < MaxDepth && !child.AttributeExists("MATLAB_sparse") =>
                Walk(file, stream, fields, $"{prefix}{child.Name}.", depth + 1),
            IH5Dataset dataset when IsNumeric(dataset) && ElementOf(dataset.Type) is { IsSupported: true } element =>
                [Offer(file, stream, prefix + child.Name, dataset, element)],
            _ => [],
        });

    // Text and logical arrays are integers with a note on how to decode them.
    private static bool IsNumeric(IH5Dataset dataset) =>
        !dataset.AttributeExists("MATLAB_int_decode") && !dataset.AttributeExists("MATLAB_empty")
        && !dataset.AttributeExists("MATLAB_object_decode");

    private static ElementType? ElementOf(IH5DataType type) => type.Class switch
    {
        H5DataTypeClass.FloatingPoint => new(NumberKind.Float, type.Size),
        H5DataTypeClass.FixedPoint => new(type.FixedPoint.IsSigned ? NumberKind.Signed : NumberKind.Unsigned, type.Size),
        H5DataTypeClass.Compound when type.Compound.Members is [{ Name: "real" or "r", Offset: 0 } real, { Name: "imag" or "i" }]
            && type.Size == 2 * real.Type.Size && ElementOf(real.Type) is { IsComplex: false } part =>
                part with { IsComplex = true },
        _ => null,
    };

    private static StoredArray Offer(InputFile file, Stream stream, string name, IH5Dataset dataset, ElementType element)
    {
        long[] shape = [.. dataset.Space.Dimensions.Select(length => checked((long)length)).Reverse()];
        BadInput.RefuseBomb(file.Name, file.Length, ArrayShape.Entries(shape) * element.Bytes);
        void Fill(Complex[] entries)
        {
            using var stored = new MemoryStream(Guard(file, () => ReadBytes(file, stream, dataset)));
            element.ReadEach(stored, entries.Length, (index, entry) => entries[index] = entry);
        }

        return new(name, shape, ColumnMajor: true, Fill);
    }

    // HDF5 can point into any other file, which MATLAB never does. PureHDF follows silently, so watch where it reads.
    private static byte[] ReadBytes(InputFile file, Stream stream, IH5Dataset dataset)
    {
        stream.Position = 0;
        byte[] bytes = dataset.Layout.Class == H5DataLayoutClass.VirtualStorage ? [] : dataset.Read<byte[]>();
        bool isHere = dataset.Layout.Class switch
        {
            H5DataLayoutClass.Compact => true,
            H5DataLayoutClass.Contiguous => WasJustRead(stream, bytes),
            _ => stream.Position != 0,
        };
        return isHere
            ? bytes
            : throw BadInput.In(file.Name, $"the entries of {BadInput.Quote(dataset.Name)} are not stored in this file.");
    }

    private static bool WasJustRead(Stream stream, byte[] bytes)
    {
        if (stream.Position < bytes.Length)
        {
            return false;
        }

        stream.Position -= bytes.Length;
        return stream.ReadBytes(bytes.Length).AsSpan().SequenceEqual(bytes);
    }

    // PureHDF reports damage with exceptions of every type, System.Exception included.
    private static T Guard<T>(InputFile file, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not InvalidInputException)
        {
            throw BadInput.In(file.Name, $"its HDF5 content cannot be read. {error.Message}", error);
        }
    }
}
