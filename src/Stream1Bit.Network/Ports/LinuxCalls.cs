using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Stream1Bit.Network;

/// <summary>The system calls behind a TUN or TAP device. Their numbers are the same on x64 and Arm64.</summary>
internal static class LinuxCalls
{
    public const int NotPermitted = 1, NoSuchFile = 2, Interrupted = 4, DeviceDown = 5, TryAgain = 11, AccessDenied = 13,
        BadAddress = 14, Busy = 16, NoDevice = 19, Invalid = 22, DeviceDeleted = 77;

    /// <summary>The flags of <see cref="SetDevice"/>.</summary>
    public const int Tun = 1, Tap = 2, MultiQueue = 0x100, MustBeNew = 0x8000;

    /// <summary>The bytes of a device's name, its closing zero included.</summary>
    public const int NameBytes = 16;

    /// <summary>Opens a file to read and write, without blocking, and not for child processes. Null on an error.</summary>
    public static SafeFileHandle? Open(ReadOnlySpan<byte> zeroEndedPath)
    {
        const int ReadWrite = 2, NonBlocking = 0x800, CloseOnExec = 0x80000;
        int descriptor = OpenFile(in zeroEndedPath[0], ReadWrite | NonBlocking | CloseOnExec);
        return descriptor < 0 ? null : new(descriptor, ownsHandle: true);
    }

    /// <summary>
    /// Ties the file to a device whose packets have no prefix, and returns the error or 0. One that has to be made lasts as long
    /// as the file is open.
    /// </summary>
    public static int SetDevice(SafeFileHandle file, ReadOnlySpan<byte> name, int flags)
    {
        const uint SetInterface = 0x400454CA;
        const int NoPrefix = 0x1000;
        Span<byte> request = stackalloc byte[40];
        name.CopyTo(request);
        MemoryMarshal.Write(request[NameBytes..], (ushort)(flags | NoPrefix));
        return Control(file, SetInterface, ref request[0]) == 0 ? 0 : Marshal.GetLastPInvokeError();
    }

    /// <summary>Waits until the file can be read, has an error, or the time is up.</summary>
    public static void WaitToRead(SafeFileHandle file, int milliseconds)
    {
        const short Readable = 1;
        var watched = new WatchedFile((int)file.DangerousGetHandle(), Readable, 0);
        _ = Poll(ref watched, 1, milliseconds);
    }

    public static int Read(SafeFileHandle file, Span<byte> bytes) =>
        (int)ReadFile(file, ref MemoryMarshal.GetReference(bytes), bytes.Length);

    public static int Write(SafeFileHandle file, ReadOnlySpan<byte> bytes) =>
        (int)WriteFile(file, in MemoryMarshal.GetReference(bytes), bytes.Length);

    [DllImport("libc", EntryPoint = "open", SetLastError = true)]
    private static extern int OpenFile(in byte path, int flags);

    [DllImport("libc", EntryPoint = "ioctl", SetLastError = true)]
    private static extern int Control(SafeFileHandle file, nuint request, ref byte argument);

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref WatchedFile files, nuint count, int milliseconds);

    [DllImport("libc", EntryPoint = "read", SetLastError = true)]
    private static extern nint ReadFile(SafeFileHandle file, ref byte bytes, nint count);

    [DllImport("libc", EntryPoint = "write", SetLastError = true)]
    private static extern nint WriteFile(SafeFileHandle file, in byte bytes, nint count);

    [StructLayout(LayoutKind.Sequential)]
    private record struct WatchedFile(int Descriptor, short Wanted, short Happened);
}
