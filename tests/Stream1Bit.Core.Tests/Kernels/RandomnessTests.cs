using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics;

namespace Stream1Bit.Core.Tests;

public sealed class RandomnessTests
{
    private const int Antennas = 128, Width = SignalTile.Width;

    [Theory] // Random123's known answers for Threefry-4x32-20
    [InlineData(0u, new uint[] { 0x9c6ca96a, 0xe17eae66, 0xfc10ecd4, 0x5256a7d8 })]
    [InlineData(uint.MaxValue, new uint[] { 0x2a881696, 0x57012287, 0xf6c7446e, 0xa16a6732 })]
    public void Threefry_gives_its_published_answers(uint fill, uint[] expected)
    {
        uint[] block = [fill, fill, fill, fill];
        RandomStream.Threefry([fill, fill, fill, fill], block);
        Assert.Equal(expected, block);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(-5, 37)]
    [InlineData(1L << 40, (1L << 32) - 21)]
    public void The_lanes_draw_what_the_plain_stream_draws(long seed, long position)
    {
        SignalTile tile = Bench.Noise(71, position, seed);
        byte[] indices = new byte[37 * 3];
        new BitSource(seed, 3, Constellation.Qam64).Fill(position, indices);
        for (int vector = 0; vector < 37; vector++)
        {
            RandomStream noise = new(seed, RandomPurpose.Noise, position + vector);
            RandomStream bits = new(seed, RandomPurpose.Bits, position + vector);
            byte[] drawn = [(byte)(bits.NextWord() >> 26), (byte)(bits.NextWord() >> 26), (byte)(bits.NextWord() >> 26)];
            Assert.Equal(drawn, indices[(3 * vector)..(3 * vector + 3)]);
            for (int antenna = 0; antenna < tile.Antennas; antenna++)
            {
                // Rounding u to float32 moves r² by 1e-7, which shows most where r is small.
                Complex expected = noise.NextNormalPair();
                Expect.Near(expected, tile[antenna, vector], 2e-6 + 2e-7 / expected.Magnitude);
            }
        }
    }

    [Fact]
    public void Normals_have_the_right_moments_and_tails_to_five_sigma()
    {
        const int Tiles = 24_000;
        const long Count = (long)Tiles * Width * 2 * Antennas;
        (double[] sums, long[] above, long[] below) = (new double[4], new long[6], new long[6]);
        (var tile, float[] squares) = (new SignalTile(Antennas), new float[Width * 2 * Antennas]);
        for (int i = 0; i < Tiles; i++)
        {
            Span<float> x = tile.Rails;
            x.Clear();
            tile.MoveTo((long)i * Width, Width);
            GaussianNoise.Add(1, RandomPurpose.Dither, 2, tile);
            TensorPrimitives.Multiply<float>(x, x, squares);
            double[] parts =
            [
                TensorPrimitives.Sum<float>(x),
                TensorPrimitives.Sum<float>(squares),
                TensorPrimitives.Dot<float>(x, squares),
                TensorPrimitives.SumOfSquares<float>(squares),
            ];
            TensorPrimitives.Add<double>(sums, parts, sums);
            CountTails(x, above, below);
        }

        (double Moment, double Variance)[] expected = [(0, 1), (1, 2), (0, 15), (3, 96)];
        for (int power = 0; power < 4; power++)
        {
            double tolerance = Expect.Sigmas * Math.Sqrt(expected[power].Variance / Count);
            Expect.Near(expected[power].Moment, sums[power] / Count, tolerance, $"moment {power + 1}");
        }

        for (int sigma = 3; sigma <= 5; sigma++)
        {
            double tail = SpecialFunctions.Erfc(sigma / Math.Sqrt(2)) / 2;
            Expect.Frequency(tail, Count, above[sigma], $"above {sigma}");
            Expect.Frequency(tail, Count, below[sigma], $"below -{sigma}");
        }
    }

    [Theory]
    [InlineData("the next lane")]
    [InlineData("the next register")]
    [InlineData("the next frame")]
    [InlineData("2^32 vectors on")]
    [InlineData("another purpose")]
    [InlineData("the next seed")]
    [InlineData("the next antenna")]
    [InlineData("the other rail")]
    public void Normals_are_independent_of(string neighbour)
    {
        (double products, double squareProducts, long count) = (0, 0, 0);
        for (long position = 0; position < 200 * 2 * Width; position += 2 * Width)
        {
            SignalTile tile = Bench.Noise(Antennas, position);
            float[] x = tile.Rails.ToArray(), y = neighbour switch
            {
                "the next lane" => Bench.Noise(Antennas, position + 1).Rails.ToArray(),
                "the next register" => Bench.Noise(Antennas, position + 16).Rails.ToArray(),
                "the next frame" => Bench.Noise(Antennas, position + 4096).Rails.ToArray(),
                "2^32 vectors on" => Bench.Noise(Antennas, position + (1L << 32)).Rails.ToArray(),
                "another purpose" => Bench.Noise(Antennas, position, purpose: RandomPurpose.Dither).Rails.ToArray(),
                "the next seed" => Bench.Noise(Antennas, position, seed: 2).Rails.ToArray(),
                "the next antenna" => x[Width..],
                _ => x[(Antennas * Width)..],
            };
            for (int i = 0; i < y.Length; i++, count++)
            {
                products += x[i] * y[i];
                squareProducts += (x[i] * x[i] - 1) * (y[i] * y[i] - 1);
            }
        }

        Expect.Near(0, products / count, Expect.Sigmas / Math.Sqrt(count), "correlation");
        Expect.Near(0, squareProducts / count, Expect.Sigmas * 2 / Math.Sqrt(count), "correlation of squares");
    }

    [Fact]
    public void Labels_are_uniform()
    {
        byte[] indices = new byte[2 * 200_000];
        new BitSource(1, 2, Constellation.Qam16).Fill(0, indices);
        int[] pairs = [.. indices.Chunk(2).CountBy(pair => pair[0] * 16 + pair[1]).Select(pair => pair.Value)];
        Assert.Equal(256, pairs.Length);
        Assert.All(pairs, count => Expect.Frequency(1.0 / 256, indices.Length / 2, count));
    }

    private static void CountTails(ReadOnlySpan<float> values, long[] above, long[] below)
    {
        foreach (float value in values)
        {
            for (int sigma = 3; sigma <= 5 && Math.Abs(value) > sigma; sigma++)
            {
                (value > 0 ? above : below)[sigma]++;
            }
        }
    }
}
