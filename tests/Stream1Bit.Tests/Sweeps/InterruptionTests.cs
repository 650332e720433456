using System.Diagnostics;
using Stream1Bit.Cli;
using Stream1Bit.Sweeps;
using Stream1Bit.Tests.IO;

namespace Stream1Bit.Tests.Sweeps;

public sealed class InterruptionTests : IDisposable
{
    private static readonly LinkOptions Small = new() { Tx = 8, Rx = 2, Streams = 1 };

    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_preparation_is_left_at_its_next_checkpoint()
    {
        using var stop = new CancellationTokenSource();
        var slow = new DetectorKind("slow", _ =>
        {
            stop.Cancel();
            Checkpoints.Reach();
            throw new InvalidOperationException("The preparation went on.");
        });

        Assert.Throws<OperationCanceledException>(() => new Sweep(Small with { Detectors = [slow] }).Run(null, stop.Token));
    }

    [Fact]
    public async Task A_merge_stops_and_can_be_run_again()
    {
        string part = _scratch.At("part"), merged = _scratch.At("merged");
        new Sweep(Small) { Channels = 2, Vectors = 10 }.Run(part);

        Assert.Contains("Interrupted", (await Tool.RunAsync($"merge {part} --out {merged}", new(canceled: true))).Err);
        await Tool.ReportAsync($"merge {part} --out {merged}");
        Assert.Equal(SweepFiles.Table(part), SweepFiles.Table(merged));
    }

    [Fact]
    public async Task Work_that_has_no_checkpoint_is_abandoned()
    {
        var never = new TaskCompletionSource();
        var terminal = new Terminal(TextWriter.Null, TextWriter.Null) { OwnsProcess = true };
        Task stopping = Interruptible.RunAsync(_scratch.Root, terminal, never.Task.Wait, new(canceled: true));

        Assert.Contains("resumes", (await Assert.ThrowsAsync<IOException>(() => stopping.WaitAsync(Tool.Patience))).Message);
        never.SetResult();
    }

    [SkippableFact]
    public async Task A_wait_for_sbatch_ends()
    {
        Skip.If(OperatingSystem.IsWindows(), "Signals are POSIX.");
        string pid = _scratch.At("pid");
        File.WriteAllText(_scratch.At("sbatch"), $"#!/bin/sh\necho $$ >'{pid}'\nexec sleep 300\n");
        ExternalTool.Run("chmod", "+x", _scratch.At("sbatch"));
        string[] arguments = ["sweep", "--slurm", "--out", _scratch.At("out")];
        using Process sweep = Process.Start(new ProcessStartInfo(Tool.Executable, arguments)
        {
            Environment = { ["PATH"] = $"{_scratch.Root}:{Environment.GetEnvironmentVariable("PATH")}" },
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        SpinWait.SpinUntil(() => new FileInfo(pid) is { Exists: true, Length: > 0 }, Tool.Patience);
        sweep.Signal("INT");

        Assert.Contains("Interrupted while waiting for sbatch", (await sweep.FinishAsync()).Err);
    }
}
