using System.Numerics;

namespace Stream1Bit;

/// <summary>What a link does to its symbols on average, found by sending a fixed sample of them through it.</summary>
internal static class MeanResponse
{
    private const int Tiles = 64;

    /// <summary>E‖y‖² for the link's own constellation, where the Bussgang figure is for Gaussian symbols.</summary>
    public static double ReceivedEnergy(LinkModel model)
    {
        double total = 0;
        float[] energies = new float[SignalTile.Width];
        foreach ((_, SignalTile received) in NoiselessTiles(model))
        {
            received.Energies(energies);
            total += energies.Average();
        }

        return total / Tiles + model.Rx;
    }

    /// <summary>Where the BLMMSE estimate of each label is centred, [stream][label].</summary>
    public static Complex[][] Centroids(LinkModel model, BlmmseDetector linear)
    {
        (int streams, int size) = (model.Streams, model.Constellation.Size);
        var sums = new Complex[streams * size];
        int[] counts = new int[streams * size];
        var estimates = new SignalTile(streams);
        foreach ((byte[] labels, SignalTile received) in NoiselessTiles(model))
        {
            linear.Estimate(received, estimates);
            for (int i = 0; i < labels.Length; i++)
            {
                sums[i % streams * size + labels[i]] += estimates[i % streams, i / streams];
                counts[i % streams * size + labels[i]]++;
            }
        }

        return [.. sums.Zip(counts, (sum, count) => sum / Math.Max(1, count)).Chunk(size)];
    }

    private static IEnumerable<(byte[] Labels, SignalTile Received)> NoiselessTiles(LinkModel model)
    {
        var bits = new BitSource(0, model.Streams, model.Constellation);
        (var mapper, var precoder) = (new QamMapper(model.Constellation), new Precoder(model.Precoder));
        (var dither, var channel) = (new GaussianDither(0, model.DitherDbm), new MimoChannel(model.Channel, model.SnrDb, 0));
        SignalTile symbols = new(model.Streams), transmitted = new(model.Tx), received = new(model.Rx);
        byte[] labels = new byte[SignalTile.Width * model.Streams];
        for (int position = 0; position < Tiles * SignalTile.Width; position += SignalTile.Width)
        {
            bits.Fill(position, labels);
            mapper.Map(position, labels, symbols);
            precoder.Apply(symbols, transmitted);
            dither.Apply(transmitted);
            OneBitDac.Apply(transmitted);
            channel.Propagate(transmitted, received);
            yield return (labels, received);
        }
    }
}
