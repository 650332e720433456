using System.Text.Json.Nodes;
using Stream1Bit.Sweeps;

namespace Stream1Bit.Tests.Sweeps;

public sealed class ExtensionTests : IDisposable
{
    private static readonly CancellationToken Cancelled = new(canceled: true);

    private readonly ScratchFolder _scratch = new();
    private readonly Sweep _small, _large;
    private int _prepared;

    public ExtensionTests()
    {
        var counted = new DetectorKind("counted", model =>
        {
            Interlocked.Increment(ref _prepared);
            return new BlmmseDetector(model);
        });
        _small = new Sweep(new() { Tx = 8, Rx = 2, Streams = 1, Detectors = [counted] }) { Channels = 3, Vectors = 60 }
            .Vary("snr-db", "0,20").Vary("cfo", "0,1e-5");
        _large = _small.Vary("snr-db", "20,-5,0").Vary("tx", "4,8") with { Channels = 5 };
    }

    private string Folder => _scratch.At("folder");

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(12)]
    [InlineData(7)]
    public void Only_what_is_new_is_computed_and_the_table_is_a_fresh_ones(int stored)
    {
        _small.Run(Folder);
        File.WriteAllLines(SweepFiles.Log(Folder), File.ReadAllLines(SweepFiles.Log(Folder))[..stored]);

        Assert.Equal(12 * 5 - stored, Computed(() => _large.Run(Folder)));
        Assert.Equal(FreshTable(_large), SweepFiles.Table(Folder));
        Assert.Equal(0, Computed(() => _large.Run(Folder)));
    }

    [Fact]
    public void Points_that_ran_out_of_channels_go_on_to_their_stop()
    {
        static Sweep Stopping(Sweep sweep) => sweep with { MinErrors = 150, MinChannels = 2 };
        Stopping(_small).Run(Folder);

        Assert.Contains(Stopping(_large with { Channels = 30 }).Run(Folder), row => row.Channels is > 3 and < 30);
        Assert.Equal(FreshTable(Stopping(_large with { Channels = 30 })), SweepFiles.Table(Folder));
    }

    [Fact]
    public void A_smaller_sweep_is_refused_and_nothing_changes()
    {
        _small.Run(Folder);
        string[] Contents() => [.. Directory.GetFiles(Folder).Order().Select(File.ReadAllText)];
        string Refusal(Sweep sweep) => Assert.Throws<InvalidInputException>(() => sweep.Run(Folder)).Message;
        string[] before = Contents();

        Assert.Contains(": --channels 3, not 2.", Refusal(_large with { Channels = 2 }));
        Assert.Contains(": --snr-db 0,20, not 20,30.", Refusal(_large.Vary("snr-db", "20,30")));
        Assert.Contains(": --tx 8, not 4,16.", Refusal(_large.Vary("tx", "4,16")));
        Assert.Equal(before, Contents());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_crash_while_the_journal_is_renumbered_loses_nothing(bool journalIsEmptied)
    {
        _small.Run(Folder);
        var manifest = new SweepJob(_large, Shard.Whole).Manifest;
        Extension.Begin(Folder, manifest, [.. StoredResults.Read(Folder, manifest.Plan, default)]);
        if (journalIsEmptied)
        {
            File.WriteAllText(SweepFiles.Log(Folder), "3 0 6");
        }

        Assert.Throws<InvalidInputException>(() => ShardMerger.Merge([Folder], _scratch.At("merged"), null, _ => { }, default));
        Assert.Equal(12 * 5 - 12, Computed(() => _large.Run(Folder)));
        Assert.Equal(FreshTable(_large), SweepFiles.Table(Folder));
    }

    [Fact]
    public void Extended_shards_take_from_the_merged_folder_what_others_computed()
    {
        string[] parts = [_scratch.At("0"), _scratch.At("1"), _scratch.At("2")];
        void RunAndMerge(Sweep sweep, string? donor)
        {
            foreach ((int i, string part) in parts.Index())
            {
                new SweepJob(sweep, new(i, parts.Length)) { Donor = donor }.Run(part, null, null, default);
            }

            ShardMerger.Merge(parts, Folder, null, Assert.Fail, default);
        }

        RunAndMerge(_small, null);
        Assert.Equal(12 * 5 - 12, Computed(() => RunAndMerge(_large, Folder)));
        Assert.Equal(FreshTable(_large), SweepFiles.Table(Folder));
    }

    [Fact]
    public async Task A_version_1_folder_is_extended()
    {
        string fixture = TestData.At("sweep-v1"), config = Path.Combine(fixture, "sweep.json"), fresh = _scratch.At("fresh");
        Directory.CreateDirectory(Folder);
        Array.ForEach(Directory.GetFiles(fixture), file => File.Copy(file, Path.Combine(Folder, Path.GetFileName(file))));
        Task<Outcome> Into(string folder) =>
            Tool.RunAsync($"sweep --config {config} --adc-bits 2,3,full --snr-db 5,10 --channels 6 --out {folder}");
        Outcome extended = await Into(Folder);
        await Into(fresh);

        Assert.Contains("resuming with 24 done", extended.Out);
        Assert.Equal(SweepFiles.Table(fresh), SweepFiles.Table(Folder));
        Assert.Equal(1, (int)JsonNode.Parse(File.ReadAllText(Path.Combine(Folder, "sweep.json")))!["version"]!);
    }

    [Fact]
    public async Task A_part_of_a_sweep_is_taken_from_it_without_computing()
    {
        string part = _scratch.At("part"), fresh = _scratch.At("fresh");
        await Tool.ReportAsync($"sweep --tx 8 --rx 2 --streams 1 --vectors 50 --snr-db 0:20:5 --channels 4 --out {Folder}");
        await Tool.ReportAsync($"sweep --tx 8 --rx 2 --streams 1 --vectors 50 --snr-db 15,5 --channels 3 --out {fresh}");
        await Tool.RunAsync($"sweep --config {Path.Combine(fresh, "sweep.json")} --reuse {Folder} --out {part}", Cancelled);
        Outcome other = await Tool.RunAsync(
            $"sweep --config {Path.Combine(fresh, "sweep.json")} --vectors 51 --reuse {Folder} --out {_scratch.At("other")}");

        Assert.Equal(SweepFiles.Table(fresh), SweepFiles.Table(part));
        Assert.Contains("--reuse has no effect", other.Err);
    }

    private int Computed(Action run)
    {
        _prepared = 0;
        run();
        return _prepared;
    }

    private string FreshTable(Sweep sweep)
    {
        sweep.Run(_scratch.At("fresh"));
        return SweepFiles.Table(_scratch.At("fresh"));
    }
}
