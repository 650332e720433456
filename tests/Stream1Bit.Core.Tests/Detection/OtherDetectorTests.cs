using System.Numerics;

namespace Stream1Bit.Core.Tests;

public sealed class OtherDetectorTests
{
    [Fact]
    public void Blmmse_slices_the_combiners_output() => RandomLink.Any.Holds(link =>
    {
        LinkModel model = link.Model();
        SignalTile received = Bench.Transmit(model, link.Seed, count: 19).Received;
        ComplexMatrix adjoint = new BussgangLinearization(model).Combiner.Adjoint();
        Complex[] points = model.Constellation.Points.ToArray();
        byte[] decided = new BlmmseDetector(model).Decide(received, model.Streams);
        for (int i = 0; i < decided.Length; i++)
        {
            Complex estimate = adjoint.Times(new(model.Rx, 1, received.Vector(i / model.Streams)))[i % model.Streams, 0];
            Expect.Near(points.Min(point => (point - estimate).Magnitude), (points[decided[i]] - estimate).Magnitude, 1e-3);
        }
    });

    [Fact]
    public void Blmmse_llrs_are_the_max_log_of_a_biased_Gaussian_estimate()
    {
        LinkModel model = Bench.PaperLink(2, ditherDbm: 12);
        var bussgang = new BussgangLinearization(model);
        var detector = new BlmmseDetector(model);
        var estimates = new SignalTile(2);
        (SignalTile received, float[] llrs) = (Bench.Transmit(model, seed: 1).Received, new float[SignalTile.Width * 8]);
        detector.Estimate(received, estimates);
        detector.ComputeLlrs(received, 20, llrs);
        ComplexMatrix gains = bussgang.Combiner.Adjoint().Times(bussgang.Response);
        for (int i = 0; i < llrs.Length; i++)
        {
            (double bias, Complex estimate) = (gains[i / 4 % 2, i / 4 % 2].Real, estimates[i / 4 % 2, i / 8]);
            double Least(int bit) => Enumerable.Range(0, 16).Where(index => (index >> (3 - i % 4) & 1) == bit)
                .Min(index => Math.Pow((estimate - bias * model.Constellation.Points[index]).Magnitude, 2) / (bias * (1 - bias)));
            Expect.Near(Math.Clamp(Least(1) - Least(0), -20, 20), llrs[i], 1e-4);
        }
    }

    [Fact]
    public void The_sign_detector_matches_its_double_precision_oracle()
    {
        LinkModel model = Bench.PaperLink(2, ditherDbm: 8);
        SignalTile received = Bench.Transmit(model, seed: 1).Received;
        float[] fast = new float[64 * 8], plain = new float[64 * 8];
        SignMlDetector detector = new(model, inDouble: false), oracle = new(model, inDouble: true);
        detector.ComputeLlrs(received, 20, fast);
        oracle.ComputeLlrs(received, 20, plain);
        Assert.All(plain.Zip(fast), pair => Expect.Near(pair.First, pair.Second, 1e-3));
        Assert.Equal(oracle.Decide(received, 2), detector.Decide(received, 2));
    }

    [Fact]
    public void Shared_dither_finds_what_a_plain_search_of_exact_DAC_outputs_finds()
    {
        // With QPSK on one stream in heavy dither every hypothesis is on the list.
        var model = LinkModel.WithSvdPrecoder(Bench.RandomMatrix(3, 9, 1), 1, Constellation.Qpsk, snrDb: 0, ditherDbm: 30);
        SignalTile received = Bench.Transmit(model, seed: 7, position: 1000).Received;
        double Distance(int vector, int index)
        {
            var dither = new RandomStream(7, RandomPurpose.Dither, 1000 + vector);
            var output = new ComplexMatrix(9, 1, (n, _) =>
                model.Precoder[n, 0] * model.Constellation.Points[index] + dither.NextNormalPair() * Math.Sqrt(0.5) is var x
                    ? new Complex(Math.Sign(x.Real), Math.Sign(x.Imaginary)) / Math.Sqrt(18) : 0);
            return model.Channel.Times(output).Entries.ToArray().Zip(received.Vector(vector))
                .Sum(pair => Math.Pow((pair.First - pair.Second).Magnitude, 2));
        }

        Assert.Equal(
            Enumerable.Range(0, received.Count)
                .Select(vector => (byte)Enumerable.Range(0, 4).MinBy(index => Distance(vector, index))),
            new SharedDitherDetector(model, new(model), seed: 7).Decide(received, 1));
    }

    [Fact]
    public void Near_ml_gives_valid_labels_on_any_link_and_list_size() => RandomLink.Any.Holds(link =>
    {
        LinkModel model = link.Model();
        SignalTile received = Bench.Transmit(model, link.Seed, count: 9).Received;
        byte[] decided = new NearMlDetector(model, new(model), 1 + (link.Seed & 31)).Decide(received, model.Streams);
        Assert.All(decided, index => Assert.InRange(index, 0, model.Constellation.Size - 1));
    });
}
