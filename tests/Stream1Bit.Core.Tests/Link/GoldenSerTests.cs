using System.Globalization;

namespace Stream1Bit.Core.Tests;

/// <summary>The whole emulated link against error rates from an independent NumPy model.</summary>
public sealed class GoldenSerTests
{
    [Theory]
    [InlineData("128,16,1,5,0,")]
    [InlineData("128,16,2,5,9,")]
    [InlineData("128,16,3,5,2,")]
    [InlineData("128,16,3,40,2,")]
    [InlineData("128,64,2,5,-10,")]
    [InlineData("32,16,3,5,6,")]
    public void Error_rates_agree_within_four_combined_standard_errors(string point)
    {
        double[] row = [.. File.ReadLines(TestData.At("golden", "ser.csv"))
            .Single(line => line.StartsWith(point, StringComparison.Ordinal))
            .Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];
        var options = new LinkOptions
        {
            Tx = (int)row[0],
            Rx = (int)row[1],
            Streams = (int)row[2],
            SnrDb = row[3],
            DitherDbm = row[4],
            Detectors = [DetectorKind.Ml, DetectorKind.Blmmse],
        };
        double[][] rates = Bench.SerByChannel(options, channels: 40, vectors: 8000);
        for (int detector = 0; detector < 2; detector++)
        {
            (double mean, double error) = Expect.MeanOf(rates[detector]);
            double tolerance = 4 * double.Hypot(error, row[8 + 2 * detector]);
            Expect.Near(row[7 + 2 * detector], mean, tolerance, options.Detectors[detector].Name);
        }
    }
}
