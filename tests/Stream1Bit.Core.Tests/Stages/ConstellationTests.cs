using System.Numerics;

namespace Stream1Bit.Core.Tests;

public sealed class ConstellationTests
{
    public static TheoryData<string> Names => ["qpsk", "16qam", "64qam", "256qam"];

    [Theory]
    [MemberData(nameof(Names))]
    public void Labels_follow_TS_38_211(string name)
    {
        var constellation = Constellation.Parse(name);
        for (int index = 0; index < constellation.Size; index++)
        {
            int A(int bit) => 1 - 2 * (index >> (constellation.BitsPerSymbol - 1 - bit) & 1);
            double Axis(int first) => constellation.BitsPerSymbol switch
            {
                2 => A(first) / Math.Sqrt(2),
                4 => A(first) * (2 - A(first + 2)) / Math.Sqrt(10),
                6 => A(first) * (4 - A(first + 2) * (2 - A(first + 4))) / Math.Sqrt(42),
                _ => A(first) * (8 - A(first + 2) * (4 - A(first + 4) * (2 - A(first + 6)))) / Math.Sqrt(170),
            };

            Expect.Near(new Complex(Axis(0), Axis(1)), constellation.Points[index], 1e-15);
            Complex rotated = constellation.Points[constellation.Rotate90(index)];
            Expect.Near(constellation.Points[index] * Complex.ImaginaryOne, rotated, 1e-15);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Slicing_finds_the_nearest_point(string name)
    {
        var constellation = Constellation.Parse(name);
        Complex[] points = constellation.Points.ToArray();
        SignalTile samples = Bench.Noise(8);
        foreach (Complex sample in Enumerable.Range(0, samples.Count).SelectMany(samples.Vector))
        {
            int nearest = constellation.Nearest((float)sample.Real, (float)sample.Imaginary);
            Assert.Equal(points.MinBy(point => (point - sample).Magnitude), points[nearest]);
        }

        Assert.InRange(constellation.Nearest(float.NaN, float.NegativeInfinity), 0, constellation.Size - 1);
    }

    [Theory]
    [InlineData("16-QAM", 16)]
    [InlineData("QAM16", 16)]
    [InlineData("qam-256", 256)]
    [InlineData("4QAM", 4)]
    [InlineData("QPSK", 4)]
    public void Names_may_be_spelt_as_people_do(string name, int size) => Assert.Equal(size, Constellation.Parse(name).Size);
}
