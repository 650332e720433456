using System.Numerics;
using PureHDF;

namespace Stream1Bit.IO;

/// <summary>Lists the numeric arrays of a MATLAB v7.3 file, which is HDF5 with the axes in reverse order.</summary>
internal static class Hdf5Arrays
{
    private const int MaxDepth = 4;

    public static IEnumerable<StoredArray> In(InputFile file)
    {
        using Stream stream = file.Open();
        using var root = Guard(file, () => H5File.Open(stream, leaveOpen: true));
        foreach (StoredArray array in Guard(file, () => Walk(file, root, prefix: "", depth: 0).Take(MatrixFile.MaxVariables + 1).ToList()))
        {
            yield return array;
        }
    }

    private static IEnumerable<StoredArray> Walk(InputFile file, IH5Group group, string prefix, int depth) =>
        group.Children().Where(child => !child.Name.StartsWith('#')).SelectMany(child => child switch
        {
            IH5Group fields when depth < MaxDepth && !child.AttributeExists("MATLAB_sparse") =>
                Walk(file, fields, $"{prefix}{child.Name}.", depth + 1),
            IH5Dataset dataset when IsNumeric(dataset) && ElementOf(dataset.Type) is { IsSupported: true } element =>
                [Offer(file, prefix + child.Name, dataset, element)],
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
            && type.Size == 2 * real.Type.Size && ElementOf(real.Type) is { IsComplex: false } part => part with { IsComplex = true },
        _ => null,
    };

    private static StoredArray Offer(InputFile file, string name, IH5Dataset dataset, ElementType element)
    {
        long[] shape = [.. dataset.Space.Dimensions.Select(length => checked((long)length)).Reverse()];
        BadInput.RefuseBomb(file.Name, file.Length, ArrayShape.Entries(shape) * element.Bytes);
        void Fill(Complex[] entries)
        {
            using var stored = new MemoryStream(Guard(file, () => dataset.Read<byte[]>()));
            element.ReadEach(stored, entries.Length, (index, entry) => entries[index] = entry);
        }

        return new(name, shape, ColumnMajor: true, Fill);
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
