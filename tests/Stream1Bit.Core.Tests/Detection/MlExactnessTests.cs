using System.Numerics;

namespace Stream1Bit.Core.Tests;

/// <summary>The pruned float32 search against the plain double-precision one.</summary>
public sealed class MlExactnessTests
{
    /// <summary>Set STREAM1BIT_CASES for a longer hunt.</summary>
    private static readonly int Cases = Quantity.Count("cases", Environment.GetEnvironmentVariable("STREAM1BIT_CASES") ?? "200");

    [Fact]
    public void Decisions_match_on_random_links_and_far_off_vectors() => RandomLink.Any.Holds(
        link =>
        {
            LinkModel model = link.Model();
            SignalTile received = Bench.Transmit(model, link.Seed, count: 61).Received;
            SignalTile noise = Bench.Noise(link.Rx, seed: link.Seed);
            for (int i = 40 * link.Rx; i < received.Count * link.Rx; i++)
            {
                // The last vectors are silent, far too weak, far too strong, or buried in noise.
                (int vector, int m) = Math.DivRem(i, link.Rx);
                double scale = vector == 40 ? 0 : Math.Pow(10, (vector - 44) % 9 / 2.0);
                received[m, vector] = vector < 53 ? received[m, vector] * scale : received[m, vector] + noise[m, vector] * scale;
            }

            AssertSameDecisions(model, new MlDetector(model), new ExhaustiveMlDetector(model), received);
        },
        Cases);

    [Theory]
    [InlineData(5, 2)]
    [InlineData(5, 30)]
    [InlineData(-10, 2)]
    [InlineData(40, -10)]
    [InlineData(40, 25)]
    [InlineData(20, GaussianDither.Off)]
    public void Decisions_match_on_the_papers_link(double snrDb, double ditherDbm)
    {
        LinkModel model = Bench.PaperLink(3, snrDb, ditherDbm);
        (var fast, var plain) = (new MlDetector(model), new ExhaustiveMlDetector(model));
        for (int tile = 0; tile < 8; tile++)
        {
            AssertSameDecisions(model, fast, plain, Bench.Transmit(model, seed: 1, tile * SignalTile.Width).Received);
        }
    }

    [Fact]
    public void Llrs_match_the_exhaustive_search_up_to_the_clip() => RandomLink.Any.Holds(link =>
    {
        LinkModel model = link.Model();
        SignalTile received = Bench.Transmit(model, link.Seed, count: 33).Received;
        float[] fast = Llrs(new MlDetector(model), model, received);
        float[] plain = Llrs(new ExhaustiveMlDetector(model), model, received);
        Assert.All(plain.Zip(fast), pair => Expect.Near(pair.First, pair.Second, 0.01));
    });

    [Fact]
    public void Llrs_are_half_the_metric_difference_and_positive_for_a_zero()
    {
        LinkModel model = Bench.PaperLink(1, ditherDbm: 15);
        SignalTile received = Bench.Transmit(model, seed: 1).Received;
        float[] llrs = Llrs(new MlDetector(model), model, received);
        HypothesisStatistics[] statistics =
            [.. Enumerable.Range(0, 16).Select(index => HypothesisStatistics.Of(model, [(byte)index]))];
        for (int i = 0; i < llrs.Length; i++)
        {
            double Least(int bit) => statistics
                .Where((_, index) => (index >> (3 - i % 4) & 1) == bit)
                .Min(h => h.Metric(received.Vector(i / 4)));
            Expect.Near(Math.Clamp((Least(1) - Least(0)) / 2, -Frame.LlrClip, Frame.LlrClip), llrs[i], 0.01);
        }
    }

    [Theory]
    [InlineData(5)]
    [InlineData(40)]
    public void Without_dither_a_tie_goes_to_the_lowest_label(double snrDb)
    {
        // 1 + j and 3 + 3j, labels 0 and 3, have the same signs on every antenna; likewise in each quadrant.
        LinkModel model = Bench.PaperLink(1, snrDb + 10, GaussianDither.Off);
        (byte[] sent, SignalTile received) = Bench.Transmit(model, seed: 1);
        byte[] expected = [.. sent.Select(index => (byte)(index % 4 == 3 ? index - 3 : index))];
        Assert.NotEqual(sent, expected);
        Assert.Equal(expected, new MlDetector(model).Decide(received, 1));
        Assert.Equal(expected, new ExhaustiveMlDetector(model).Decide(received, 1));
    }

    [Theory]
    [InlineData(float.NaN)]
    [InlineData(float.PositiveInfinity)]
    [InlineData(-3e38f)]
    public void A_bad_sample_spoils_only_its_own_vector(float bad)
    {
        LinkModel model = Bench.PaperLink(2);
        foreach (DetectorKind kind in DetectorKind.BuiltIn)
        {
            IDetector detector = kind.Prepare(new(model, new(model.Tx, model.Rx, model.Mcs), spareBytes: 0));
            SignalTile received = Bench.Transmit(model, seed: 1).Received;
            byte[] clean = detector.Decide(received, 2);
            received[3, 0] = new Complex(bad, 1);
            byte[] spoilt = detector.Decide(received, 2);
            Assert.Equal(clean[2..], spoilt[2..]);
            Assert.All(spoilt[..2], index => Assert.InRange(index, 0, 15));
            if (detector is ISoftDetector soft)
            {
                Assert.All(Llrs(soft, model, received), llr => Assert.InRange(llr, -Frame.LlrClip, Frame.LlrClip));
            }
        }
    }

    private static float[] Llrs(ISoftDetector detector, LinkModel model, SignalTile received)
    {
        float[] llrs = new float[received.Count * model.Streams * model.Constellation.BitsPerSymbol];
        detector.ComputeLlrs(received, Frame.LlrClip, llrs);
        return llrs;
    }

    private static void AssertSameDecisions(LinkModel model, MlDetector fast, ExhaustiveMlDetector plain, SignalTile received)
    {
        byte[][] decided = [.. fast.Decide(received, model.Streams).Chunk(model.Streams)];
        byte[][] expected = [.. plain.Decide(received, model.Streams).Chunk(model.Streams)];
        var vectors = Enumerable.Range(0, received.Count);
        foreach (int vector in vectors.Where(vector => !decided[vector].SequenceEqual(expected[vector])))
        {
            double best = HypothesisStatistics.Of(model, expected[vector]).Metric(received.Vector(vector));
            double chosen = HypothesisStatistics.Of(model, decided[vector]).Metric(received.Vector(vector));
            Expect.Near(best, chosen, 0.01 + 1e-5 * Math.Abs(best), $"vector {vector}");
        }
    }
}
