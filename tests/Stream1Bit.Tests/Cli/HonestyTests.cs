using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Stream1Bit.Tests;

/// <summary>No flag is ignored in silence, no figure claims too much, and a refusal leaves the disk as it was.</summary>
public sealed class HonestyTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    [Theory]
    [InlineData("--on-overload=drop", "--seed=1", "--on-overload has no effect without --rate")]
    [InlineData("--max-latency=1s", "--rate=1M", "--max-latency has no effect without --on-overload")]
    [InlineData("--paths=100", "--channel=rayleigh", "--paths has no effect")]
    [InlineData("--list-size=3", "--seed=1", "--list-size has no effect")]
    [InlineData("--frame-size=30", "--cfo=1e-5", "--frame-size has no effect")]
    [InlineData("--format=cs16", "--seed=1", "--format has no effect")]
    [InlineData("--sample-rate=2M", "--seed=1", "--sample-rate has no effect")]
    [InlineData(
        "--detector=ml", "--detector=blmmse", "only the last counts: blmmse. For all of them, write --detector ml,blmmse")]
    [InlineData("--snr-db=1", "--snr-db=2", "--snr-db is given more than once, and only the last counts: 2.\n")]
    public async Task A_flag_that_does_nothing_gets_a_warning(string first, string second, string warning)
    {
        Outcome outcome = await Tool.RunAsync($"run --streams 1 --vectors 100 {first} {second}");
        Assert.Equal(0, outcome.ExitCode);
        Assert.Contains(warning, outcome.Err.ReplaceLineEndings("\n"));
    }

    [Fact]
    public async Task A_reported_link_serves_as_a_config_without_a_warning()
    {
        File.WriteAllText(At("link.json"), (await Tool.ReportAsync($"run --streams 1 --vectors 100"))["link"]!.ToJsonString());
        Assert.Empty((await Tool.RunAsync($"run --config {At("link.json")} --channel rayleigh --vectors 100")).Err);
    }

    [Fact]
    public async Task An_output_whose_name_misleads_gets_a_warning() => Assert.Contains(
        "NumPy", (await Tool.RunAsync($"run --streams 1 --vectors 100 --symbols-out {At("out.csv")}")).Err);

    [Fact]
    public async Task An_interval_says_what_it_holds_fixed()
    {
        Outcome pilots = await Tool.RunAsync(
            $"run --channel {TestData.At("faults", "link.H.npy")} --streams 2 --pilots 128 --vectors 2k --json");
        Assert.Contains("these channel estimates only", pilots.Err);
        Assert.Contains("estimates", (string)pilots.Json["ber_ci95_covers"]!);
        string recording = TestData.At("recording-v1", "link.sigmf-meta");
        Assert.Contains("too narrow", (await Tool.RunAsync($"decode {recording} --loop --vectors 5k")).Err);
    }

    /// <summary>
    /// Far under the noise most wrong symbols have several wrong bits, which a plain binomial interval ignores.
    /// </summary>
    [Fact]
    public void Each_streams_interval_allows_for_bits_that_fail_together()
    {
        const int Runs = 400;
        var random = new Random(1);
        int covered = 0;
        for (int run = 0; run < Runs; run++)
        {
            var counter = new ErrorCounter(2, Constellation.Qam16);
            counter.Count(
                new byte[4000], [.. Enumerable.Range(0, 4000).Select(_ => (byte)(random.NextDouble() < 0.02 ? 15 : 0))]);
            covered += counter.ByStream[1].BerInterval is ( <= 0.02, >= 0.02) ? 1 : 0;
        }

        Expect.Frequency(0.95, Runs, covered);
    }

    [Fact]
    public async Task A_refusal_in_the_middle_of_a_run_creates_and_replaces_nothing()
    {
        var random = new RandomStream(1, RandomPurpose.Noise, 0);
        Arrays.SaveFloats(At("noise.cf32"), Enumerable.Range(0, 32 * 2000).Select(_ => (float)random.NextNormalPair().Real));
        File.WriteAllText(At("old.npy"), "kept");
        Outcome outcome = await Tool.RunAsync(
            $"""
            decode {At("noise.cf32")} --pilots 512 --symbols-out {At("old.npy")} --bits-out {At("new")}
            --telemetry {At("log")} --force
            """);
        Assert.Equal((2, "kept"), (outcome.ExitCode, File.ReadAllText(At("old.npy"))));
        Assert.Equal(2, Directory.GetFiles(_folder.Root).Length);
    }

    [Fact]
    public async Task The_memory_limit_covers_the_pilots_but_spares_a_recording_made_without_that()
    {
        Outcome outcome = await Tool.RunAsync($"run --detector blmmse --pilots 65536 --memory-limit 16MiB --vectors 1");
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("--pilots 65536", outcome.Err);

        JsonNode live = await Tool.ReportAsync($"run --detector blmmse --pilots 128 --vectors 1k --record {At("m")}");
        File.WriteAllText(
            At("m.sigmf-meta"), File.ReadAllText(At("m.sigmf-meta")).Replace("2048MiB", "1000", StringComparison.Ordinal));
        Assert.Equal(live.Errors(), (await Tool.ReportAsync($"decode {At("m")}")).Errors());
    }

    [Fact]
    public async Task A_link_that_waits_for_its_channels_does_not_claim_its_rate()
    {
        JsonNode report = await Tool.ReportAsync($"run --streams 5 --rate 10k --duration 1.2s --coherence 2k --on-overload drop");
        Assert.Equal((12_000, false), (report.Count("vectors") + report.Count("dropped_vectors"), (bool)report["held_rate"]!));
        Assert.True((double)report["seconds"]! >= 1.1999);
    }

    [SkippableFact]
    public async Task A_signal_that_is_repeated_at_once_is_one_request()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "This test uses Linux's signals.");
        using Process process = Tool.Start($"run --detector ml-exhaustive --frame-size 2000 --json");
        await process.StandardError.ReadLineAsync().WaitAsync(Tool.Patience);
        using var kill = Process.Start("sh", ["-c", $"kill -TERM {process.Id}; kill -INT {process.Id}"]);
        Assert.Equal("finished", (string)(await process.FinishAsync()).Json["status"]!);
    }

    [SkippableFact]
    public async Task A_timed_run_ends_although_nobody_reads_its_bits()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "This test uses Linux's pipes.");
        using Process process = Tool.Start($"run --streams 2 --detector blmmse --duration 1s --bits-out -");
        string errors = await process.StandardError.ReadToEndAsync().WaitAsync(Tool.Patience);
        Assert.Contains("its reader has stopped", errors);
    }

    public void Dispose() => _folder.Dispose();

    private string At(string name) => _folder.At(name);
}
