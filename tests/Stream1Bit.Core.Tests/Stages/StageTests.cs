using System.Numerics;
using CsCheck;
using MathNet.Numerics;

namespace Stream1Bit.Core.Tests;

public sealed class StageTests
{
    [Fact]
    public void The_precoder_is_the_library_SVD_with_the_phase_rule() =>
        Gen.Select(Gen.Int[3, 20], Gen.Int[3, 20], Gen.Int[-9, 3], Gen.Int).Holds(
            (rx, tx, exponent, seed) =>
            {
                ComplexMatrix h = Bench.RandomMatrix(rx, tx, seed), w = Precoder.Svd(h.Scale(Math.Pow(10, exponent)), 3);
                var right = h.ToMathNet().Svd().VT.ConjugateTranspose();
                for (int stream = 0; stream < 3; stream++)
                {
                    var column = right.Column(stream);
                    Complex anchor = column.First(entry => entry.Magnitude >= column.InfinityNorm() / 2);
                    var rotated = column * (Complex.Conjugate(anchor) / anchor.Magnitude);
                    Expect.Near(0, (rotated - w.ToMathNet().Column(stream)).L2Norm(), 1e-9);
                }
            });

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void The_precoder_stays_orthonormal_beyond_the_rank(int rank)
    {
        ComplexMatrix h = Bench.RandomMatrix(6, 1, 1).Times(Bench.RandomMatrix(1, 9, 2)).Scale(rank);
        ComplexMatrix gram = Precoder.Svd(h, 4).Adjoint().Gram();
        Assert.Equal(rank, new Eigenmodes(h).Rank);
        Assert.All(
            Enumerable.Range(0, 16), i => Expect.Near(i / 4 == i % 4 ? Complex.One : Complex.Zero, gram.Entries[i], 1e-12));
    }

    [Fact]
    public void The_DAC_keeps_signs_at_unit_norm_and_zero_is_positive()
    {
        var tile = new SignalTile(2) { [0, 0] = new(-3, 1e-30), [1, 0] = new(0.0, -0.0) };
        OneBitDac.Apply(tile);
        Assert.Equal([new(-0.5, 0.5), new(0.5, 0.5)], tile.Vector(0));
    }

    [Fact]
    public void The_emulated_stages_give_the_mean_and_covariance_of_the_model()
    {
        const int Tiles = 2000, Count = Tiles * SignalTile.Width;
        var model = LinkModel.WithSvdPrecoder(Bench.RandomMatrix(3, 11, 1), 2, Constellation.Qam16, snrDb: 10, ditherDbm: 20);
        var options = new LinkOptions { Tx = 11, Rx = 3, Streams = 2, Detectors = [DetectorKind.Blmmse] };
        (var state, var path) = (new ChannelState(options, model), new SignalPath(options));
        byte[] indices = [.. Enumerable.Repeat<byte[]>([5, 14], SignalTile.Width).SelectMany(pair => pair)];
        var expected = HypothesisStatistics.Of(model, [5, 14]);
        (double[] y, double[] sums, double[] products) = (new double[6], new double[6], new double[36]);
        for (int position = 0; position < Count; position++)
        {
            if (position % SignalTile.Width == 0)
            {
                path.Transmitted.MoveTo(position, SignalTile.Width);
                state.Transmitter.Transmit(indices, path.Transmitted);
                path.Propagate(new(model.Channel, model.SnrDb, options.Seed));
            }

            path.Received.CopyVector(position % SignalTile.Width, y);
            for (int i = 0; i < 36; i++)
            {
                sums[i / 6] += y[i / 6] / 6;
                products[i] += (y[i / 6] - expected.Mean[i / 6]) * (y[i % 6] - expected.Mean[i % 6]);
            }
        }

        for (int i = 0; i < 36; i++)
        {
            double scale = Math.Sqrt(expected.Covariance(i / 6, i / 6) * expected.Covariance(i % 6, i % 6));
            double meanTolerance = Expect.Sigmas * Math.Sqrt(expected.Covariance(i / 6, i / 6) / Count);
            Expect.Near(expected.Mean[i / 6], sums[i / 6] / Count, meanTolerance, "mean");
            double tolerance = Expect.Sigmas * scale * Math.Sqrt(2.0 / Count);
            Expect.Near(expected.Covariance(i / 6, i % 6), products[i] / Count, tolerance, "covariance");
        }
    }

