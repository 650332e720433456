using System.IO.Compression;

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
            BadInput.RefuseBomb(file.Name, file.Length, (ulong)entry.Length);
            using Stream stream = entry.Open();
            if (NpyHeader.Read(file.Name, stream, entry.Length) is { Element: { } element } header)
            {
                yield return Offer(entry.FullName[..^".npy".Length], header, element, stream);
            }
        }
    }

    private static StoredArray Offer(string name, NpyHeader header, ElementType element, Stream stream) =>
        new(name, header.Shape, header.FortranOrder, entries => element.ReadEach(
            stream, entries.Length, (i, entry) => entries[i] = entry));
}
