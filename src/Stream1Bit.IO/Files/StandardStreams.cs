using System.Runtime.InteropServices;

namespace Stream1Bit.IO;

/// <summary>The system's calls on the streams that a process inherits. A parent may have made them non-blocking.</summary>
internal static class StandardStreams
{
    public const int Input = 0, Output = 1, Error = 2;

    /// <summary>EAGAIN.</summary>
    public static int WouldBlock => OperatingSystem.IsLinux() ? 11 : 35;

    public static nint HandleOf(int descriptor) => OperatingSystem.IsWindows() ? GetStdHandle(-10 - descriptor) : descriptor;

    /// <summary>Waits until a stream is ready or has failed, or a signal comes. Not for Windows.</summary>
    public static void Await(int descriptor)
    {
        const short Readable = 1, Writable = 4;
        var wanted = new PollRequest(descriptor, descriptor == Input ? Readable : Writable, 0);
        _ = Poll(ref wanted, 1, milliseconds: -1);
    }

    /// <summary>Writes what fits, or waits for room and returns 0.</summary>
    public static int WriteSome(int descriptor, ReadOnlySpan<byte> bytes) =>
        OperatingSystem.IsWindows() ? WriteOnWindows(descriptor, bytes) : WriteOnUnix(descriptor, bytes);

    private static int WriteOnUnix(int descriptor, ReadOnlySpan<byte> bytes)
    {
        const int Interrupted = 4;
        int written = (int)Write(descriptor, in bytes[0], bytes.Length), error = Marshal.GetLastPInvokeError();
        if (written >= 0)
        {
            return written;
        }

        if (error != WouldBlock && error != Interrupted)
        {
            throw new IOException(Marshal.GetPInvokeErrorMessage(error), error);
        }

        Await(descriptor);
        return 0;
    }

    private static int WriteOnWindows(int descriptor, ReadOnlySpan<byte> bytes)
    {
        const int BrokenPipe = 109, NoData = 232, NotConnected = 233;

        // A pipe that does not wait takes nothing of a write that is larger than its room.
        for (int count = bytes.Length; count > 0; count /= 2)
        {
            if (WriteFile(HandleOf(descriptor), in bytes[0], count, out int written, 0) == 0)
            {
                int error = Marshal.GetLastPInvokeError();
                throw new IOException(
                    error is BrokenPipe or NoData or NotConnected ? "Broken pipe" : Marshal.GetPInvokeErrorMessage(error), error);
            }

            if (written > 0)
            {
                return written;
            }
        }

        Thread.Sleep(1);
        return 0;
    }

    [DllImport("libc", EntryPoint = "write", SetLastError = true)]
    private static extern nint Write(int descriptor, in byte bytes, nint count);

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref PollRequest requests, nuint count, int milliseconds);

    [DllImport("kernel32", SetLastError = true)]
    private static extern int WriteFile(nint file, in byte bytes, int count, out int written, nint overlapped);

    [DllImport("kernel32")]
    private static extern nint GetStdHandle(int which);

    private readonly record struct PollRequest(int Descriptor, short Wanted, short Found);
}
