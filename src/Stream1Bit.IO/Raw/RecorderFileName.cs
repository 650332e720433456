using System.Globalization;
using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

/// <summary>What Gqrx, SDR#, SDR++ and HDSDR put in the names of their recordings.</summary>
internal static partial class RecorderFileName
{
    public static bool IsGqrx(string path) => Gqrx().IsMatch(Path.GetFileName(path));

    public static double? SampleRate(string path) =>
        Number(Gqrx().Match(Path.GetFileName(path)).Groups["rate"]) is double rate and > 0 ? rate : null;

    public static double? CenterFrequency(string path)
    {
        string name = Path.GetFileName(path);
        Match tuned = Tuned().Match(name);
        double unit = tuned.Groups["prefix"].Value.ToUpperInvariant() switch { "K" => 1e3, "M" => 1e6, "G" => 1e9, _ => 1 };
        return Number(Gqrx().Match(name).Groups["hertz"]) ?? Number(tuned.Groups["number"]) * unit;
    }

    private static double? Number(Group digits) =>
        digits.Success ? double.Parse(digits.Value, CultureInfo.InvariantCulture) : null;

    [GeneratedRegex(
        @"^gqrx_(.*_(?<hertz>[0-9]+)_(?<rate>[0-9]+)_|.*_)?fc\.raw(\.gz)?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Gqrx();

    [GeneratedRegex(
        @"^(SDRSharp|baseband|HDSDR|SDRuno)(_.*)?_(?<number>[0-9]+(\.[0-9]+)?)(?<prefix>[kMG]?)Hz",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Tuned();
}
