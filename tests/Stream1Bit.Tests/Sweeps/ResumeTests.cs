using System.Diagnostics;
using System.Numerics;
using Stream1Bit.Sweeps;

namespace Stream1Bit.Tests.Sweeps;

public sealed class ResumeTests : IDisposable
{
    private static readonly Sweep Small =
        new Sweep(new() { Tx = 8, Rx = 2, Streams = 1 }) { Channels = 12, Vectors = 60, MinErrors = 90, MinChannels = 2 }
            .Vary("snr-db", "0,20");

    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_log_cut_anywhere_resumes_to_the_same_table()
    {
        Small.Run(_scratch.Root);
        (string table, byte[] log) = (SweepFiles.Table(_scratch.Root), File.ReadAllBytes(SweepFiles.Log(_scratch.Root)));
        for (int length = 0; length < log.Length; length += length < 32 ? 1 : 23)
        {
            File.WriteAllBytes(SweepFiles.Log(_scratch.Root), log[..length]);
            File.Delete(_scratch.At("results.csv"));
            (Small with { Threads = 1 + length % 4 }).Run(_scratch.Root);
            Assert.Equal(table, SweepFiles.Table(_scratch.Root));

            // Nothing is left to compute, or this would be cancelled.
            Small.Run(_scratch.Root, new CancellationToken(canceled: true));
        }
    }

    [Fact]
    public void A_damaged_line_is_computed_again()
    {
        Small.Run(_scratch.Root);
        (string table, string log) = (SweepFiles.Table(_scratch.Root), SweepFiles.Log(_scratch.Root));
        File.WriteAllText(log, File.ReadAllText(log).Replace("0 1 60 ", "0 1 61 ", StringComparison.Ordinal));

        Small.Run(_scratch.Root);
        Assert.Equal(table, SweepFiles.Table(_scratch.Root));
    }

    [SkippableTheory]
    [InlineData("INT")]
    [InlineData("KILL")]
    public async Task A_signalled_sweep_resumes_to_the_same_table(string signal)
    {
        Skip.If(OperatingSystem.IsWindows(), "Signals are POSIX.");
        static FormattableString Into(string folder) =>
            $"sweep --tx 16 --rx 4 --streams 1 --channels 60 --vectors 1e5 --out {folder}";
        string stopped = _scratch.At("stopped"), whole = _scratch.At("whole");
        using Process process = Tool.Start(Into(stopped));
        SpinWait.SpinUntil(() => new FileInfo(SweepFiles.Log(stopped)) is { Exists: true, Length: > 0 }, Tool.Patience);
        process.Signal(signal);
        await process.FinishAsync();

        await Tool.ReportAsync(Into(stopped));
        await Tool.ReportAsync(Into(whole));
        Assert.Equal(SweepFiles.Table(whole), SweepFiles.Table(stopped));
    }

    [Fact]
    public void Other_settings_are_refused_by_name()
    {
        Small.Run(_scratch.Root);
        AssertRefused(Small.Vary("seed", "2") with { Vectors = 61 }, "--seed 1, not 2; --vectors 60, not 61");
    }

    [Fact]
    public void Other_channel_contents_are_refused()
    {
        static Sweep With(double gain) => Small with
        {
            Link = Small.Link with { Channel = new StoredChannels([new(2, 8, (m, n) => new Complex(gain, m * n))]) },
        };
        With(1).Run(_scratch.Root);
        With(1).Run(_scratch.Root);
        AssertRefused(With(1.001), "--channel contents");
    }

    [Fact]
    public void A_folder_in_use_is_refused()
    {
        using var held = new SweepFolder(_scratch.Root, new SweepJob(Small, Shard.Whole).Manifest);
        AssertRefused(Small, "in use");
    }

    [Theory]
    [InlineData("results.csv")]
    [InlineData("ser.svg")]
    [InlineData("sweep.json")]
    [InlineData("channels.log")]
    public void A_strangers_file_is_never_overwritten(string name)
    {
        File.WriteAllText(_scratch.At(name), "mine");
        AssertRefused(Small, name);
        Assert.Equal("mine", File.ReadAllText(Assert.Single(Directory.GetFileSystemEntries(_scratch.Root))));
    }

    [Fact]
    public void A_later_format_is_refused()
    {
        File.WriteAllText(_scratch.At("sweep.json"), """{ "version": 2 }""");
        AssertRefused(Small, "version 2");
    }

    [Fact]
    public async Task A_version_1_folder_opens_without_computing()
    {
        string fixture = TestData.At("sweep-v1");
        Array.ForEach(["sweep.json", "channels.log"], name => File.Copy(Path.Combine(fixture, name), _scratch.At(name)));
        Outcome outcome = await Tool.RunAsync(
            $"sweep --config {_scratch.At("sweep.json")} --out {_scratch.Root}", new CancellationToken(canceled: true));

        Assert.Equal(0, outcome.ExitCode);
        string[] stored = File.ReadAllLines(Path.Combine(fixture, "results.csv"));
        Assert.Equal(
            [stored[0] + ",code_rate,bler,goodput_bits_per_vector", .. stored[1..].Select(row => row + ",off,,")],
            File.ReadAllLines(_scratch.At("results.csv")));
    }

    private void AssertRefused(Sweep sweep, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidInputException>(() => sweep.Run(_scratch.Root)).Message);
}
