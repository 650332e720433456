using System.Numerics;
using CsCheck;

namespace Stream1Bit.Core.Tests;

/// <summary>A link of awkward size and kind, for property tests.</summary>
internal sealed record RandomLink(
    int Tx, int Rx, int Streams, Constellation Modulation, double SnrDb, double DitherDbm, string Kind, string Weights, int Seed)
{
    public static Gen<RandomLink> Any { get; } =
        from modulation in OneOf([.. Constellation.All])
        from streams in Gen.Int[1, modulation.BitsPerSymbol == 6 ? 2 : 12 / modulation.BitsPerSymbol]
        from tx in Gen.Int[streams, 70]
        from rx in Gen.Int[streams, 21]
        from snrDb in Gen.Int[-10, 40]
        from ditherDbm in Gen.Frequency((1, Gen.Const(GaussianDither.Off)), (6, Gen.Int[-30, 30].Select(dbm => (double)dbm)))
        from kind in OneOf("scatterers", "narrow", "rayleigh", "low rank")
        from weights in OneOf("svd", "svd", "random", "dft")
        from seed in Gen.Int
        select new RandomLink(tx, rx, streams, modulation, snrDb, ditherDbm, kind, weights, seed);

    private static Gen<T> OneOf<T>(params T[] choices) => Gen.Int[0, choices.Length - 1].Select(index => choices[index]);

    public LinkModel Model()
    {
        int rank = 1 + (Seed & 1);
        ComplexMatrix channel = Kind switch
        {
            "scatterers" => new ScattererChannel().Draw(Rx, Tx, Seed, 0),
            "narrow" => new ScattererChannel(30, 8).Draw(Rx, Tx, Seed, 0),
            "rayleigh" => Bench.RandomMatrix(Rx, Tx, Seed),
            _ => Bench.RandomMatrix(Rx, rank, Seed).Times(Bench.RandomMatrix(rank, Tx, Seed + 1L)),
        };
        ComplexMatrix precoder = Weights switch
        {
            "svd" => Precoder.Svd(channel, Streams),
            "random" => Bench.RandomMatrix(Tx, Streams, Seed + 2L).Scale(1 / Math.Sqrt(Tx)),
            _ => new(Tx, Streams, (n, k) => Complex.FromPolarCoordinates(1 / Math.Sqrt(Tx), Math.Tau * n * k / Tx)),
        };
        return new(channel, precoder, Modulation, SnrDb, DitherDbm);
    }
}
