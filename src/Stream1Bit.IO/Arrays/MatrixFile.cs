using System.Numerics;

namespace Stream1Bit.IO;

/// <summary>
/// Reads channels and precoders from NumPy (<c>.npy</c>, <c>.npz</c>), MATLAB (<c>.mat</c> v5 to v7.3) and HDF5 files.
/// </summary>
public static class MatrixFile
{
    /// <summary>Reads one matrix or a stack of them, as stored.</summary>
    /// <exception cref="InvalidInputException">
    /// The file is unusable, ambiguous or too large, or an entry is not finite.
    /// </exception>
    public static IReadOnlyList<ComplexMatrix> Read(string path, MatrixReadOptions? options = null) =>
        Read(path, options ?? new(), MatrixUse.Any);

    internal static List<ComplexMatrix> Read(string path, MatrixReadOptions options, MatrixUse use) => BadInput.Guard(path, () =>
    {
        var warnings = new Warnings(options.Warn);
        var file = InputFile.OnDisk(path);
        (IEnumerable<StoredArray> arrays, bool isMatlab) = ArraysIn(file);
        List<StoredArray> chosen = new VariableChoice(path, arrays, use, warnings).Choose(options.Variable);
        StoredArray first = chosen[0];
        string source = Source(path, chosen.Count > 1 ? VariableChoice.Family(first) : first.Name);

        var axes = new MatrixAxes(source, first, use, warnings);
        AxisRole[] roles = options.Axes is { } named ? axes.Named(named)
            : IsRecordedTable(path, first) ? [AxisRole.Stack, AxisRole.Row, AxisRole.Column]
            : axes.Guessed(isMatlab);

        BadInput.RefuseBomb(source, file.Length, chosen.Sum(array => array.UnpackedBytes));
        double bytes = chosen.Count * new MatrixLayout(first, roles).BytesToRead;
        if (bytes > options.MemoryLimitBytes || ArrayShape.Entries(first.Shape) > Array.MaxLength)
        {
            throw BadInput.In(source, $"the shape {ArrayShape.Show(first.Shape)} needs {(long)bytes >> 20} MiB, "
                + $"and --memory-limit is {options.MemoryLimitBytes >> 20} MiB. Raise it, or save fewer matrices.");
        }

        // An array can be read only while it is being listed, so the file is listed again.
        return Again(arrays, chosen).SelectMany(array => Matrices(path, array, roles)).ToList();
    });

    private static (IEnumerable<StoredArray>, bool IsMatlab) ArraysIn(InputFile file) => file.Head(Mat5Reader.HeaderBytes) switch
    {
        byte[] head when head.AsSpan().StartsWith(NpyHeader.Magic) => (NumpyArrays.InNpy(file), false),
        [(byte)'P', (byte)'K', ..] => (NumpyArrays.InNpz(file), false),
        [.., 0, 1, (byte)'I', (byte)'M'] or [.., 1, 0, (byte)'M', (byte)'I'] => (Mat5Reader.Arrays(file), true),
        [.., 0, 2, (byte)'I', (byte)'M'] or [.., 2, 0, (byte)'M', (byte)'I'] => (Hdf5Arrays.In(file, isMatlab: true), true),
        _ when Hdf5Arrays.IsHdf5(file) => (Hdf5Arrays.In(file, isMatlab: false), false),
        _ => throw BadInput.In(
            file.Name, "this is not a .npy, .npz, HDF5 or MATLAB v5 to v7.3 file. Use numpy.save, or save -v7."),
    };

    private static string Source(string path, string variable) =>
        variable == "" ? path : $"{path}, variable {BadInput.Quote(variable)}";

    /// <summary>Whether a recording of ours wrote this file, so that its axes are no guess.</summary>
    private static bool IsRecordedTable(string path, StoredArray array) => array is { IsComplex: true, Shape.Length: 3 }
        && new[] { RecordingFormat.Channels, RecordingFormat.Precoders }.Any(suffix =>
            path.EndsWith(suffix, StringComparison.Ordinal) && File.Exists(path[..^suffix.Length] + RecordingFormat.Blocks));

    private static IEnumerable<StoredArray> Again(IEnumerable<StoredArray> arrays, List<StoredArray> chosen)
    {
        var left = chosen.ToDictionary(array => array.Name);
        return arrays
            .Where(array => left.TryGetValue(array.Name, out StoredArray? listed)
                && array.Obstacle is null && array.Shape.SequenceEqual(listed.Shape) && left.Remove(array.Name))
            .Take(chosen.Count);
    }

    private static IEnumerable<ComplexMatrix> Matrices(string path, StoredArray array, AxisRole[] roles)
    {
        var layout = new MatrixLayout(array, roles);
        Complex[] entries = array.Read();
        return Array.FindIndex(entries, entry => !Complex.IsFinite(entry)) is int bad and >= 0
            ? throw BadInput.In(
                Source(path, array.Name),
                $"the entry at {ArrayShape.Show(layout.IndexOf(bad))}, counting from 0, is NaN or infinite.")
            : layout.Split(entries);
    }
}
