using System.Numerics;

namespace Stream1Bit.IO;

/// <summary>
/// Reads channels and precoders from NumPy (<c>.npy</c>, <c>.npz</c>) and MATLAB (<c>.mat</c> v5 to v7.3) files.
/// </summary>
public static class MatrixFile
{
    internal const int MaxVariables = 100_000;

    /// <summary>Reads one matrix or a stack of them, as stored.</summary>
    /// <exception cref="InvalidInputException">
    /// The file is unusable, ambiguous or too large, or an entry is not finite.
    /// </exception>
    public static IReadOnlyList<ComplexMatrix> Read(string path, MatrixReadOptions? options = null) => BadInput.Guard(path, () =>
    {
        options ??= new();
        var warnings = new Warnings(options.Warn);
        (IEnumerable<StoredArray> arrays, bool isMatlab) = ArraysIn(InputFile.OnDisk(path));
        HashSet<string> chosen = Choose(path, [.. arrays.Take(MaxVariables + 1)], options.Variable);
        List<ComplexMatrix> matrices = [];
        double bytes = 0;
        foreach (StoredArray array in arrays.Where(array => chosen.Remove(array.Name)))
        {
            var layout = new MatrixLayout(array, MatrixAxes.Assign(path, array.Shape, options.Axes, isMatlab, warnings));
            bytes += layout.BytesToRead;
            if (bytes > options.MemoryLimitBytes || ArrayShape.Entries(array.Shape) > Array.MaxLength)
            {
                throw BadInput.In(path, $"the shape {ArrayShape.Show(array.Shape)} needs {(long)bytes >> 20} MiB, "
                    + $"and --memory-limit is {options.MemoryLimitBytes >> 20} MiB. Raise it, or save fewer matrices.");
            }

            var entries = new Complex[(int)ArrayShape.Entries(array.Shape)];
            array.Fill(entries);
            if (Array.FindIndex(entries, entry => !Complex.IsFinite(entry)) is int bad and >= 0)
            {
                throw BadInput.In(
                    path, $"the entry at {ArrayShape.Show(layout.IndexOf(bad))}, counting from 0, is NaN or infinite.");
            }

            matrices.AddRange(layout.Split(entries));
        }

        return matrices;
    });

    private static (IEnumerable<StoredArray>, bool IsMatlab) ArraysIn(InputFile file) => file.Head(Mat5Reader.HeaderBytes) switch
    {
        byte[] head when head.AsSpan().StartsWith(NpyHeader.Magic) => (NumpyArrays.InNpy(file), false),
        [(byte)'P', (byte)'K', ..] => (NumpyArrays.InNpz(file), false),
        [.., 0, 1, (byte)'I', (byte)'M'] or [.., 1, 0, (byte)'M', (byte)'I'] => (Mat5Reader.Arrays(file), true),
        [.., 0, 2, (byte)'I', (byte)'M'] => (Hdf5Arrays.In(file), true),
        _ => throw BadInput.In(file.Name, "this is not a .npy, .npz or MATLAB v5 to v7.3 file. Use numpy.save, or save -v7."),
    };

    /// <summary>The name of the one array to read, or the names of the cells that make a stack.</summary>
    private static HashSet<string> Choose(string path, List<StoredArray> arrays, string? variable)
    {
        if (arrays.Count > MaxVariables)
        {
            throw BadInput.In(path, $"it holds more than {MaxVariables} arrays. Save the matrices as one stack.");
        }

        arrays.RemoveAll(array => ArrayShape.Entries(array.Shape) == 0);
        List<StoredArray> matches = variable is null || arrays is [{ Name: "" }]
            ? Likeliest(arrays)
            : arrays.FindAll(array => array.Name == variable || array.Name.StartsWith(variable + '{', StringComparison.Ordinal));
        bool isCellStack = matches.Count > 1 && matches.TrueForAll(array =>
            array.Name.EndsWith('}') && array.Name.Split('{')[0] == matches[0].Name.Split('{')[0]
            && array.Shape.SequenceEqual(matches[0].Shape));
        if (matches.Count == 1 || isCellStack)
        {
            return [.. matches.Select(array => array.Name)];
        }

        string problem = matches.Count == 0
            ? $"there is no numeric array {BadInput.Quote(variable ?? "")}"
            : "several arrays could be meant";
        string choices = BadInput.List(arrays.Select(array => $"{array.Name} {ArrayShape.Show(array.Shape)}"));
        throw BadInput.In(path, arrays.Count == 0
            ? "it holds no dense numeric array with entries."
            : $"{problem}. Pass --variable with one of {choices}.");
    }

    // Scalars and vectors saved beside a matrix are its settings and axis labels.
    private static List<StoredArray> Likeliest(List<StoredArray> arrays)
    {
        static int Rank(StoredArray array) => Math.Min(2, array.Shape.Count(length => length > 1));
        int highest = arrays.Select(Rank).DefaultIfEmpty().Max();
        return arrays.FindAll(array => Rank(array) == highest);
    }
}
