using System.Runtime.InteropServices;

namespace Stream1Bit.Cli;

internal static class InterruptSignal
{
    private const int Interrupt = 2;
    private const nint DefaultAction = 0;

    /// <summary>
    /// A script starts its background jobs with SIGINT ignored, and .NET then installs no handler, so <c>kill -INT</c>
    /// could not end a link that runs for ever. Call this before the console is first used.
    /// </summary>
    public static void Unignore()
    {
        if (!OperatingSystem.IsWindows())
        {
            _ = SetAction(Interrupt, DefaultAction);
        }
    }

    [DllImport("libc", EntryPoint = "signal")]
    private static extern nint SetAction(int signal, nint action);
}
