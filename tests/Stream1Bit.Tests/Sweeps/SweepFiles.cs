using System.Globalization;

namespace Stream1Bit.Tests.Sweeps;

/// <summary>Reads what a sweep leaves in its folder.</summary>
internal static class SweepFiles
{
    public static string Table(string folder) => File.ReadAllText(Path.Combine(folder, "results.csv"));

    public static string Log(string folder) => Path.Combine(folder, "channels.log");

    public static Dictionary<string, string>[] Rows(string csv)
    {
        string[][] lines = [.. csv.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Trim().Split(','))];
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }

    public static double Number(this Dictionary<string, string> row, string column) =>
        double.Parse(row[column], CultureInfo.InvariantCulture);

    public static void AssertRefused(this Outcome outcome, string cause)
    {
        Assert.Contains(cause, outcome.Err);
        Assert.Equal(2, outcome.ExitCode);
    }
}
