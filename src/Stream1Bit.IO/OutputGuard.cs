namespace Stream1Bit.IO;

/// <summary>Keeps a command from destroying files, by checking all its outputs before it writes any.</summary>
internal static class OutputGuard
{
    /// <summary>
    /// Refuses an output that exists (unless <paramref name="overwrite"/>), is also an input or another output under any name,
    /// is a folder, or lies in a missing folder. Devices, FIFOs and "-" always pass.
    /// </summary>
    /// <exception cref="InvalidInputException">An output is refused.</exception>
    public static void Check(IEnumerable<string> outputs, IEnumerable<string> inputs, bool overwrite)
    {
        ArgumentNullException.ThrowIfNull(outputs);
        // Standard input may be redirected from the very file that is about to be written.
        ILookup<string?, string> read =
            inputs.ToLookup(input => (input == "-" ? NativeFileStatus.OfStandardInput() : StatusOf(input))?.Identity);
        var written = new Dictionary<string, string>();
        foreach (string output in outputs.Where(output => output != "-"))
        {
            (string identity, bool isSpecial) = StatusOf(output);
            if (isSpecial)
            {
                continue;
            }

            string? folder = Path.GetDirectoryName(Path.GetFullPath(output));
            string? problem = Directory.Exists(output) ? "this is a folder. Name a file in it."
                : !Directory.Exists(folder) ? $"the folder {folder} does not exist. Create it first."
                : read.Contains(identity) ? $"this output is also the input {read[identity].First()}. Choose another name."
                : !written.TryAdd(identity, output) ? $"this file is also the output {written[identity]}. Choose another name."
                : !overwrite && File.Exists(output) ? "the file exists. Pass --force to overwrite it."
                : null;
            if (problem is not null)
            {
                throw BadInput.In(output, problem);
            }
        }
    }

    private static FileStatus StatusOf(string path) => BadInput.Guard(path, () => FileStatus.Of(path));
}
