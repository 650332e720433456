using System.Numerics;

namespace Stream1Bit.Core.Tests;

/// <summary>Links and signals for tests, made from the public stages one by one.</summary>
internal static class Bench
{
    public static ComplexMatrix RandomMatrix(int rows, int columns, long seed) =>
        new RayleighChannel().Draw(rows, columns, seed, 0);

    public static LinkModel PaperLink(int streams, double snrDb = 5, double ditherDbm = 2) =>
        LinkModel.WithSvdPrecoder(new ScattererChannel().Draw(16, 128, 1, 0), streams, Constellation.Qam16, snrDb, ditherDbm);

    public static SignalTile Noise(int antennas, long position = 0, long seed = 1, RandomPurpose purpose = RandomPurpose.Noise)
    {
        var tile = new SignalTile(antennas);
        tile.MoveTo(position, SignalTile.Width);
        GaussianNoise.Add(seed, purpose, 2, tile);
        return tile;
    }

    public static (byte[] Sent, SignalTile Received) Transmit(
        LinkModel model, long seed, long position = 0, int count = SignalTile.Width)
    {
        byte[] sent = new byte[count * model.Streams];
        SignalTile symbols = new(model.Streams), transmitted = new(model.Tx), received = new(model.Rx);
        var channel = new MimoChannel(model.Channel, model.SnrDb, seed);
        new BitSource(seed, model.Streams, model.Constellation).Fill(position, sent);
        new QamMapper(model.Constellation).Map(position, sent, symbols);
        new Precoder(model.Precoder).Apply(symbols, transmitted);
        new GaussianDither(seed, model.DitherDbm).Apply(transmitted);
        OneBitDac.Apply(transmitted);
        channel.Propagate(transmitted, received);
        channel.AddNoise(received);
        return (sent, received);
    }

    public static byte[] Decide(this IDetector detector, SignalTile received, int streams)
    {
        byte[] indices = new byte[received.Count * streams];
        detector.Detect(received, indices);
        return indices;
    }

    public static Complex[] Vector(this SignalTile tile, int vector) =>
        [.. Enumerable.Range(0, tile.Antennas).Select(m => tile[m, vector])];

    /// <summary>Each channel's SER for each detector, [detector][channel].</summary>
    public static double[][] SerByChannel(LinkOptions options, int channels, int vectors)
    {
        options = options with { Coherence = vectors + options.Sounding.Length };
        IReadOnlyList<ErrorCounts>[] counts =
        [
            .. Enumerable.Range(0, channels).AsParallel().AsOrdered()
                .Select(index => new ChannelSimulation(options, index).Run(vectors)),
        ];
        return [.. options.Detectors.Select((_, detector) => counts.Select(channel => channel[detector].Ser!.Value).ToArray())];
    }
}
