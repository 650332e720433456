using Stream1Bit.Pipeline;
using static Stream1Bit.Tests.Doubles;

namespace Stream1Bit.Tests;

/// <summary>Links whose mode changes on the way, and transmitters of a user's own.</summary>
public sealed class ModeTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(64)]
    public async Task Each_block_is_decoded_as_a_link_of_its_own_mode_would_decode_it(int pilots)
    {
        Mcs[] schemes = [new(4, Constellation.Qpsk), new(1, Constellation.Qam256), new(3, Constellation.Qam16)];
        LinkOptions options = SmallLink with { Pilots = pilots };
        List<(Placement Place, byte[] Sent, byte[] Decided, int Llrs)> frames = [];
        var sink = new ActionSink(
            frame => frames.Add((frame.Placement, frame.Sent.ToArray(), frame.Decided.ToArray(), frame.Llrs.Length)),
            FrameContents.Llrs);
        using var stop = new CancellationTokenSource();
        var link = Link.Emulate(options, new() { Sinks = [sink], SampleSymbols = true, FrameSize = 300 });
        Task<LinkSnapshot> running = link.FinishAsync(stop.Token);
        foreach (Mcs mcs in schemes)
        {
            await link.ChangeAsync(new() { Mcs = mcs, NewChannel = true });
            await link.ChangeAsync(new());
            await link.ChangeAsync(new());
            await link.ChangeAsync(new());
        }

        await stop.CancelAsync();
        LinkSnapshot final = await running;
        frames.RemoveAll(frame => frame.Place.Part != IntervalPart.Data);
        Assert.Equal(frames.Sum(frame => frame.Llrs), final.Totals()[0].Bits);
        Expect.Near(final.Totals()[0].Bits, final.BitsPerSecond * final.Seconds, 0.01);
        Assert.Equal(4, final.Detectors[0].ByStream.Count);
        foreach (Mcs mcs in schemes)
        {
            (Placement place, byte[] sent, byte[] decided, _) = frames.First(frame => frame.Place.Mcs == mcs);
            LinkOptions alone = options with { Mcs = mcs };
            ChannelState state = ChannelPreparer.Draw(alone, place.ChannelIndex, place.IntervalStart)();
            var counter = new ErrorCounter(mcs);
            counter.Count(sent, decided);
            Assert.Equal(new ChannelSimulation(alone, state, place.IntervalStart).Run(place.Count)[0], counter.Total);
        }
    }

    [Fact]
    public async Task A_transmitter_made_of_the_public_stages_gives_the_built_in_ones_counts()
    {
        var mine = new TransmitterKind("mine", model => new Undigitized(model, SmallLink.Seed));
        var sink = new ActionSink(
            frame => Assert.All(frame.Transmitted.ToArray(), rail => Assert.Equal(OneBitDac.Level(12), Math.Abs(rail))),
            FrameContents.Transmitted);
        LinkSnapshot own =
            await Link.Emulate(SmallLink with { Transmitter = mine }, new() { Vectors = 2000, Sinks = [sink] }).FinishAsync();
        Assert.Equal((await Link.Emulate(SmallLink, new() { Vectors = 2000 }).FinishAsync()).Totals(), own.Totals());
        Assert.Throws<InvalidInputException>(
            (SmallLink with { Transmitter = mine, Detectors = [DetectorKind.SharedDither] }).Validate);
    }

    private sealed class Undigitized(LinkModel model, long seed) : ITransmitter
    {
        public void Transmit(ReadOnlySpan<byte> labels, SignalTile signs)
        {
            var symbols = new SignalTile(model.Streams);
            new QamMapper(model.Constellation).Map(signs.Position, labels, symbols);
            new Precoder(model.Precoder).Apply(symbols, signs);
            new GaussianDither(seed, model.DitherDbm).Apply(signs);
        }
    }
}
