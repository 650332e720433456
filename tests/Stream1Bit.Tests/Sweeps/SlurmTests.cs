using System.Text.Json.Nodes;
using Stream1Bit.Sweeps;
using Stream1Bit.Tests.IO;

namespace Stream1Bit.Tests.Sweeps;

public sealed class SlurmTests
{
    private const string HostileName = "it's \"a\" $(echo b) `echo c`; * %j \\ &\n#SBATCH --hold";

    [SkippableFact]
    public void The_shell_hands_over_every_word_as_it_was_given()
    {
        Skip.If(OperatingSystem.IsWindows(), "Batch scripts are POSIX.");
        using var scratch = new ScratchFolder();
        var scripts = new SlurmScripts(["printf", "%s|"], scratch.At(HostileName), Shards: 3);
        Directory.CreateDirectory(scripts.Folder);
        File.WriteAllText(scratch.At("job.sh"), scripts.ForShards(["--channel", HostileName]));

        ExternalTool.Run("env", "SLURM_ARRAY_TASK_ID=1", "SLURM_CPUS_PER_TASK=4", "sh", scratch.At("job.sh"));
        Assert.Equal(
            $"sweep|--channel|{HostileName}|--threads|4|--shard|1/3|--out|{scripts.Folder}/shard-1-of-3|",
            File.ReadAllText(Path.Combine(scripts.Folder, "log-1.txt")));
    }

    [SkippableFact]
    public async Task A_sweep_through_Slurm_equals_the_local_one()
    {
        Skip.IfNot(LoopbackSlurm.IsAvailable, "This needs slurm-wlm, munge, root, and a host name that points at loopback.");
        using var scratch = new ScratchFolder();
        using var slurm = new LoopbackSlurm();
        await slurm.StartAsync();
        string local = scratch.At("local"), cluster = scratch.At(HostileName);
        string[] sweep = "sweep --tx 16 --rx 4 --streams 1 --dither-dbm -4:8:6 --channels 5 --vectors 300 --json".Split(' ');

        string[] submit =
            ["--slurm", "--shards", "2", "--partition", "short", "--time", "7", "--sbatch-options", "--comment=mine --nice=5"];
        JsonNode jobs = (await slurm.RunAsync(Tool.Executable, [.. sweep, "--out", cluster, .. submit])).Json;
        Outcome job = await slurm.RunAsync("scontrol", "show", "job", $"{jobs["merge_job"]}");
        Assert.All(["TimeLimit=00:07:00", "Comment=mine", "Nice=5"], passed => Assert.Contains(passed, job.Out));
        await slurm.RunAsync(Tool.Executable, [.. sweep, "--out", local]);
        await slurm.UntilQueueIsEmptyAsync();

        Assert.Equal(SweepFiles.Table(local), SweepFiles.Table(cluster));
    }
}
