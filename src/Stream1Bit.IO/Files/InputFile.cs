namespace Stream1Bit.IO;

/// <summary>A file that can be read from its start any number of times: one on disk, or a member of an archive.</summary>
internal sealed record InputFile(string Name, long Length, Func<Stream> Open)
{
    public static InputFile OnDisk(string path)
    {
        using FileStream stream = OpenRead(path);
        return new(path, stream.Length, () => OpenRead(path));
    }

    /// <summary>Opens a regular file, even one that a recorder is still writing.</summary>
    public static FileStream OpenRead(string path, int bufferSize = 4096)
    {
        string? problem = FileStatus.Of(path).IsSpecial ? "this format needs a regular file, not a pipe or a device."
            : Directory.Exists(path) ? "this is a folder. Name a file in it."
            : !File.Exists(path) ? "no such file."
            : null;
        return problem is null
            ? new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize)
            : throw BadInput.In(path, problem);
    }

    /// <summary>The first bytes, which tell formats apart.</summary>
    public byte[] Head(int count)
    {
        using Stream stream = Open();
        return stream.ReadBytes((int)Math.Min(count, Length));
    }
}
