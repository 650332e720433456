namespace Stream1Bit.IO;

/// <summary>What a path leads to, once links are followed.</summary>
/// <param name="Identity">Equal for two paths to one file, whether it exists yet or not.</param>
/// <param name="IsSpecial">Whether it is a device, a FIFO or a socket.</param>
internal readonly record struct FileStatus(string Identity, bool IsSpecial)
{
    /// <summary>Whether it is known to be a Unix socket. On Windows that is never known.</summary>
    public bool IsSocket { get; init; }

    public static FileStatus Of(string path)
    {
        if (string.IsNullOrWhiteSpace(path) || path.Contains('\0', StringComparison.Ordinal))
        {
            throw new InvalidInputException($"{BadInput.Quote(path)} is not a file name.");
        }

        string full = Path.GetFullPath(path);
        if (NativeFileStatus.Of(full) is { } status)
        {
            return status;
        }

        string target = FollowLink(full);
        if (Path.GetDirectoryName(target) is not { } folder)
        {
            return new(target, IsSpecial: false);
        }

        string name = OperatingSystem.IsLinux() ? Path.GetFileName(target) : Path.GetFileName(target).ToUpperInvariant();
        return new($"{Of(folder).Identity}/{name}", IsSpecial: false);
    }

    /// <summary>The end of a chain of symbolic links, or the path itself.</summary>
    public static string FollowLink(string path) =>
        new FileInfo(path) is { LinkTarget: not null } link ? link.ResolveLinkTarget(returnFinalTarget: true)!.FullName : path;
}
