using System.Numerics;
using System.Text.Json.Nodes;

namespace Stream1Bit.Core.Tests;

/// <summary>Both linearisations against an independent NumPy model.</summary>
public sealed class SmallLinkTests
{
    private const double Tolerance = 1e-9;

    private static readonly JsonNode Golden = JsonNode.Parse(File.ReadAllText(TestData.At("golden", "small-link.json")))!;
    private static readonly LinkModel Model = new(
        Matrix(Golden["channel"]),
        Matrix(Golden["precoder"]),
        Constellation.Qam16,
        (double)Golden["snr_db"]!,
        (double)Golden["dither_dbm"]!);

    [Fact]
    public void The_precoder_and_the_Bussgang_linearisation_match()
    {
        var bussgang = new BussgangLinearization(Model);
        AssertSame(Model.Precoder, Precoder.Svd(Model.Channel, Model.Streams));
        AssertSame(Matrix(Golden["blmmse_combiner"]), bussgang.Combiner);
        AssertSame(Numbers(Golden["bussgang_gain"]), bussgang.Gain);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void The_statistics_match_by_both_routes(int index)
    {
        JsonNode expected = Golden["hypotheses"]![index]!;
        byte[] indices = [.. Numbers(expected["labels"]).Select(index => (byte)index)];
        var linearization = new LmmseLinearization(Model, indices);
        AssertSame(Matrix(expected["cross_correlation"]), linearization.CrossCorrelation);
        AssertSame(Matrix(expected["lmmse_matrix"]), linearization.Matrix);

        ComplexMatrix received = Matrix(Golden["received"]);
        HypothesisStatistics[] routes = [HypothesisStatistics.Of(Model, indices), linearization.ReceivedStatistics()];
        foreach (HypothesisStatistics statistics in routes)
        {
            AssertSame(Numbers(expected["mean"]), statistics.Mean);
            AssertSame(
                Numbers(expected["covariance"]), [.. Enumerable.Range(0, 36).Select(i => statistics.Covariance(i / 6, i % 6))]);
            AssertSame(
                Numbers(expected["metrics"]),
                [.. Enumerable.Range(0, received.Rows).Select(row => statistics.Metric(received.Row(row)))]);
        }
    }

    [Fact]
    public void The_exhaustive_search_minimises_that_metric()
    {
        SignalTile received = Bench.Transmit(Model, seed: 1).Received;
        byte[][] hypotheses = [.. Enumerable.Range(0, 256).Select(number => new[] { (byte)(number / 16), (byte)(number % 16) })];
        HypothesisStatistics[] statistics = [.. hypotheses.Select(indices => HypothesisStatistics.Of(Model, indices))];
        Assert.Equal(
            Enumerable.Range(0, received.Count)
                .SelectMany(vector => hypotheses.Zip(statistics).MinBy(h => h.Second.Metric(received.Vector(vector))).First),
            new ExhaustiveMlDetector(Model).Decide(received, 2));
    }

    private static double[] Numbers(JsonNode? node) => node is JsonArray array ? [.. array.SelectMany(Numbers)] : [(double)node!];

    private static ComplexMatrix Matrix(JsonNode? node)
    {
        Complex[] entries = [.. Numbers(node!["re"]).Zip(Numbers(node["im"]), (real, imaginary) => new Complex(real, imaginary))];
        return new(node["re"]!.AsArray().Count, entries.Length / node["re"]!.AsArray().Count, entries);
    }

    private static void AssertSame(IReadOnlyList<double> expected, IReadOnlyList<double> actual) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= Tolerance);

    private static void AssertSame(ComplexMatrix expected, ComplexMatrix actual) =>
        Assert.Equal(expected.Entries.ToArray(), actual.Entries.ToArray(), (a, b) => (a - b).Magnitude <= Tolerance);
}
