namespace Stream1Bit.IO;

/// <summary>Where the files of a recording are looked up: a folder on disk, or an archive.</summary>
internal interface ISigmfStore
{
    InputFile? Find(string path);
}

/// <summary>Files on disk. A name that is not there as given is matched in any letter case.</summary>
internal sealed class DiskStore : ISigmfStore
{
    public static readonly DiskStore Instance = new();

    public InputFile? Find(string path)
    {
        if (Path.Exists(path))
        {
            return InputFile.OnDisk(path);
        }

        string folder = Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".";
        string[] matches = Directory.Exists(folder)
            ? [.. Directory.EnumerateFiles(folder).Where(file => SameName(file, path))]
            : [];
        return matches is [string match] ? InputFile.OnDisk(match) : null;
    }

    /// <summary>Whether two paths end in one name, letter case aside.</summary>
    public static bool SameName(string first, string second) =>
        Path.GetFileName(first.AsSpan()).Equals(Path.GetFileName(second.AsSpan()), StringComparison.OrdinalIgnoreCase);
}
