using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Stream1Bit.IO;

/// <summary>Asks the system for a file's number and type, which .NET does not show. Null is no answer.</summary>
internal static class NativeFileStatus
{
    private const int StatusBytes = 256;

    public static FileStatus? Of(string fullPath) =>
        OperatingSystem.IsLinux() ? OnLinux(fullPath) : OperatingSystem.IsWindows() ? OnWindows(fullPath) : OnUnix(fullPath);

    public static FileStatus? OfStandardInput()
    {
        if (OperatingSystem.IsLinux())
        {
            return OnLinux("/dev/stdin");
        }

        using var input = new SafeFileHandle(StandardStreams.HandleOf(StandardStreams.Input), ownsHandle: false);
        return OperatingSystem.IsWindows() ? OnWindows(input) : OnUnix(input);
    }

    /// <summary>Through the runtime's own wrapper of stat, whose record is the same on macOS, BSD and Linux.</summary>
    internal static FileStatus? OnUnix(string path)
    {
        byte[] status = new byte[StatusBytes];
        return RuntimeStat(Encoding.UTF8.GetBytes(path + '\0'), status) == 0 ? FromRuntimeRecord(status) : null;
    }

    internal static FileStatus? OnUnix(SafeFileHandle file)
    {
        byte[] status = new byte[StatusBytes];
        return RuntimeFStat(file, status) == 0 ? FromRuntimeRecord(status) : null;
    }

    /// <summary>Whether a full Windows path names a device or a pipe. Opening a pipe would use up its connection.</summary>
    internal static bool IsWindowsDevice(string fullPath) => fullPath.Split('\\') switch
    {
        ["", "", _, string share, _, ..] when share.Equals("pipe", StringComparison.OrdinalIgnoreCase) => true,
        ["", "", ".", _] => true,
        _ => false,
    };

    // Unlike stat, statx has one layout on every processor.
    private static FileStatus? OnLinux(string path)
    {
        const int CurrentFolder = -100, TypeAndInode = 0x101;
        byte[] status = new byte[StatusBytes];
        return Statx(CurrentFolder, Encoding.UTF8.GetBytes(path + '\0'), 0, TypeAndInode, status) == 0
            ? FromInode(BitConverter.ToUInt16(status, 28), BitConverter.ToUInt64(status, 136), BitConverter.ToUInt64(status, 32))
            : null;
    }

    private static FileStatus FromRuntimeRecord(byte[] status) =>
        FromInode(BitConverter.ToInt32(status, 4), BitConverter.ToUInt64(status, 88), BitConverter.ToUInt64(status, 104));

    private static FileStatus FromInode(int mode, ulong device, ulong inode)
    {
        const int RegularFile = 8, Folder = 4, Socket = 12;
        int type = mode >> 12 & 15;
        return new($"{device}:{inode}", type is not (RegularFile or Folder)) { IsSocket = type == Socket };
    }

    private static FileStatus? OnWindows(string path)
    {
        const int NoAccess = 0, AllowFolders = 0x0200_0000;
        if (IsWindowsDevice(path))
        {
            return new(path.ToUpperInvariant(), IsSpecial: true);
        }

        using SafeFileHandle file =
            CreateFile(path, NoAccess, FileShare.ReadWrite | FileShare.Delete, 0, FileMode.Open, AllowFolders, 0);
        return OnWindows(file);
    }

    // Some network drives give every file the number 0.
    private static FileStatus? OnWindows(SafeFileHandle file)
    {
        const int Volume = 7, NumberHigh = 11, NumberLow = 12;
        uint[] status = new uint[13];
        return !file.IsInvalid && GetFileInformationByHandle(file, status) != 0 && (status[NumberHigh] | status[NumberLow]) != 0
            ? new($"{status[Volume]}:{status[NumberHigh]}:{status[NumberLow]}", IsSpecial: false)
            : null;
    }

    [DllImport("libc", EntryPoint = "statx")]
    private static extern int Statx(int folder, byte[] path, int flags, int mask, [Out] byte[] status);

    [DllImport("libSystem.Native", EntryPoint = "SystemNative_Stat")]
    private static extern int RuntimeStat(byte[] path, [Out] byte[] status);

    [DllImport("libSystem.Native", EntryPoint = "SystemNative_FStat")]
    private static extern int RuntimeFStat(SafeFileHandle file, [Out] byte[] status);

    [DllImport("kernel32", EntryPoint = "CreateFileW", CharSet = CharSet.Unicode, ExactSpelling = true)]
    private static extern SafeFileHandle CreateFile(
        string path, int access, FileShare share, nint security, FileMode mode, int flags, nint template);

    [DllImport("kernel32")]
    private static extern int GetFileInformationByHandle(SafeFileHandle file, [Out] uint[] status);
}
