using System.Numerics;

namespace Stream1Bit;

/// <summary>A few received vectors, interleaved as in an IQ file, and the ways in which a diagnosis looks at them.</summary>
internal sealed record Excerpt(float[] Samples, int Antennas)
{
    public int Count => Samples.Length / (2 * Antennas);

    /// <summary>The mean of ‖y‖².</summary>
    public double Energy => Samples.Sum(x => (double)x * x) / Count;

    public Complex this[int vector, int antenna] =>
        new(Samples[2 * (vector * Antennas + antenna)], Samples[2 * (vector * Antennas + antenna) + 1]);

    public static Excerpt Of(SignalTile tile)
    {
        float[] samples = new float[tile.Count * 2 * tile.Antennas];
        tile.Store(samples);
        return new(samples, tile.Antennas);
    }

    public double Power(int antenna) =>
        Enumerable.Range(0, Count).Average(vector => Math.Pow(this[vector, antenna].Magnitude, 2));

    /// <summary>[vectors, antennas].</summary>
    public ComplexMatrix ToMatrix() => new(Count, Antennas, (vector, antenna) => this[vector, antenna]);

    public Excerpt Take(int vectors) => this with { Samples = Samples[..(Math.Min(vectors, Count) * 2 * Antennas)] };

    public Excerpt Map(Func<float, double> change) => this with { Samples = Array.ConvertAll(Samples, x => (float)change(x)) };

    public Excerpt Conjugated() => this with { Samples = [.. Samples.Select((x, i) => i % 2 == 0 ? x : -x)] };

    /// <summary>Some of the antennas, in the order given.</summary>
    public Excerpt From(int[] antennas) => new(
        [.. Samples.Chunk(2 * Antennas).SelectMany(vector => antennas.SelectMany(m => vector[(2 * m)..(2 * m + 2)]))],
        antennas.Length);

    /// <summary>The vectors a tile at a time. The tile is reused.</summary>
    public IEnumerable<SignalTile> Tiles()
    {
        var tile = new SignalTile(Antennas);
        foreach ((int index, float[] part) in Samples.Chunk(SignalTile.Width * 2 * Antennas).Index())
        {
            tile.Load(index * SignalTile.Width, part);
            yield return tile;
        }
    }
}
