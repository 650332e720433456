using System.Numerics;

namespace Stream1Bit.Core.Tests;

/// <summary>The LLRs that feed the decoder, against their plain definitions.</summary>
public sealed class SoftOutputTests
{
    [Fact]
    public void One_search_gives_the_decisions_and_the_llrs_of_two() => RandomLink.Any.Holds(
        link =>
        {
            LinkModel model = link.Model();
            SignalTile received = Bench.Transmit(model, link.Seed, count: 33).Received;
            var detector = new MlDetector(model);
            (byte[] indices, float[] llrs) = Soft(detector, model, received);
            float[] plain = new float[llrs.Length];
            new ExhaustiveMlDetector(model).ComputeLlrs(received, SoftOutput.SearchClip, plain);
            const float Clip = SoftOutput.SearchClip;
            Assert.All(plain.Zip(llrs), pair => Expect.Near(pair.First, Math.Clamp(pair.Second, -Clip, Clip), 0.01));
            Assert.All(llrs, llr => Assert.True(Math.Abs(llr) is < Clip or 7, $"{llr} is clipped, but not raised"));
            byte[] alone = detector.Decide(received, link.Streams);
            for (int vector = 0; vector < received.Count; vector++)
            {
                double Metric(byte[] all) =>
                    HypothesisStatistics.Of(model, all.AsSpan(vector * link.Streams, link.Streams))
                        .Metric(received.Vector(vector));
                Expect.Near(Metric(alone), Metric(indices), 0.01 + 1e-5 * Math.Abs(Metric(alone)));
            }
        },
        count: 25);

    [Fact]
    public void The_demapper_gives_the_difference_of_the_least_distances_over_the_variance()
    {
        double[] gains = [0.9, 0.4, 1], variances = [0.05, 0.3, 0.002];
        SignalTile estimates = Bench.Noise(3);
        foreach (Constellation constellation in Constellation.All)
        {
            int bits = constellation.BitsPerSymbol;
            float[] llrs = new float[37 * 3 * bits];
            new AxisDemapper(constellation, gains, variances).Demap(estimates.Rails, 37, 20, llrs);
            for (int i = 0; i < llrs.Length; i++)
            {
                (int vector, int stream, int bit) = (i / (3 * bits), i / bits % 3, i % bits);
                double Least(int value) => constellation.Points.ToArray()
                    .Where((_, index) => (index >> (bits - 1 - bit) & 1) == value)
                    .Min(point => Math.Pow(Complex.Abs(estimates[stream, vector] - gains[stream] * point), 2));
                Expect.Near(Math.Clamp((Least(1) - Least(0)) / variances[stream], -20, 20), llrs[i], 0.005);
            }
        }
    }

    [Fact]
    public void Unscrambling_flips_the_llrs_of_the_masks_ones()
    {
        foreach (Constellation constellation in Constellation.All)
        {
            (int bits, var scrambler) = (constellation.BitsPerSymbol, new BlockScrambler(new(3, constellation)));
            byte[] masks = new byte[3 * 7];
            scrambler.FillMasks(1L << 41, masks);
            float[] llrs = [.. Enumerable.Range(1, masks.Length * bits).Select(i => (float)i)], flipped = new float[llrs.Length];
            scrambler.Unscramble(llrs, masks, flipped);
            Assert.Contains(masks, mask => mask != 0);
            Assert.Equal(llrs.Select((llr, i) => (masks[i / bits] >> (bits - 1 - i % bits) & 1) == 0 ? llr : -llr), flipped);
        }
    }

    /// <summary>A hard decision that is wrong a share p of the time holds 1 − h(p) bits. LLRs worth having hold more.</summary>
    [Theory]
    [InlineData("shared-dither", null)]
    [InlineData("near-ml", null)]
    [InlineData("blmmse", null)]
    [InlineData("ml", null)]
    [InlineData("ml", 1)]
    public void Every_detectors_llrs_say_more_than_its_decisions(string name, int? adcBits)
    {
        var link = new LinkOptions { Streams = 2, SnrDb = -12, AdcBits = adcBits, Detectors = [DetectorKind.Parse(name)] };
        ChannelState state = ChannelPreparer.Draw(link, 0, 0)();
        List<double> signed = [];
        for (int position = 0; position < 40 * SignalTile.Width; position += SignalTile.Width)
        {
            (byte[] sent, SignalTile received) = Bench.Transmit(state.Believed, link.Seed, position);
            state.Adc?.Apply(received);
            (byte[] indices, float[] llrs) = Soft(state.Detectors[0], state.Model, received);
            Assert.Equal(state.Detectors[0].Decide(received, 2), indices);
            signed.AddRange(llrs.Select((llr, i) => (sent[i / 4] >> (3 - i % 4) & 1) == 0 ? llr : -(double)llr));
        }

        double wrong = signed.Count(llr => llr < 0) / (double)signed.Count;
        (double lost, double error) = Expect.MeanOf([.. signed.Select(llr => Math.Log2(1 + Math.Exp(-llr)))]);
        Assert.True(lost + 3 * error < -wrong * Math.Log2(wrong) - (1 - wrong) * Math.Log2(1 - wrong), $"{lost} at {wrong}");
    }

    private static (byte[] Indices, float[] Llrs) Soft(IDetector detector, LinkModel model, SignalTile received)
    {
        (byte[] indices, float[] llrs) =
            (new byte[received.Count * model.Streams], new float[received.Count * model.Mcs.BitsPerVector]);
        SoftOutput.Detect(detector, model.Mcs, received, indices, llrs);
        return (indices, llrs);
    }
}
