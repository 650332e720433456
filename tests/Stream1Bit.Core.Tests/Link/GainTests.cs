namespace Stream1Bit.Core.Tests;

/// <summary>
/// What each step past the paper gains or costs. Both sides of a comparison see the same channels, and a claim
/// fails only when it is out by four standard errors of the paired difference.
/// </summary>
public sealed class GainTests
{
    private const int Channels = 24, Vectors = 10_000;

    private static readonly LinkOptions TwoStreams = new() { Streams = 2, DitherDbm = 3 };
    private static readonly Lazy<double[]> Ideal = new(() => Ser(TwoStreams));

    [Theory]
    [InlineData(2, 3, 100)]
    [InlineData(3, 2, 10)]
    public void Shared_dither_beats_ml(int streams, double ditherDbm, double factor)
    {
        double[][] ser = Bench.SerByChannel(
            new() { Streams = streams, DitherDbm = ditherDbm, Detectors = [DetectorKind.SharedDither, DetectorKind.Ml] },
            Channels,
            Vectors);
        AssertAtMost(ser[0], 1 / factor, ser[1]);
    }

    [Theory]
    [InlineData(6, 1.3)]
    [InlineData(4, 3)]
    public void A_coarse_ADC_costs_little(int bits, double factor) =>
        AssertAtMost(Ser(TwoStreams with { AdcBits = bits }), factor, Ideal.Value);

    [Fact]
    public void One_bit_at_both_ends_still_works() =>
        AssertAtMost(
            Ser(new() { Streams = 1, Rx = 64, DitherDbm = 8, AdcBits = 1 }, 2000), 5e-2, [.. Enumerable.Repeat(1.0, Channels)]);

    [Fact]
    public void Pilots_cost_less_than_two_and_a_half_times() =>
        AssertAtMost(Ser(TwoStreams with { Pilots = 512 }), 2.5, Ideal.Value);

    [Theory]
    [InlineData(0, 1e-4)]
    [InlineData(512, -1e-4)]
    public void A_tracked_carrier_offset_costs_less_than_twice(int pilots, double cfo) =>
        AssertAtMost(Ser(TwoStreams with { Pilots = pilots, Cfo = cfo }), 2, Ser(TwoStreams with { Pilots = pilots }));

    [Fact]
    public void Near_ml_is_close_to_ml()
    {
        double[][] ser = Bench.SerByChannel(new() { Detectors = [DetectorKind.NearMl, DetectorKind.Ml] }, Channels, 3000);
        AssertAtMost(ser[0], 1.5, ser[1]);
    }

    [Fact]
    public void Near_ml_beats_blmmse_on_six_streams_and_a_longer_list_helps()
    {
        var options = new LinkOptions
        {
            Streams = 6,
            Rx = 64,
            DitherDbm = -3,
            Detectors = [DetectorKind.NearMl, DetectorKind.Blmmse],
        };
        double[][] ser = Bench.SerByChannel(options, 8, 1000);
        AssertAtMost(ser[0], 0.2, ser[1]);
        AssertAtMost(ser[0], 0.5, Bench.SerByChannel(options with { ListSize = 1 }, 8, 1000)[0]);
    }

    [Theory]
    [InlineData("ml", 3)]
    [InlineData("blmmse", 9)]
    public void Tuned_dither_is_close_to_the_best_fixed_power(string detector, double bestFixedDbm)
    {
        LinkOptions options = TwoStreams with { Detectors = [DetectorKind.Parse(detector)], DitherDbm = bestFixedDbm };
        AssertAtMost(
            Bench.SerByChannel(options with { AutoDither = true }, 4, 100_000)[0],
            1.5,
            Bench.SerByChannel(options, 4, 100_000)[0]);
    }

    private static double[] Ser(LinkOptions options, int vectors = Vectors) => Bench.SerByChannel(options, Channels, vectors)[0];

    private static void AssertAtMost(double[] ser, double factor, double[] reference)
    {
        (double excess, double error) = Expect.MeanOf([.. ser.Zip(reference, (ours, theirs) => ours - factor * theirs)]);
        Assert.True(reference.Average() > 0);
        Assert.True(excess <= 4 * error, $"SER {ser.Average():G3} is over {factor} × {reference.Average():G3}");
    }
}
