namespace Stream1Bit.Core.Tests;

/// <summary>What <c>ml</c> does where its bound rules out next to nothing.</summary>
public sealed class DenseScanTests
{
    [Fact]
    public void The_scan_and_single_metrics_agree_with_the_plain_statistics() => RandomLink.Any.Holds(link =>
    {
        LinkModel model = link.Model();
        SignalTile received = Bench.Transmit(model, link.Seed, count: 11).Received;
        int entries = model.DitherVariance > 0 ? model.Hypotheses / 4 : model.Hypotheses;
        var table = new ExactTable(model, entries, spareBytes: link.Seed % 3 == 0 ? 2000 : long.MaxValue);
        var winners = new Winners(new Winners.Entry[SignalTile.Width]);
        Simd.Run(new DenseScan<Winners>(table, received, 0b101_1111_1111, margin: 0, winners));
        byte[] expected = new ExhaustiveMlDetector(model).Decide(received, link.Streams), indices = new byte[link.Streams];
        double[] projected = new double[table.Size];
        Assert.Equal(double.PositiveInfinity, winners[9].Metric);
        foreach (int vector in (int[])[0, 1, 2, 3, 4, 5, 6, 7, 8, 10])
        {
            double Plain(ReadOnlySpan<byte> sent) => HypothesisStatistics.Of(model, sent).Metric(received.Vector(vector));
            model.Constellation.SplitHypothesis(winners[vector].Hypothesis, indices);
            Expect.Near(Plain(expected.AsSpan(vector * link.Streams, link.Streams)), Plain(indices), 1e-6);
            table.Project(received, vector, projected);
            Expect.Near(winners[vector].Metric, table.Metric(projected, winners[vector].Hypothesis), 1e-6);
        }
    }, count: 25);

    /// <summary>Counts the work, since a time would depend on the machine: a scan's worth is what the tree may spend.</summary>
    [Theory]
    [InlineData(-95, 16)]
    [InlineData(-40, 16)]
    [InlineData(-60, 3)]
    public void Under_the_noise_the_tree_gives_up_and_the_decisions_stay_exact(double snrDb, int rx)
    {
        var model = LinkModel.WithSvdPrecoder(new ScattererChannel().Draw(rx, 128, 1, 0), 3, Constellation.Qam16, snrDb, 2);
        SignalTile received = Bench.Transmit(model, seed: 1).Received;
        (var detector, int[] scored, bool[] scanned) = (new MlDetector(model), new int[received.Count], new bool[received.Count]);
        detector.Search(received, margin: 40, new Tally(scored, scanned));
        Assert.All(scanned, Assert.True);
        Assert.All(scored, count => Assert.InRange(count, 1, 2 * model.Hypotheses / 3));
        byte[] fast = detector.Decide(received, 3), plain = new ExhaustiveMlDetector(model).Decide(received, 3);
        for (int vector = 0; vector < received.Count; vector++)
        {
            double Metric(byte[] all) =>
                HypothesisStatistics.Of(model, all.AsSpan(3 * vector, 3)).Metric(received.Vector(vector));
            Expect.Near(Metric(plain), Metric(fast), 0.01);
        }
    }

    [Theory]
    [InlineData(-18)]
    [InlineData(-24)]
    [InlineData(-30)]
    public void Whether_a_vector_is_scanned_does_not_depend_on_those_beside_it(double snrDb)
    {
        LinkModel model = Bench.PaperLink(3, snrDb);
        var detector = new MlDetector(model);
        float[] Llrs(long position, int count)
        {
            float[] llrs = new float[12 * count];
            detector.ComputeLlrs(Bench.Transmit(model, seed: 1, position, count).Received, clip: 1, llrs);
            return llrs;
        }

        Assert.Equal(Llrs(0, 64), Enumerable.Range(0, 64).SelectMany(position => Llrs(position, 1)));
    }

    [Fact]
    public void Every_detector_can_be_abandoned_within_a_tile()
    {
        LinkModel model = Bench.PaperLink(3, snrDb: -60);
        SignalTile received = Bench.Transmit(model, seed: 1).Received;
        LinkOptions[] links =
            [.. DetectorKind.BuiltIn.Except([DetectorKind.Blmmse]).Select(kind => new LinkOptions { Detectors = [kind] })];
        foreach (LinkOptions link in links.Concat(
            [new() { AdcBits = 1 }, new() { AdcBits = 1, Detectors = [DetectorKind.MlExhaustive] }]))
        {
            IDetector detector = link.Detectors[0].Prepare(new(model, link.DetectorSettings, spareBytes: 0));
            Checkpoints.Handler = () => throw new OperationCanceledException();
            try
            {
                Assert.Throws<OperationCanceledException>(() => detector.Decide(received, 3));
            }
            finally
            {
                Checkpoints.Handler = null;
            }
        }
    }

    private readonly struct Tally(int[] scoredByTree, bool[] scanned) : IScoreSink
    {
        public void Add(int vector, int hypothesis, double metric) => scoredByTree[vector] += scanned[vector] ? 0 : 1;

        public void Forget(int vector) => scanned[vector] = true;

        public double Ceiling(int vector) => double.PositiveInfinity;
    }
}
