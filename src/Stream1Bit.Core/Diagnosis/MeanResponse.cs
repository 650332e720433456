using System.Numerics;

namespace Stream1Bit;

/// <summary>What a link does to its symbols on average, found by sending a fixed sample of them through it.</summary>
internal static class MeanResponse
{
    public const int Vectors = Tiles * SignalTile.Width;

    private const int Tiles = 64;

    /// <summary>E‖y‖² for the link's own constellation, where the Bussgang figure is for Gaussian symbols.</summary>
    public static double ReceivedEnergy(LinkModel model, ITransmitter? transmitter = null)
    {
        double total = 0;
        float[] energies = new float[SignalTile.Width];
        foreach ((_, SignalTile received) in NoiselessTiles(model, transmitter))
        {
            received.Energies(energies);
            total += energies.Average();
        }

        return total / Tiles + model.Rx;
    }

    /// <summary>E[y yᴴ] without the noise, in the coordinates that <paramref name="projection"/> gives.</summary>
    public static ComplexMatrix SignalCovariance(LinkModel model, ComplexMatrix projection)
    {
        Complex[] vectors = [.. NoiselessTiles(model).SelectMany(tile => Excerpt.Of(tile.Received).ToMatrix().Entries.ToArray())];
        ComplexMatrix projected = projection.Times(ComplexMatrix.Adopt(Vectors, vectors).Transpose());
        return projected.Gram().Scale(1.0 / Vectors);
    }

    /// <summary>Samples such as the link would give, noise included.</summary>
    public static Excerpt Imitate(LinkModel model, int tiles)
    {
        float[] samples = new float[tiles * SignalTile.Width * 2 * model.Rx];
        foreach ((_, SignalTile received) in NoiselessTiles(model).Take(tiles))
        {
            GaussianNoise.Add(0, RandomPurpose.Noise, model.NoiseVariances.Average(), received);
            received.Store(samples.AsSpan((int)received.Position * 2 * model.Rx));
        }

        return new(samples, model.Rx);
    }

    /// <summary>Where the linear estimate of each label is centred, [stream][label].</summary>
    public static Complex[][] Centroids(LinkModel model, LinearDetector linear, ITransmitter? transmitter = null) =>
        Centroids(model.Mcs, NoiselessTiles(model, transmitter).Select(tile => (tile.Indices, linear.Estimate(tile.Received))));

    /// <summary>The same from some estimates. A link looks the same after a quarter turn, so each counts four times.</summary>
    public static Complex[][] Centroids(Mcs mcs, IEnumerable<(byte[] Indices, SignalTile Estimates)> tiles)
    {
        (int streams, int size) = (mcs.Streams, mcs.Modulation.Size);
        var sums = new Complex[streams * size];
        int[] counts = new int[streams * size];
        foreach ((byte[] indices, SignalTile estimates) in tiles)
        {
            for (int i = 0; i < indices.Length; i++)
            {
                sums[i % streams * size + indices[i]] += estimates[i % streams, i / streams];
                counts[i % streams * size + indices[i]]++;
            }
        }

        Complex Centroid(int stream, int index)
        {
            (Complex sum, int count) = (0, 0);
            for (int rotation = 0; rotation < 4; rotation++, index = mcs.Modulation.Rotate90(index))
            {
                (sum, count) =
                    ((sum + sums[stream * size + index]) * Complex.ImaginaryOne, count + counts[stream * size + index]);
            }

            return sum / Math.Max(1, count);
        }

        return [.. Enumerable.Range(0, streams * size).Select(i => Centroid(i / size, i % size)).Chunk(size)];
    }

    /// <summary>The labels and the tile are reused.</summary>
    public static IEnumerable<(byte[] Indices, SignalTile Received)> NoiselessTiles(
        LinkModel model, ITransmitter? transmitter = null)
    {
        var bits = new BitSource(0, model.Streams, model.Constellation);
        var channel = new MimoChannel(model.Channel, model.SnrDb, 0);
        transmitter ??= new LinearTransmitter(model, 0);
        SignalTile transmitted = new(model.Tx), received = new(model.Rx);
        byte[] indices = new byte[SignalTile.Width * model.Streams];
        for (int position = 0; position < Tiles * SignalTile.Width; position += SignalTile.Width)
        {
            Checkpoints.Reach();
            bits.Fill(position, indices);
            transmitted.MoveTo(position, SignalTile.Width);
            transmitter.Transmit(indices, transmitted);
            channel.Propagate(transmitted, received);
            yield return (indices, received);
        }
    }
}
