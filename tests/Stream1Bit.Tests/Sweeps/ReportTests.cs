using System.Globalization;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using Stream1Bit.Sweeps;

namespace Stream1Bit.Tests.Sweeps;

public sealed class ReportTests : IDisposable
{
    private static readonly Sweep Small = new(new() { Tx = 32, Rx = 8, Streams = 1 }) { Channels = 2, Vectors = 100 };

    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Files_are_the_same_in_every_locale()
    {
        string FilesIn(CultureInfo culture, string folder)
        {
            CultureInfo.CurrentCulture = culture;
            Small.Vary("snr-db", "-1.5:1.5:1.5").Run(folder);
            return SweepFiles.Table(folder) + File.ReadAllText(Path.Combine(folder, "ser.svg"));
        }

        var odd = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "~" } };
        Assert.Equal(FilesIn(odd, _scratch.At("odd")), FilesIn(CultureInfo.InvariantCulture, _scratch.At("plain")));
    }

    [Fact]
    public void A_detectors_name_stays_text()
    {
        const string Name = "=1,\"<b>&";
        var detector = new DetectorKind(Name, model => new BlmmseDetector(model));
        (Small with { Link = Small.Link with { Detectors = [detector] } }).Run(_scratch.Root);

        Assert.Contains(",\"'=1,\"\"<b>&\",", SweepFiles.Table(_scratch.Root));
        Assert.Contains(Name, Texts(_scratch.At("ser.svg")));
    }

    [Fact]
    public void A_plot_has_the_longest_axis_along_x_and_marks_upper_bounds()
    {
        Small.Vary("modulation", "qpsk,64qam").Vary("adc-bits", "4,6,full").Run(_scratch.Root);
        Assert.Superset(
            new HashSet<string> { "ADC resolution (bits)", "full", "ML, QPSK", "ML, 64-QAM", "no errors: upper bound", "10−1" },
            Texts(_scratch.At("ser.svg")).ToHashSet());
    }

    [Fact]
    public async Task The_paper_computes_each_point_once_and_resumes()
    {
        FormattableString command = $"paper --quick --channels 1 --vectors 50 --out {_scratch.Root}";
        JsonNode report = await Tool.ReportAsync(command);
        string[] points =
        [
            .. Directory.GetDirectories(_scratch.Root).SelectMany(folder => SweepFiles.Rows(SweepFiles.Table(folder)))
                .Select(row => string.Join(' ', row.Values.Take(6))),
        ];

        Assert.Equal(2 * (9 * 11 + 8), points.Length);
        Assert.Distinct(points);
        Assert.Equal(4, Directory.GetFiles(_scratch.Root, "*.svg").Count(plot => Texts(plot).Contains("Symbol error rate")));
        Assert.Equal("too few errors to tell", (string?)report["claims"]![1]!["verdict"]);
        Assert.Equal(0, (await Tool.RunAsync(command, new CancellationToken(canceled: true))).ExitCode);
    }

    [Fact]
    public void Results_against_the_paper_are_reported_as_such()
    {
        // Both detectors make the same errors everywhere, whatever the link.
        ErrorSums flat = default(ErrorSums).Add(1000, 100);
        SweepPlan plan = SweepPlan.Of(
            Small.Vary("tx", "64,128").Vary("rx", "16,64").Vary("streams", "1:3")
                .Vary("snr-db", "5,30").Vary("dither-dbm", "0:4:2"));
        SweepRow[] rows =
        [
            .. from point in Enumerable.Range(0, plan.Points)
               from detector in (string[])["ml", "blmmse"]
               select new SweepRow(plan.SettingsAt(point), detector, flat, flat),
        ];

        Assert.Equal(Enumerable.Repeat("disagrees", 6), PaperClaims.Judge(new(rows)).Select(claim => claim.Verdict));
    }

    private static string[] Texts(string svg) =>
        [.. XDocument.Load(svg).Descendants().Where(element => element.Name.LocalName == "text").Select(text => text.Value)];
}
