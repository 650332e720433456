using System.IO.Compression;
using System.Numerics;

namespace Stream1Bit.IO;

/// <summary>Lists the arrays of <c>.npy</c> and <c>.npz</c> files.</summary>
internal static class NumpyArrays
{
    public static IEnumerable<StoredArray> InNpy(InputFile file)
    {
        using Stream stream = file.Open();
        var header = NpyHeader.Read(file.Name, stream, file.Length);
        yield return Offer("", header, header.RequireNumbers(file.Name), stream);
    }

    public static IEnumerable<StoredArray> InNpz(InputFile file)
    {
        using var zip = new ZipArchive(file.Open());
        foreach (ZipArchiveEntry entry in zip.Entries.Where(e => e.Name.EndsWith(".npy", StringComparison.OrdinalIgnoreCase)))
        {
            using Stream stream = entry.Open();
            if (Member(entry.FullName[..^".npy".Length], stream, entry.Length) is { } array)
            {
                yield return array;
            }
        }
    }

    private static StoredArray? Member(string name, Stream stream, long length)
    {
        NpyHeader header;
        try
        {
            header = NpyHeader.Read(name, stream, length);
        }
        catch (InvalidInputException)
        {
            return StoredArray.Unreadable(name, "damaged or cut short");
        }

        return header switch
        {
            { Element: { } element } => Offer(name, header, element, stream),

            // Text, truth values and times.
            { Descr: [not '[', 'U' or 'S' or 'b' or 'M' or 'm', ..] } => null,
            { Descr: [_, 'O', ..] } => StoredArray.Unreadable(name, "pickled Python objects"),
            _ => StoredArray.Unreadable(
                name, $"of dtype {BadInput.Quote(header.Descr)}", header.Shape, isComplex: header.Descr is [_, 'c', ..]),
        };
    }

    private static StoredArray Offer(string name, NpyHeader header, ElementType element, Stream stream)
    {
        Complex[] Read()
        {
            var entries = new Complex[(int)ArrayShape.Entries(header.Shape)];
            element.ReadEach(stream, entries.Length, (index, entry) => entries[index] = entry);
            return entries;
        }

        return new(name, header.Shape, element.IsComplex, Read)
        {
            ColumnMajor = header.FortranOrder,
            UnpackedBytes = ArrayShape.Entries(header.Shape) * element.Bytes,
        };
    }
}
