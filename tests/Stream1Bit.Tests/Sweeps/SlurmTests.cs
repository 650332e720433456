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

    [SkippableTheory]
    [InlineData("--comment='two words' --nice=5")]
    [InlineData(""" a\ b  "c \"d\" \e \\ \$" 'f\g'"h"i '' "it's" \' """)]
    [InlineData("a\\\nb \\\n\t\"c\\\nd\" 'e\\\nf' g#h")]
    public void Options_are_split_as_the_shell_splits_them(string text)
    {
        Skip.If(OperatingSystem.IsWindows(), "This needs sh.");
        using var scratch = new ScratchFolder();
        ExternalTool.Run("sh", "-c", $"exec >'{scratch.At("words")}'; printf '%s|' {text}");

        Assert.Equal(File.ReadAllText(scratch.At("words")), string.Join('|', ShellWords.Split("--flag", text)) + "|");
    }

    [Fact]
    public void Nothing_is_expanded() =>
        Assert.Equal(["$HOME", "~", "*", "`id`;"], ShellWords.Split("--flag", "$HOME ~ * \"`id`\";"));

    [Theory]
    [InlineData("--array=0-3%1 --nice")]
    [InlineData("--array 0-3%1 --nice")]
    [InlineData("--nice -a 0-3%1")]
    [InlineData("-a0-3%1 --nice")]
    [InlineData("--array=0-9%5 --nice --arr=%1")]
    public void An_array_in_any_spelling_leaves_only_its_throttle(string text)
    {
        var options = SbatchOptions.Of(text.Split(' '));
        Assert.Equal(("--nice", "%1"), (Assert.Single(options.Shared), options.Throttle));
    }

    [Theory]
    [InlineData("--comment='two words", "unclosed quote")]
    [InlineData("--comment=\"a\\\"", "unclosed quote")]
    [InlineData("--array=0-3%x", "% must be followed")]
    [InlineData("--nice -a", "needs a value")]
    public async Task Bad_options_are_refused_before_any_file(string text, string cause)
    {
        using var scratch = new ScratchFolder();
        (await Tool.RunAsync($"sweep --slurm --sbatch-options {text} --out {scratch.At("out")}")).AssertRefused(cause);
        Assert.Empty(Directory.GetFileSystemEntries(scratch.Root));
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

        string[] submit = ["--slurm", "--shards", "2", "--partition", "short", "--time", "7", "--sbatch-options"];
        Outcome submitted = await slurm.RunAsync(
            Tool.Executable, [.. sweep, "--out", cluster, .. submit, "--comment='two words' --nice=5 --array=0-3%1 -t 8"]);
        string merge = (await slurm.RunAsync("scontrol", "show", "job", $"{submitted.Json["merge_job"]}")).Out;
        string array = (await slurm.RunAsync("scontrol", "show", "job", $"{submitted.Json["array_job"]}")).Out;
        Assert.All(["TimeLimit=00:08:00", "Comment=two words", "Nice=5"], passed => Assert.Contains(passed, merge));
        Assert.Contains("ArrayTaskThrottle=1", array);
        Assert.DoesNotContain("ArrayJobId", merge);
        Assert.All(["0-3 of --array have no effect", "--time has no effect"], said => Assert.Contains(said, submitted.Err));

        // A second sweep is begun here and extended there.
        string extended = scratch.At("100%j done");
        await slurm.RunAsync(Tool.Executable, [.. sweep, "--dither-dbm", "2", "--channels", "4", "--out", extended]);
        JsonNode jobs = (await slurm.RunAsync(Tool.Executable, [.. sweep, "--out", extended, .. submit, "--nice=5"])).Json;
        (await slurm.RunAsync(Tool.Executable, [.. sweep, "--out", local, "--slurm", "--shards", "1002"]))
            .AssertRefused("MaxArraySize is 1001");
        await slurm.RunAsync(Tool.Executable, [.. sweep, "--out", local]);
        await slurm.UntilQueueIsEmptyAsync();

        Assert.Equal(SweepFiles.Table(local), SweepFiles.Table(cluster));
        Assert.Equal(SweepFiles.Table(local), SweepFiles.Table(extended));
        Assert.Contains("resuming with 2 done", File.ReadAllText(Path.Combine(extended, "slurm", "log-1.txt")));
        Assert.True(File.Exists(Path.Combine(extended, "slurm", $"slurm-{jobs["array_job"]}_1.out")));
        Assert.True(File.Exists(Path.Combine(cluster, "slurm", "slurm.out")));
        Assert.Contains("Invalid job array", File.ReadAllText(Path.Combine(local, "slurm", "sbatch.txt")));
    }
}
