using System.Runtime.InteropServices;
using System.Text;

namespace Stream1Bit.IO;

/// <summary>What a path leads to, once links are followed.</summary>
/// <param name="Identity">Equal for two paths to one file, whether it exists yet or not.</param>
/// <param name="IsSpecial">Whether it is a device, a FIFO or a socket.</param>
internal readonly record struct FileStatus(string Identity, bool IsSpecial)
{
    public static FileStatus Of(string path)
    {
        if (string.IsNullOrWhiteSpace(path) || path.Contains('\0', StringComparison.Ordinal))
        {
            throw new InvalidInputException($"{BadInput.Quote(path)} is not a file name.");
        }

        string full = Path.GetFullPath(path);
        if (OperatingSystem.IsLinux() && FromInode(full) is { } status)
        {
            return status;
        }

        string target = FollowLink(full);
        if (Path.GetDirectoryName(target) is not { } folder)
        {
            return new(target, IsSpecial: false);
        }

        string name = OperatingSystem.IsLinux() ? Path.GetFileName(target) : Path.GetFileName(target).ToUpperInvariant();
        bool isDevice = full.StartsWith(@"\\.\", StringComparison.Ordinal) || (OperatingSystem.IsMacOS() && folder == "/dev");
        return new($"{Of(folder).Identity}/{name}", isDevice);
    }

    /// <summary>The end of a chain of symbolic links, or the path itself.</summary>
    public static string FollowLink(string path) =>
        new FileInfo(path) is { LinkTarget: not null } link ? link.ResolveLinkTarget(returnFinalTarget: true)!.FullName : path;

    // .NET shows neither inodes nor file types. Unlike stat, statx has one layout on every processor.
    private static FileStatus? FromInode(string path)
    {
        const int CurrentFolder = -100, TypeAndInode = 0x101, RegularFile = 8, Folder = 4;
        byte[] status = new byte[256];
        if (Statx(CurrentFolder, Encoding.UTF8.GetBytes(path + '\0'), 0, TypeAndInode, status) != 0)
        {
            return null;
        }

        int type = BitConverter.ToUInt16(status, 28) >> 12;
        (ulong inode, ulong device) = (BitConverter.ToUInt64(status, 32), BitConverter.ToUInt64(status, 136));
        return new($"{device}:{inode}", type is not (RegularFile or Folder));
    }

    [DllImport("libc", EntryPoint = "statx")]
    private static extern int Statx(int folder, byte[] path, int flags, int mask, [Out] byte[] status);
}
