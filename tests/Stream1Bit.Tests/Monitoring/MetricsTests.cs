using System.Diagnostics;
using System.Text;
using Stream1Bit.Dashboard;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Tests.Monitoring;

public sealed class MetricsTests
{
    [SkippableFact]
    public async Task Promtool_accepts_the_metrics()
    {
        var start = new ProcessStartInfo(Installed.Program("promtool"), ["check", "metrics"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        await using ServedLink served = await ServedLink.StartBridgeAsync();
        using Process promtool = Process.Start(start)!;
        await promtool.StandardInput.WriteAsync(await served.Http.GetStringAsync("metrics"));
        promtool.StandardInput.Close();
        Outcome verdict = await promtool.FinishAsync();
        Assert.True(verdict.ExitCode == 0, verdict.Out + verdict.Err);
    }

    [Fact]
    public async Task Two_links_keep_their_metrics_apart()
    {
        await using ServedLink first = await ServedLink.StartAsync(vectors: 1000);
        await using ServedLink second = await ServedLink.StartAsync(vectors: 700);
        foreach (ServedLink served in new[] { first, second })
        {
            LinkSnapshot final = served.Link.Latest;
            string[] lines = (await served.Http.GetStringAsync("metrics")).Split('\n');
            Assert.Contains($"stream1bit_vectors_total {final.Vectors}", lines);
            Assert.Contains($"stream1bit_bit_errors_total{{detector=\"ml\"}} {final.Detectors[0].Total.BitErrors}", lines);
        }
    }

    [Fact]
    public async Task Only_a_coded_link_has_the_codes_metrics()
    {
        await using ServedLink plain = await ServedLink.StartAsync(vectors: 1000);
        await using ServedLink coded = await ServedLink.StartAsync(vectors: 3000, codeRate: 0.9);
        CodedCounts counts = coded.Link.Latest.Detectors[0].Coded!.Total;
        string metrics = await coded.Http.GetStringAsync("metrics");

        Assert.Contains("stream1bit_blocks_total{detector=\"ml\"} 2\n", metrics);
        Assert.Contains($"stream1bit_decoded_bit_comparisons_total{{detector=\"ml\"}} {counts.Bits}\n", metrics);
        Assert.Contains($"stream1bit_goodput_bytes_total {counts.GoodBits / 8}\n", metrics);
        Assert.Contains("stage=\"decode\"", metrics);
        Assert.DoesNotMatch(
            "_block|_goodput|_packet|_errored|_decoded|\"(en|de)code\"", await plain.Http.GetStringAsync("metrics"));
    }

    [Fact]
    public async Task The_links_own_rate_stands_beside_the_processing_rate()
    {
        var snapshot = new LinkSnapshot
        {
            RecentVectorsPerSecond = 500,
            SymbolRate = 1000,
            RecentLinkBitsPerSecond = 12_000,
            LossOfSignalSeconds = 2.5,
        };
        using var metrics = new LinkMetrics(() => snapshot);
        using var export = new PrometheusExport(metrics.Meter);
        string text = Encoding.UTF8.GetString(await export.ScrapeAsync());
        Assert.All(
            ["vectors_per_second 500", "symbol_rate_hertz 1000", "link_bytes_per_second 1500",
                "loss_of_signal_seconds_total 2.5"],
            line => Assert.Contains($"\nstream1bit_{line}\n", text));
    }

    [Fact]
    public async Task Counters_are_exact_past_32_bits_and_ignore_a_reset()
    {
        var snapshot = new LinkSnapshot { Vectors = (1L << 40) + 1, VectorsSinceReset = 5, Resets = 1 };
        using var metrics = new LinkMetrics(() => snapshot);
        using var export = new PrometheusExport(metrics.Meter);
        Assert.Contains("stream1bit_vectors_total 1099511627777\n", Encoding.UTF8.GetString(await export.ScrapeAsync()));
    }
}
