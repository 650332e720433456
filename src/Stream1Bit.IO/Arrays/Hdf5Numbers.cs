using System.Numerics;
using PureHDF;
using PureHDF.VOL.Native;

namespace Stream1Bit.IO;

/// <summary>How the entries of an HDF5 dataset are stored: as plain numbers, or as compounds of two.</summary>
internal sealed record Hdf5Numbers(Hdf5Numbers.Part Real, Hdf5Numbers.Part? Imaginary, int Bytes)
{
    /// <summary>A number, and where it starts in an entry.</summary>
    public sealed record Part(ElementType Type, int Offset)
    {
        public double In(ReadOnlySpan<byte> entry) => Type.Read(entry[Offset..]).Real;
    }

    /// <summary>Null if the type is anything else.</summary>
    public static Hdf5Numbers? Of(IH5DataType type)
    {
        if (type.Class != H5DataTypeClass.Compound)
        {
            return PartOf(type, 0) is { } number ? new(number, null, type.Size) : null;
        }

        Part? Member(string name) => type.Compound.Members
            .Where(member => member.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            .Select(member => PartOf(member.Type, member.Offset))
            .FirstOrDefault();
        (string Real, string Imaginary)[] names = [("r", "i"), ("re", "im"), ("real", "imag"), ("real", "imaginary"), ("i", "q")];
        return names.Where(_ => type.Compound.Members.Length == 2)
            .Select(pair => (Member(pair.Real), Member(pair.Imaginary)) is ({ } real, { } imaginary)
                ? new Hdf5Numbers(real, imaginary, type.Size)
                : null)
            .FirstOrDefault(numbers => numbers is not null);
    }

    /// <summary>What reading a dataset unpacks. A chunk is unpacked whole, even where it overhangs.</summary>
    public static double UnpackedBytes(IH5Dataset dataset) => dataset.Space.Dimensions
        .Select((length, axis) => dataset.Layout.Class == H5DataLayoutClass.Chunked
            ? Math.Ceiling((double)length / dataset.Layout.Chunks[axis]) * dataset.Layout.Chunks[axis]
            : length)
        .Aggregate((double)dataset.Type.Size, (product, length) => product * length);

    public Complex[] Read(NativeDataset dataset)
    {
        // The default cache keeps no chunk over 1 MiB, so it would unpack such a chunk again for every row.
        byte[] bytes = dataset.Read<byte[]>(
            new H5DatasetAccess(ChunkCache: new SimpleReadingChunkCache(int.MaxValue, ulong.MaxValue)));
        var entries = new Complex[bytes.Length / Bytes];
        for (int index = 0; index < entries.Length; index++)
        {
            ReadOnlySpan<byte> entry = bytes.AsSpan(index * Bytes, Bytes);
            entries[index] = new(Real.In(entry), Imaginary?.In(entry) ?? 0);
        }

        return entries;
    }

    private static Part? PartOf(IH5DataType type, int offset)
    {
        NumberKind? kind = type.Class switch
        {
            H5DataTypeClass.FloatingPoint => NumberKind.Float,
            H5DataTypeClass.FixedPoint => type.FixedPoint.IsSigned ? NumberKind.Signed : NumberKind.Unsigned,
            _ => null,
        };
        return kind is not null && Hdf5Internals.IsBigEndian(type) is { } bigEndian
            && new ElementType(kind.Value, type.Size, bigEndian) is { IsSupported: true } element
                ? new(element, offset)
                : null;
    }
}
