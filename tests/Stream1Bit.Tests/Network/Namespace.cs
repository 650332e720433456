using System.Diagnostics;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using Stream1Bit.Tests.IO;
using Stream1Bit.Tests.Monitoring;

namespace Stream1Bit.Tests.Network;

/// <summary>A network namespace of the test's own. Without root, the test is skipped.</summary>
internal sealed class Namespace : IDisposable
{
    private static int _made;

    public Namespace()
    {
        Skip.IfNot(OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess, "Network namespaces need Linux and root.");
        Skip.IfNot(File.Exists("/dev/net/tun"), "There is no /dev/net/tun.");
        using (Process probe = Process.Start(Installed.Program("unshare"), ["--net", "--mount", "true"]))
        {
            probe.WaitForExit();
            Skip.If(probe.ExitCode != 0, "This root may not make namespaces.");
        }

        Ip($"netns add {Name}");
    }

    /// <summary>Short enough to name a device too.</summary>
    public string Name { get; } = $"s1b{Environment.ProcessId}n{Interlocked.Increment(ref _made)}";

    public static string Ip(string arguments) => ExternalTool.Run("ip", arguments.Split(' '));

    /// <summary>Moves in the device that has its name, and gives that an address.</summary>
    public void Adopt(string address, Namespace? from = null)
    {
        Ip($"{(from is null ? "" : $"-n {from.Name} ")}link set {Name} netns {Name}");
        Ip($"-n {Name} address add {address}/24 dev {Name}");
        Ip($"-n {Name} link set {Name} up");
    }

    /// <summary>Runs <c>ip</c> inside, once for each line.</summary>
    public void Configure(params string[] lines) => Array.ForEach(lines, line => Ip($"-n {Name} {line}"));

    /// <summary>Makes a socket or a process inside, where it stays. The thread that went in for it ends.</summary>
    public Task<T> MakeAsync<T>(Func<T> make) => Task.Factory.StartNew(
        () =>
        {
            using SafeFileHandle file = File.OpenHandle($"/run/netns/{Name}");
            Assert.Equal(0, Enter(file, kind: 0));
            return make();
        },
        CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public async Task<Outcome> RunAsync(string program, string arguments)
    {
        string path = Path.IsPathRooted(program) ? program : Installed.Program(program);
        using Process process = Process.Start(new ProcessStartInfo("ip", ["netns", "exec", Name, path, .. arguments.Split(' ')])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        return await process.FinishAsync();
    }

    public void Dispose() => Ip($"netns delete {Name}");

    [DllImport("libc", EntryPoint = "setns")]
    private static extern int Enter(SafeFileHandle file, int kind);
}
