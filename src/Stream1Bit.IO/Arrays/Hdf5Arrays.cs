using System.Numerics;
using System.Runtime.CompilerServices;
using PureHDF;
using PureHDF.VOL.Native;

namespace Stream1Bit.IO;

/// <summary>
/// Lists the arrays of an HDF5 file. A MATLAB v7.3 file is one with the axes in reverse order, groups for structs, and
/// references for cells.
/// </summary>
internal sealed class Hdf5Arrays(string path, NativeFile root, bool isMatlab)
{
    private readonly ListingBudget _budget = new(path);
    private readonly List<StoredArray> _arrays = [];
    private readonly HashSet<ulong> _ancestors = [];

    private static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 0x0D, 0x0A, 0x1A, 0x0A];

    /// <summary>The signature is at the start, or after a user block of 512 bytes, 1024, 2048 and so on.</summary>
    public static bool IsHdf5(InputFile file)
    {
        using Stream stream = file.Open();
        for (long at = 0; at + Signature.Length <= file.Length; at = Math.Max(512, 2 * at))
        {
            stream.Position = at;
            if (Signature.SequenceEqual(stream.ReadBytes(Signature.Length)))
            {
                return true;
            }
        }

        return false;
    }

    public static IEnumerable<StoredArray> In(InputFile file, bool isMatlab)
    {
        using Stream stream = new ShallowStream(file.Open());
        using NativeFile root = Guard(file.Name, "its HDF5 content", () => H5File.Open(stream, leaveOpen: true));
        foreach (StoredArray array in Guard(file.Name, "its HDF5 content", new Hdf5Arrays(file.Name, root, isMatlab).List))
        {
            yield return array;
        }
    }

    // PureHDF reports damage with exceptions of every type, System.Exception included.
    private static T Guard<T>(string path, string what, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not InvalidInputException)
        {
            string cause = error.Message.StartsWith("Could not find filter", StringComparison.Ordinal)
                ? $"{error.Message.Split(". ")[0]}. Save it with gzip, or with no compression."
                : error.Message;
            throw BadInput.In(path, $"{what} cannot be read. {cause}", error);
        }
    }

    private static string? ClassOf(IH5Object item) =>
        item.AttributeExists("MATLAB_class") ? item.Attribute("MATLAB_class").Read<string>() : null;

    private static bool IsReferences(IH5Object item) =>
        item is IH5Dataset { Type: { Class: H5DataTypeClass.Reference, Size: 8 } };

    private static bool IsText(IH5DataType type) => type.Class is H5DataTypeClass.String or H5DataTypeClass.Enumerated
        || (type.Class == H5DataTypeClass.VariableLength && type.VariableLength.BaseType.Size == 1);

    private static StoredArray Sparse(string name, IH5Group parts)
    {
        long rows = (long)parts.Attribute("MATLAB_sparse").Read<ulong>();
        long columns = (long)parts.Dataset("jc").Space.Dimensions.Max() - 1;
        bool isComplex = parts.LinkExists("data") && parts.Dataset("data").Type.Class == H5DataTypeClass.Compound;
        return StoredArray.Unreadable(name, MatlabKinds.Sparse, [rows, columns], isComplex);
    }

    private List<StoredArray> List()
    {
        _ancestors.Add(Hdf5Internals.Address(root));
        foreach (IH5Object child in Hdf5Internals.Children(root).Where(child => !(isMatlab && child.Name.StartsWith('#'))))
        {
            Add(child.Name, () => child, depth: 0);
        }

        return _arrays;
    }

    /// <summary>Lists one object. What is wrong with it does not keep the others from being read.</summary>
    private void Add(string name, Func<IH5Object> open, int depth)
    {
        _budget.Visit();
        try
        {
            if (Describe(name, open(), depth) is { } array)
            {
                _arrays.Add(array);
            }
        }
        catch (Exception error) when (error is not (InvalidInputException or MissingMemberException))
        {
            _arrays.Add(StoredArray.Unreadable(name, "damaged or of an unknown kind"));
        }
    }

    /// <summary>Null for what holds no numbers, and for a container whose members have been added.</summary>
    private StoredArray? Describe(string name, IH5Object item, int depth)
    {
        if (item is IH5UnresolvedLink)
        {
            return StoredArray.Unreadable(name, "a link that leads nowhere");
        }

        if (Hdf5Internals.IsElsewhere(item, root))
        {
            return StoredArray.Unreadable(name, "not stored in this file", item is IH5Dataset far ? ShapeOf(far) : null);
        }

        // Text and logical arrays are integers with a note on how to decode them.
        string? className = ClassOf(item);
        if (MatlabKinds.HoldsNoNumbers(className ?? "") || item.AttributeExists("MATLAB_int_decode")
            || item.AttributeExists("MATLAB_empty"))
        {
            return null;
        }

        return item switch
        {
            IH5Group parts when item.AttributeExists("MATLAB_sparse") => Sparse(name, parts),
            IH5Group group => AddMembers(name, group, depth, members: 0, () => AddFields(name, group, depth)),
            IH5Dataset when item.AttributeExists("MATLAB_object_decode") => MatlabKinds.Instance(name, className ?? ""),
            IH5Dataset cells when isMatlab && IsReferences(cells) => AddCells(name, cells, depth, index => $"{name}{{{index}}}"),
            NativeDataset { Space.Type: not H5DataspaceType.Null } dataset when !IsText(dataset.Type) =>
                Offer(name, dataset),
            _ => null,
        };
    }

    private StoredArray? AddMembers(string name, IH5Object container, int depth, double members, Action add)
    {
        if (ListingBudget.Closed(name, depth, members) is { } closed)
        {
            return closed;
        }

        // A link back to an ancestor leads to nothing new.
        ulong address = Hdf5Internals.Address(container);
        if (_ancestors.Add(address))
        {
            try
            {
                add();
            }
            finally
            {
                _ancestors.Remove(address);
            }
        }

        return null;
    }

    private void AddFields(string name, IH5Group group, int depth)
    {
        foreach (IH5Object field in Hdf5Internals.Children(group))
        {
            // In a struct array, a field has no class of its own, and one reference for each element.
            if (isMatlab && IsReferences(field) && ClassOf(field) is null && !Hdf5Internals.IsElsewhere(field, root))
            {
                if (AddCells($"{name}.{field.Name}", (IH5Dataset)field, depth, i => $"{name}({i}).{field.Name}") is { } closed)
                {
                    _arrays.Add(closed);
                }
            }
            else
            {
                Add($"{name}{(isMatlab ? '.' : '/')}{field.Name}", () => field, depth + 1);
            }
        }
    }

    private StoredArray? AddCells(string name, IH5Dataset cells, int depth, Func<int, string> nameOf) =>
        AddMembers(name, cells, depth, ArrayShape.Entries(ShapeOf(cells)), () =>
        {
            BadInput.RefuseBomb(path, 0, Hdf5Numbers.UnpackedBytes(cells));
            foreach ((int index, NativeObjectReference1 reference) in cells.Read<NativeObjectReference1[]>().Index())
            {
                Add(nameOf(index + 1), () => Hdf5Internals.Follow(root, reference), depth + 1);
            }
        });

    private StoredArray Offer(string name, NativeDataset dataset)
    {
        long[] shape = ShapeOf(dataset);
        if (Hdf5Numbers.Of(dataset.Type) is not { } numbers)
        {
            // The entries of these types are arrays themselves.
            H5DataTypeClass kind = dataset.Type.Class;
            bool nests = kind is H5DataTypeClass.Array or H5DataTypeClass.VariableLength or H5DataTypeClass.Reference;
            return StoredArray.Unreadable(name, $"of an HDF5 {kind} type of {dataset.Type.Size} bytes", nests ? null : shape);
        }

        Complex[] Read() => Guard(path, BadInput.Quote(name), () => numbers.Read(dataset));
        return new(name, shape, numbers.Imaginary is not null, Read)
        {
            ColumnMajor = isMatlab,
            UnpackedBytes = Hdf5Numbers.UnpackedBytes(dataset),
        };
    }

    private long[] ShapeOf(IH5Dataset dataset)
    {
        IEnumerable<long> lengths = dataset.Space.Dimensions.Select(length => checked((long)length));
        return [.. isMatlab ? lengths.Reverse() : lengths];
    }

    /// <summary>PureHDF follows a circle of links until the stack overflows. This makes that an exception.</summary>
    private sealed class ShallowStream(Stream inner) : ReadOnlyStream(inner)
    {
        public override bool CanSeek => true;

        public override int Read(Span<byte> buffer)
        {
            RuntimeHelpers.EnsureSufficientExecutionStack();
            return base.Read(buffer);
        }
    }
}
