using System.Numerics;

namespace Stream1Bit.Core.Tests;

public sealed class CdlChannelTests
{
    private const int Draws = 1500, Rx = 6, Tx = 9;

    public static TheoryData<string> Names => [.. CdlChannel.All.Select(model => model.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void Power_and_correlation_along_and_across_the_arrays_are_what_the_tables_predict(string name)
    {
        CdlChannel model = Named(name);
        ComplexMatrix[] draws = [.. Enumerable.Range(0, Draws).Select(index => model.Draw(Rx, Tx, 1, index))];
        CdlAngles spread = model.Table.Spreads;
        double total = model.Table.Clusters.Sum(Power);
        for (int lag = 0; lag < Rx * Tx; lag++)
        {
            (int row, int column) = Math.DivRem(lag, Tx);
            Complex expected = Sum(model.Table.Clusters.Select(cluster => Power(cluster) / total
                * MeanRotation(row, cluster.Angles.Aoa, spread.Aoa, cluster.Angles.Zoa, spread.Zoa, cluster.Specular)
                * MeanRotation(-column, cluster.Angles.Aod, spread.Aod, cluster.Angles.Zod, spread.Zod, cluster.Specular)));
            Complex[] products = [.. draws.Select(h => h[row, column] * Complex.Conjugate(h[0, 0]))];
            ExpectMean(expected.Real, products.Select(product => product.Real));
            ExpectMean(expected.Imaginary, products.Select(product => product.Imaginary));
        }

        ExpectMean(1, draws.Select(h => h.Entries.ToArray().Average(entry => Math.Pow(entry.Magnitude, 2))));
    }

    // The circular spreads of TR 38.901 annex A, worked out from the tables with NumPy.
    [Theory]
    [InlineData("cdl-a", 71.03, 86.57, 28.31, 20.88)]
    [InlineData("cdl-b", 41.99, 60.11, 5.96, 10.39)]
    [InlineData("cdl-c", 37.40, 71.45, 4.07, 10.42)]
    [InlineData("cdl-d", 14.39, 15.61, 2.45, 1.54)]
    [InlineData("cdl-e", 12.44, 27.55, 1.42, 2.39)]
    public void The_rays_have_the_angular_spreads_of_the_tables(string name, double asd, double asa, double zsd, double zsa)
    {
        List<(Complex Gain, CdlAngles Angles)> rays = Named(name).Rays(1, 0);
        double Spread(Func<CdlAngles, double> angle) => double.RadiansToDegrees(Math.Sqrt(-2 * Math.Log(Sum(rays.Select(ray =>
            Complex.FromPolarCoordinates(Math.Pow(ray.Gain.Magnitude, 2), Math.PI / 180 * angle(ray.Angles)))).Magnitude)));
        Expect.Near(asd, Spread(angles => angles.Aod), 0.005);
        Expect.Near(asa, Spread(angles => angles.Aoa), 0.005);
        Expect.Near(zsd, Spread(angles => angles.Zod), 0.005);
        Expect.Near(zsa, Spread(angles => angles.Zoa), 0.005);
    }

    [Theory]
    [InlineData("cdl-d", 13.3)]
    [InlineData("cdl-e", 22.0)]
    public void The_line_of_sight_is_at_broadside_with_its_share_of_the_power(string name, double firstClusterKDb)
    {
        CdlChannel model = Named(name);
        double[] powers = [.. model.Rays(1, 0).Select(ray => Math.Pow(ray.Gain.Magnitude, 2))];
        Expect.Near(firstClusterKDb, 10 * Math.Log10(powers[0] / powers[1..21].Sum()), 1e-9);
        Expect.Near(0.89, powers[0], 0.005);

        // The other rays' phases are independent of its own, so they average out of the sum over the antennas.
        ExpectMean(powers[0], Enumerable.Range(0, Draws).Select(index => (Sum(model.Draw(Rx, Tx, 1, index).Entries.ToArray())
            * Complex.Conjugate(model.Rays(1, index)[0].Gain)).Real / (Rx * Tx)));
    }

    [Fact]
    public void A_channel_is_a_function_of_seed_and_index()
    {
        static Complex[] Draw(long seed, long index) => CdlChannel.B.Draw(3, 5, seed, index).Entries.ToArray();
        Assert.Equal(Draw(1, 2), Draw(1, 2));
        Assert.NotEqual(Draw(1, 2), Draw(1, 3));
        Assert.NotEqual(Draw(1, 2), Draw(2, 2));
    }

    private static CdlChannel Named(string name) => CdlChannel.All.Single(model => model.Name == name);

    private static double Power(CdlCluster cluster) => Math.Pow(10, cluster.PowerDb / 10);

    private static Complex Sum(IEnumerable<Complex> values) => values.Aggregate(Complex.Add);

    private static Complex MeanRotation(int lag, double azimuth, double azimuthC, double zenith, double zenithC, bool single)
    {
        double[] offsets = single ? [0] : [.. CdlTable.RayOffsets];
        return Sum(
            from across in offsets
            from down in offsets
            let cosine = double.SinPi((azimuth + azimuthC * across) / 180) * double.SinPi((zenith + zenithC * down) / 180)
            select Complex.FromPolarCoordinates(1, Math.PI * lag * cosine)) / (offsets.Length * offsets.Length);
    }

    private static void ExpectMean(double expected, IEnumerable<double> values)
    {
        (double mean, double error) = Expect.MeanOf([.. values]);
        Expect.Near(expected, mean, Expect.Sigmas * error + 1e-12);
    }
}