    [Theory]
    [InlineData(30)]
    [InlineData(90)]
    public void Scatterers_give_unit_power_and_the_correlation_of_their_spread(double spread)
    {
        ComplexMatrix[] channels =
            [.. Enumerable.Range(0, 3000).Select(index => new ScattererChannel(20, spread).Draw(3, 3, 1, index))];
        static double Correlation(double angle) => Math.Cos(2 * Math.PI * double.SinPi(angle / 180));
        double expected = Integrate.OnClosedInterval(Correlation, -spread / 2, spread / 2) / spread;
        foreach ((int m, int n, double correlation) in new[] { (0, 0, 1), (2, 0, expected), (0, 2, expected) })
        {
            (double mean, double error) = Expect.MeanOf([.. channels.Select(h => (h[0, 0] * Complex.Conjugate(h[m, n])).Real)]);
            Expect.Near(correlation, mean, Expect.Sigmas * error);
        }
    }

    [Theory]
    [InlineData(1, 1.596)]
    [InlineData(3, 0.586)]
    [InlineData(8, 0.03076)]
    public void The_ADC_is_mid_rise_and_counts_what_it_clips(int bits, double stepInRms)
    {
        SignalTile input = Bench.Noise(5), output = Bench.Noise(5);
        output.MoveTo(0, 41);
        var adc = new Adc(bits, Enumerable.Repeat(0.5, 5));
        int clipped = adc.Apply(output);

        (double step, int levels) = (stepInRms * 0.5, 1 << (bits - 1));
        double Quantise(double x) => (Math.Clamp(Math.Floor(x / step), -levels, levels - 1) + 0.5) * step;
        Complex[] samples = [.. Enumerable.Range(0, 41).SelectMany(input.Vector)];
        Assert.Equal(samples.SelectMany(x => new[] { x.Real, x.Imaginary }).Count(x => Math.Abs(x) > levels * step), clipped);
        Assert.All(
            samples.Zip(Enumerable.Range(0, 41).SelectMany(output.Vector)),
            pair => Expect.Near(new Complex(Quantise(pair.First.Real), Quantise(pair.First.Imaginary)), pair.Second, 1e-6));
    }

    [Fact]
    public void The_error_counter_matches_a_plain_count() => Gen.Select(Gen.Int[1, 5], Gen.Int[0, 90], Gen.Int).Holds(
        (streams, vectors, seed) =>
        {
            var random = new Random(seed);
            byte[] sent = [.. Enumerable.Range(0, streams * vectors).Select(_ => (byte)random.Next(64))];
            byte[] decided = [.. sent.Select(index => random.Next(4) == 0 ? (byte)random.Next(64) : index)];
            int[] wrong = [.. sent.Zip(decided, (a, b) => int.PopCount(a ^ b))];
            var counter = new ErrorCounter(streams, Constellation.Qam64);
            counter.Count(sent, decided);

            var total = new ErrorCounts(sent.Length, wrong.Count(bits => bits > 0), 6 * sent.Length, wrong.Sum());
            int squared = wrong.Chunk(streams).Sum(vector => vector.Sum() * vector.Sum());
            Assert.Equal(total with { SquaredBitErrors = squared }, counter.Total);
            Assert.Equal(wrong.Where((_, i) => i % streams == streams - 1).Sum(), counter.ByStream[^1].BitErrors);
        });

    [Fact]
    public void The_interval_is_Wilsons_widened_for_bursts()
    {
        (double low, double high) = new ErrorCounts(25, 10, 100, 10).BerInterval!.Value;
        Expect.Near(0.0552, low, 1e-4);
        Expect.Near(0.1744, high, 1e-4);
        Assert.Equal((low, high), new ErrorCounts(100, 10, 400, 40) { SquaredBitErrors = 160 }.BerInterval);
        Expect.Near(3.84e-10, new ErrorCounts(1, 0, 10_000_000_000, 0).BerInterval!.Value.High, 1e-12);
        Assert.Null(default(ErrorCounts).BerInterval);
    }
}
