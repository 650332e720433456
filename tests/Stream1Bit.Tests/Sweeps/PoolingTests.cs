using System.Numerics;
using System.Text.Json.Nodes;
using Stream1Bit.Sweeps;

namespace Stream1Bit.Tests.Sweeps;

public sealed class PoolingTests : IDisposable
{
    private static readonly string Four = TestData.At("faults", "four.npy");
    private static readonly LinkOptions Small = new() { Tx = 8, Rx = 2, Streams = 1, Detectors = [DetectorKind.Blmmse] };

    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(2, 100)]
    [InlineData(4, 100)]
    [InlineData(5, 7)]
    [InlineData(12, 30)]
    public void Intervals_cover_the_mean_of_the_matrices_that_a_stack_was_drawn_from(int matrices, int channels)
    {
        const int Studies = 1000, Trials = 10_000;
        var random = new Random(1);
        SweepPlan plan = SweepPlan.Of(new(Small with { Channel = Stack(Enumerable.Range(0, matrices)) }) { Channels = channels });
        int covered = Enumerable.Range(0, Studies).Count(_ =>
        {
            double[] means = MathNet.Numerics.Distributions.Normal.Samples(random, 2000, 200).Take(matrices).ToArray();
            var tally = new PointTally(plan, Shard.Whole, 0);
            for (int channel = 0; channel < channels; channel++)
            {
                long errors = (long)Math.Round(means[channel % matrices]) + random.Next(-60, 61);
                tally.Add(new(0, channel, [new(Trials, errors, Trials, errors)]));
            }

            return tally.Rows().Single() is { Ser: { Low: <= 0.2, High: >= 0.2 }, Ber: { Low: <= 0.2, High: >= 0.2 } };
        });

        Assert.InRange((covered - 0.95 * Studies) / Math.Sqrt(Studies * 0.95 * 0.05), -4, 4);
    }

    [Fact]
    public void One_matrix_with_pilots_has_intervals_that_cover_its_own_mean()
    {
        const int Studies = 150;
        var sweep = new Sweep(Small with { Channel = Stack([0]), Pilots = 16 }) { Channels = 12, Vectors = 400 };
        IReadOnlyList<SweepRow> rows = sweep.Vary("seed", $"1:{Studies}").Run();
        double truth = rows.Average(row => row.Ser.Mean);
        int covered = rows.Count(row => row.Ser.Low <= truth && truth <= row.Ser.High);

        Assert.InRange((covered - 0.95 * Studies) / Math.Sqrt(Studies * 0.95 * 0.05), -4, 4);
    }

    [Fact]
    public async Task Four_matrices_count_as_four_channels()
    {
        Outcome outcome = await Tool.RunAsync($"sweep --channel {Four} --streams 2 --vectors 200 --json --out {_scratch.Root}");
        double[] rates =
        [
            .. File.ReadLines(SweepFiles.Log(_scratch.Root)).Select(line => Array.ConvertAll(line.Split(' ')[..4], long.Parse))
                .GroupBy(fields => fields[1] % 4, (_, runs) => runs.Average(fields => (double)fields[3] / fields[2])),
        ];
        double standardError = Math.Sqrt(rates.Sum(rate => Math.Pow(rate - rates.Average(), 2)) / 3 / 4);
        JsonNode row = outcome.Json["rows"]![0]!;

        Assert.Equal((100, 4), ((int)row["channels"]!, (int)row["distinct_channels"]!));
        Assert.Equal(1, (double)row["ser_stderr"]! / standardError, 4);
        Assert.Contains("repeat 4 matrices", outcome.Err);
    }

    [Fact]
    public void A_matrix_that_is_in_the_stack_twice_is_pooled_too()
    {
        SweepRow Over(int[] matrices, string folder) =>
            new Sweep(Small with { Channel = Stack(matrices) }) { Channels = 6, Vectors = 100 }.Run(_scratch.At(folder)).Single();
        SweepRow tiled = Over([0, 1, 2, 0, 1, 2], "tiled");

        Assert.Equal((3, Over([0, 1, 2], "plain").Ser), (tiled.DistinctChannels, tiled.Ser));
        Assert.Equal(3, Manifest.Read(_scratch.At("tiled")).Plan.DistinctChannels);
    }

    [Theory]
    [InlineData(1, 5, "for that matrix only")]
    [InlineData(4, 1, "for that channel only")]
    [InlineData(4, 3, "Only the first 3 of the 4")]
    [InlineData(4, 6, "multiple of 4")]
    [InlineData(4, 4, null)]
    public void What_the_figures_rest_on_is_said(int matrices, int channels, string? warning)
    {
        List<string> warnings = [];
        LinkOptions link = Small with { Channel = Stack(Enumerable.Range(0, matrices)) };
        new Sweep(link) { Channels = channels, Vectors = 10, Warn = warnings.Add }.Run();

        Assert.Equal(warning is null, warnings is []);
        Assert.Contains(warning ?? "", string.Concat(warnings));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(40)]
    public async Task Shards_pool_as_one_machine_does_and_so_do_folders_that_lack_the_count(int minErrors)
    {
        string whole = _scratch.At("whole"), first = _scratch.At("first"), second = _scratch.At("second");
        string merged = _scratch.At("merged"), old = _scratch.At("old");
        Task<JsonNode> Sweep(string shard, string folder) => Tool.ReportAsync(
            $"""
            sweep --channel {Four} --streams 2 --snr-db 0,5 --channels 14 --vectors 50 --min-errors {minErrors}
            --shard {shard} --out {folder}
            """);
        await Task.WhenAll(Sweep("0/1", whole), Sweep("0/2", first), Sweep("1/2", second));
        await Tool.ReportAsync($"merge {first} {second} --out {merged}");
        Assert.Equal(SweepFiles.Table(whole), SweepFiles.Table(merged));

        foreach (string path in new[] { first, second }.Select(folder => Path.Combine(folder, Manifest.FileName)))
        {
            JsonObject settings = JsonNode.Parse(File.ReadAllText(path))!.AsObject();
            Assert.True(settings.Remove("matrices"));
            File.WriteAllText(path, settings.ToJsonString());
        }

        Assert.Contains("too narrow", (await Tool.RunAsync($"merge {first} {second} --out {old}")).Err);
        await Sweep("0/1", old);
        Assert.Equal(SweepFiles.Table(whole), SweepFiles.Table(old));
    }

    [Fact]
    public void A_channel_of_low_rank_is_named_once()
    {
        List<string> warnings = [];
        var keyhole = new StoredChannels([new(2, 8, (m, n) => new Complex(m + 1, 0) * new Complex(1, n))]);
        new Sweep(Small with { Channel = keyhole }) { Channels = 4, Vectors = 10, Warn = warnings.Add }
            .Vary("streams", "1,2").Vary("snr-db", "0,5").Run();

        Assert.Single(warnings, warning => warning.Contains("rank 1, fewer than the 2 streams", StringComparison.Ordinal));
    }

    private static StoredChannels Stack(IEnumerable<int> indices) =>
        new([.. indices.Select(index => new RayleighChannel().Draw(Small.Rx, Small.Tx, seed: 1, index))]);
}
