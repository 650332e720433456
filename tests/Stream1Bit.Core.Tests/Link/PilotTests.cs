using System.Numerics;

namespace Stream1Bit.Core.Tests;

public sealed class PilotTests
{
    [Theory]
    [InlineData(16, 16)]
    [InlineData(12, 64)]
    [InlineData(32, 75)]
    public void The_estimate_has_the_error_that_the_detector_allows_for(int tx, int pilots)
    {
        // At 30 dB on Rayleigh channels shrinking changes next to nothing, which leaves plain least squares.
        var options = new LinkOptions
        {
            Tx = tx,
            Rx = 4,
            Streams = 1,
            SnrDb = 30,
            Pilots = pilots,
            Channel = new RayleighChannel(),
            Coherence = 1000,
        };
        double[] errors = [.. Enumerable.Range(0, 100).Select(index =>
            Math.Pow(
                (new ChannelSimulation(options, index).Model.Channel.ToMathNet()
                    - options.Channel.Draw(4, tx, 1, index).ToMathNet()).FrobeniusNorm(),
                2))];
        (double mean, double error) = Expect.MeanOf(errors);
        Expect.Near(4 * tx * options.Sounding.AddedNoise / 1000, mean, Expect.Sigmas * error);
    }

    [Fact]
    public void Pilots_pass_a_one_bit_DAC_unchanged()
    {
        var tile = new SignalTile(20);
        new Preamble(new(Tx: 20, Rx: 1, Pilots: 100), new LinkOptions().Mcs).WritePilots(30, tile);
        float[] before = tile.Rails.ToArray();
        OneBitDac.Apply(tile);
        Assert.Equal(before, tile.Rails.ToArray());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2.1)]
    public void A_blind_receiver_learns_gain_carrier_position_and_a_precoder_that_was_turned(double rotation)
    {
        const double Gain = 0.003, Cfo = 7e-5;
        const long Start = 5_000_000_123;
        var options = new LinkOptions { Streams = 2, DitherDbm = 3, Pilots = 512, Cfo = Cfo };
        LinkModel truth = Bench.PaperLink(2, ditherDbm: 3);
        var sent = new ComplexMatrix(
            128, 2, (n, k) => truth.Precoder[n, rotation == 0 ? k : 1 - k] * Complex.FromPolarCoordinates(1, k * rotation));
        var frame = new Frame(options, 608)
        {
            State = new(options, new(truth.Channel, sent, options.Modulation, 5, 3)) { Channel = new(truth.Channel, 5, 1) },
        };
        List<float> samples = [];
        for (long position = Start; position < Start + 608; position += frame.Count)
        {
            frame.Placement = new IntervalLayout(options, IsTracked: false).Place(Start, options.Mcs, position, 608, 608);
            frame.Route =
                Route.For(frame.Placement, TxPayload.Unknown, Origin.Emulated) with { Wanted = FrameContents.Received };
            new FrameProcessor(options).Process(frame);
            samples.AddRange(frame.Received.ToArray().Select(sample => (float)(sample * Gain)));
        }

        var preamble = new Preamble(options.Sounding, options.Mcs);
        BlindAcquisition found = new PreambleReader(preamble, options, widestOffset: 0).Read(samples.ToArray());

        float[] noise = [.. Enumerable.Range(0, 20).SelectMany(tile => Bench.Noise(16, tile * 64).Rails.ToArray())];
        Assert.Equal(1280, new PreambleSearch(preamble, expectsInterference: rotation != 0).Find([.. noise, .. samples, .. noise]));
        Assert.Equal(-1, new PreambleSearch(preamble, expectsInterference: rotation != 0).Find([.. noise, .. new float[32 * 700]]));
        Assert.Equal(Start, found.IntervalStart);
        Expect.Near(Gain, found.Gain, Expect.Sigmas * Gain / (2 * Math.Sqrt(384 * 16)));
        Expect.Near(Cfo, found.Carrier.Phase.Frequency, Expect.Sigmas * found.Carrier.FrequencyDeviation);
        ComplexMatrix overlap = sent.Adjoint().Times(found.Model.Precoder);
        Assert.All([overlap[0, 0], overlap[1, 1]], entry => Assert.True(entry.Real > 0.9, $"The overlap is {entry}"));
    }
}
