using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Stream1Bit.Tests.Sweeps;

/// <summary>A one-node Slurm of the test's own, run from a scratch folder on loopback.</summary>
internal sealed class LoopbackSlurm : IDisposable
{
    private const string Daemons = "/usr/sbin/";

    private readonly ScratchFolder _scratch = new();
    private readonly Stack<Process> _daemons = [];

    public static bool IsAvailable => OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess
        && File.Exists("/usr/bin/sbatch")
        && Array.TrueForAll(["munged", "slurmctld", "slurmd"], name => File.Exists(Daemons + name))
        && IPAddress.IsLoopback(Address);

    /// <summary>The daemons listen wherever the host's name points, which is 127.0.1.1 on some systems.</summary>
    private static IPAddress Address => Dns.GetHostAddresses(Dns.GetHostName(), AddressFamily.InterNetwork)[0];

    public async Task StartAsync()
    {
        string root = _scratch.Root, socket = _scratch.At("munge.socket");
        File.WriteAllBytes(_scratch.At("munge.key"), System.Security.Cryptography.RandomNumberGenerator.GetBytes(128));
        await RunAsync("chmod", "600", _scratch.At("munge.key"));
        await RunAsync("chmod", "755", root);
        File.WriteAllText(_scratch.At("slurm.conf"), Configuration(root, socket));

        StartDaemon(
            "munged", "--foreground", $"--socket={socket}", $"--key-file={root}/munge.key",
            $"--pid-file={root}/munged.pid", $"--seed-file={root}/munged.seed");
        await UntilAsync(() => Task.FromResult(File.Exists(socket)));
        StartDaemon("slurmctld", "-D");
        StartDaemon("slurmd", "-D", "-N", "node");
        await UntilAsync(async () => (await RunAsync("sinfo", "--noheader", "--format=%T")).Out.Trim() == "idle");
    }

    public async Task<Outcome> RunAsync(string program, params string[] arguments)
    {
        using Process process = Start(program, arguments);
        return await process.FinishAsync();
    }

    public Task UntilQueueIsEmptyAsync() =>
        UntilAsync(async () => await RunAsync("squeue", "--noheader") is { ExitCode: 0, Out: "" });

    public void Dispose()
    {
        foreach (Process daemon in _daemons)
        {
            daemon.Kill(entireProcessTree: true);
            daemon.WaitForExit(Tool.Patience);
            daemon.Dispose();
        }

        _scratch.Dispose();
    }

    private static string Configuration(string root, string socket)
    {
        using TcpListener controller = new(Address, 0), node = new(Address, 0);
        controller.Start();
        node.Start();
        return $"""
            ClusterName=test
            SlurmctldHost=localhost({Address})
            SlurmctldPort={((IPEndPoint)controller.LocalEndpoint).Port}
            SlurmdPort={((IPEndPoint)node.LocalEndpoint).Port}
            CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
            AuthInfo=socket={socket}
            StateSaveLocation={root}/state
            SlurmdSpoolDir={root}/spool
            SlurmctldPidFile={root}/slurmctld.pid
            SlurmdPidFile={root}/slurmd.pid
            SlurmctldLogFile={root}/slurmctld.log
            SlurmdLogFile={root}/slurmd.log
            ProctrackType=proctrack/linuxproc
            TaskPlugin=task/none
            SelectType=select/cons_tres
            SelectTypeParameters=CR_CPU
            SlurmdParameters=config_overrides
            SchedulerParameters=batch_sched_delay=0,sched_interval=1
            NodeName=node NodeHostname=localhost NodeAddr={Address} CPUs=2
            PartitionName=short Nodes=node State=UP

            """;
    }

    private async Task UntilAsync(Func<Task<bool>> condition)
    {
        using var patience = new CancellationTokenSource(Tool.Patience);
        while (!await condition())
        {
            if (_daemons.FirstOrDefault(daemon => daemon.HasExited) is { } dead)
            {
                Assert.Fail($"{dead.StartInfo.FileName} ended: {await dead.StandardError.ReadToEndAsync()}");
            }

            await Task.Delay(100, patience.Token);
        }
    }

    private void StartDaemon(string name, params string[] arguments) => _daemons.Push(Start(Daemons + name, arguments));

    private Process Start(string program, string[] arguments) => Process.Start(new ProcessStartInfo(program, arguments)
    {
        Environment = { ["SLURM_CONF"] = _scratch.At("slurm.conf") },
        WorkingDirectory = _scratch.Root,
        RedirectStandardOutput = true,
        RedirectStandardError = true,
    })!;
}
