using System.Text.Json.Nodes;
using Stream1Bit.Sweeps;

namespace Stream1Bit.Tests.Sweeps;

public sealed class SweepResultTests
{
    private static readonly LinkOptions Small = new() { Tx = 16, Rx = 4, Streams = 1 };

    [Fact]
    public async Task A_point_counts_exactly_what_the_live_link_counts()
    {
        JsonNode live =
            await Tool.ReportAsync($"run --tx 16 --rx 4 --streams 2 --detector ml,blmmse --coherence 700 --vectors 2100");
        LinkOptions link = Small with { Streams = 2, Detectors = [DetectorKind.Ml, DetectorKind.Blmmse] };
        IReadOnlyList<SweepRow> rows = new Sweep(link) { Channels = 3, Vectors = 700 }.Run();

        Assert.Equal(2, rows.Count);
        foreach (SweepRow row in rows)
        {
            long Live(string key) => (long)live["detectors"]![row.Detector]![key]!;
            Assert.Equal(new(Live("symbols"), Live("symbol_errors"), Live("bits"), Live("bit_errors")), row.Counts);
        }
    }

    [Fact]
    public async Task Error_rates_agree_with_the_independent_model()
    {
        using var scratch = new ScratchFolder();
        await Tool.ReportAsync(
            $"sweep --streams 1,2 --dither-dbm -10,9 --detector ml,blmmse --channels 30 --vectors 2000 --out {scratch.Root}");
        Dictionary<string, string>[] golden = SweepFiles.Rows(File.ReadAllText(TestData.At("golden", "ser.csv")));
        Dictionary<string, string>[] ours = SweepFiles.Rows(SweepFiles.Table(scratch.Root));

        Assert.Equal(8, ours.Length);
        foreach (Dictionary<string, string> row in ours)
        {
            var expected = golden.Single(other => row.Take(5).All(other.Contains));
            double error = double.Hypot(row.Number("ser_stderr"), expected.Number(row["detector"] + "_stderr"));
            Assert.InRange((row.Number("ser") - expected.Number(row["detector"] + "_ser")) / error, -4, 4);
        }
    }

    [Fact]
    public void Pilots_come_on_top_of_the_data_vectors() => Assert.Equal(
        [200, 200],
        new Sweep(Small) { Channels = 2, Vectors = 100 }.Vary("pilots", "0,64").Run().Select(row => row.Counts.Symbols));

    [Fact]
    public void A_point_stops_at_the_first_channel_that_gives_enough_errors()
    {
        var sweep = new Sweep(Small) { Channels = 200, Vectors = 50, MinErrors = 100, MinChannels = 2, Threads = 5 };
        SweepRow stopped = sweep.Run().Single();
        ErrorCounts Over(int channels) => (sweep with { MinErrors = 0, Channels = channels }).Run().Single().Counts;

        Assert.Equal(Over(stopped.Channels), stopped.Counts);
        Assert.InRange(100, Over(stopped.Channels - 1).SymbolErrors + 1, stopped.Counts.SymbolErrors);
        Assert.Equal(40, (sweep with { MinErrors = 1, MinChannels = 40 }).Run().Single().Channels);
    }

    [Fact]
    public void Intervals_cover_the_mean_when_errors_cluster_by_channel()
    {
        const int Studies = 400;
        var random = new Random(1);
        int covered = Enumerable.Range(0, Studies)
            .Select(_ => Enumerable.Range(0, 20).Aggregate(default(ErrorSums), (sums, _) => sums.Add(10_000, random.Next(201))))
            .Count(sums => sums.Estimate() is { Low: <= 0.01, High: >= 0.01 });

        Assert.InRange((covered - 0.95 * Studies) / Math.Sqrt(Studies * 0.95 * 0.05), -4, 4);
    }

    [Fact]
    public void The_standard_error_is_that_of_the_channels_rates()
    {
        Assert.Equal(0.1, default(ErrorSums).Add(100, 10).Add(100, 30).Estimate().StandardError!.Value, 12);
        Assert.Null(default(ErrorSums).Add(100, 10).Estimate().StandardError);

        // Ten million channels, half with no errors and half with 2 in 10.
        ErrorRate many = new ErrorSums(10_000_000, 100_000_000, 10_000_000, 20_000_000).Estimate();
        Assert.Equal(1.96, (many.High - many.Low) / 2 / many.StandardError!.Value, 2);
    }

    [Fact]
    public void Workers_share_the_memory_limit()
    {
        var gate = new MemoryGate(100);
        int inside = 0;
        List<int> crowds = [];
        Workers.Run(6, Enumerable.Range(0, 60), _ => gate.Run(40, Visit), crowds.Add, CancellationToken.None);

        Assert.Equal(60, crowds.Count);
        Assert.InRange(crowds.Max(), 1, 2);

        int Visit()
        {
            int crowd = Interlocked.Increment(ref inside);
            Thread.Sleep(1);
            Interlocked.Decrement(ref inside);
            return crowd;
        }
    }

    [Fact]
    public void A_fault_in_a_detector_ends_the_sweep()
    {
        LinkOptions link = Small with { Detectors = [new("broken", _ => throw new NotSupportedException())] };
        Assert.Throws<NotSupportedException>(() => new Sweep(link) { Threads = 4 }.Run());
    }
}
