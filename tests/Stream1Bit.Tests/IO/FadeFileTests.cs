using System.Text;
using Stream1Bit.IO;

namespace Stream1Bit.Tests.IO;

public sealed class FadeFileTests : IDisposable
{
    private static readonly (double, double)[] Expected = [(0, 0.5), (90, 12.25)];

    private readonly ScratchFolder _folder = new();
    private readonly List<string> _warnings = [];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("time_s,attenuation_db\n0,0.5\n90,12.25", false)]
    [InlineData("sep=;\r\nLink 7, March\r\n\r\nZeit [min];Dämpfung (dB)\r\n0;0,5\r\n;\r\n1,5;12,250\r\n", false)]
    [InlineData(",t (ms),RSL (dBm),Rain attenuation (dB)\n0,0,-40,\"0,5\"\n1,90000,\u221252,\"12,25\"\n", false)]
    [InlineData("# time_h attenuation_db\n0.0e+00   5.0e-01\n2.5e-02 1.225e+01\n", false)]
    [InlineData("time\tfade\nmin\tdB\n0\t0.5\n1.500\t12.25\n", true)]
    [InlineData("time_s,rsl,fade\n0,-40,0.5 dB\n90,-52,12.25 dB\nTotal,-92,12.75\n", true)]
    [InlineData("0,0 0,5\n90,0 12,25\n", true)]
    [InlineData("time_s,attenuation_db\n0,0.5\n1,\n2,NaN\n90,12.25\nMean,6\n", true)]
    [InlineData(",attenuation\n2024-03-31T01:59:00+01:00,0.5\n2024-03-31T03:00:30+02:00,12.25\n", false)]
    [InlineData("Datum;Uhrzeit;Dämpfung\n01.02.2024;23:59:00,5;0,5\n02.02.2024;00:00:30,5;12,25\n", false)]
    [InlineData("Timestamp,Fade\n01/02/2024 12:59:00 PM,0.5\n01/02/2024 1:00:30 PM,12.25\n", false)]
    [InlineData("time,fade\n23:59:00,0.5\n00:00:30,12.25\n", true)]
    [InlineData("time (mm:ss),fade\n00:10,0.5\n01:40,12.25\n", false)]
    [InlineData("timestamp,fade\n1700000000.1,0.5\n1700000090.1,12.25\n", false)]
    [InlineData("timestamp,fade\n1700000000000,0.5\n1700000090000,12.25\n", false)]
    [InlineData("time,fade\n0 s,0.5\n90.00 s,12.25\n", false)]
    [InlineData("time,fade\n0 ms,0.5\n1.5min,12.25\n", false)]
    [InlineData("time,fade\n01/13/2024 23:59:00,0.5\n01/14/2024 00:00:30,12.25\n", false)]
    [InlineData("time_s,fade,note\n0, \"0,5\" ,5\" dish\n=\"90\",12.25,\"a, b\"\n", false)]
    [InlineData("time_s,fade,note\n0,0.5,\"two\nlines\"\n90,12.25,\n", true)]
    [InlineData("time_s,fade,note\n0,0.5,\"open\n90,12.25,\"shut\"\n", true)]
    [InlineData("time_s,site,depth (dB)\n0,Signal Hill,0.5\n90,Signal Hill,12.25\n", true)]
    public void Exports_give_the_same_rows(string text, bool warns)
    {
        Assert.Equal(Expected, Read(Encoding.UTF8.GetBytes(text)).Rows);
        Assert.Equal(warns, _warnings.Count > 0);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    [InlineData("latin1")]
    public void Any_encoding_is_read_with_its_mark_or_without(string name)
    {
        var encoding = Encoding.GetEncoding(name);
        byte[] bytes = encoding.GetBytes("Zeit (s);Nr;Dämpfung\n0;1;0,5\n90;2;12,25\n");
        Assert.Equal(Expected, Read(bytes).Rows);
        Assert.Equal(Expected, Read([.. encoding.Preamble, .. bytes]).Rows);
    }

    [Theory]
    [InlineData("time,fade\n01/02/2024 23:00,1\n02/02/2024 01:00,2\n", "line 3: '02/02/2024 01:00' may have the day")]
    [InlineData("time_s,fade A,fade B\n0,1,2\n", "more than one column of attenuation")]
    [InlineData("time_s;fade\n0;1\n1.234;2\n", "line 3: '1.234' may have a decimal mark")]
    [InlineData("time_s,Packet loss (%)\n0,40\n", "has no column of attenuation, level or signal quality")]
    [InlineData("time_s,attenuation (dB/km)\n0,4\n", "has no column of attenuation, level or signal quality")]
    [InlineData("Series,Time,Value\nLoss (%),0,40\n", "has a unit that cannot be turned into dB")]
    [InlineData("0,20\n1,-15\n", "line 2: '-15' is too low for an attenuation")]
    [InlineData("time_s,rsl\n0,-420\n1,-435\n", "line 2: '-420' is no reading in dB")]
    [InlineData("time_s,fade\n0,0\n1,150\n2,245\n3,310\n4,90\n5,0\n", "line 4: '245' is no reading in dB")]
    [InlineData("time_s,tsl,rsl\n0,9,(40)\n", "line 2: '(40)' is not a number")]
    [InlineData("time_s,tsl 1,tsl 2,rsl\n0,9,8,-40\n", "with --fade-tx-column")]
    [InlineData("time_s,fade\n0,1\nsoon,2\n3,1\n", "line 3: 'soon' is not a time")]
    [InlineData("time_s,rsl\n0,-99.9\n1,-99.9\n", "no row has both")]
    [InlineData("time_s,fade\n\n5,1\n\n\n4,2\n\n6,1\n", "line 6: '4' goes back")]
    [InlineData("time_s,fade\n0,1,5\n", "has 3 cells, not 2")]
    [InlineData("time_s,fade\n0,1\n1,wet\n", "line 3: 'wet' is not a number")]
    [InlineData("time,fade\n10:15,1\n", "line 2: '10:15' may be hours")]
    [InlineData("time_s,fade\n0 kg,1 kg\n", "line 2: '0 kg' is not a number")]
    [InlineData("0,wet\n1,2\n", "line 1: 'wet' is not a number")]
    [InlineData("0,1,2\n", "has 3 columns and no header")]
    [InlineData("", "no row has both")]
    public void What_is_ambiguous_is_refused(string text, string cause) => Assert.Contains(
        cause, Assert.Throws<InvalidInputException>(() => Read(Encoding.UTF8.GetBytes(text))).Message, StringComparison.Ordinal);

    [Fact]
    public void The_sample_rises_to_25_dB_and_recovers()
    {
        FadeProfile rain = FadeFile.Read(Path.Combine(TestData.RepositoryRoot, "samples", "fades", "rain.csv"), _warnings.Add);
        Assert.Equal(25, rain.Rows.Max(row => row.AttenuationDb));
        Assert.InRange(rain.AttenuationAt(60), 0, 1);
        Assert.Empty(_warnings);
    }

    [Fact]
    public void A_profile_is_linear_between_rows_holds_its_ends_and_steps()
    {
        var profile = new FadeProfile([(1, 2), (3, 6), (3, 20), (4, 10)]);
        Assert.Equal([2, 2, 4, 20, 15, 10, 10], new[] { 0, 1, 2, 3, 3.5, 4, 9 }.Select(profile.AttenuationAt));
        Assert.Throws<InvalidInputException>(() => new FadeProfile([]));
        Assert.Throws<InvalidInputException>(() => new FadeProfile([(1, 0), (0, 0)]));
        Assert.Throws<InvalidInputException>(() => new FadeProfile([(0, double.NaN)]));
    }

    private FadeProfile Read(byte[] bytes)
    {
        File.WriteAllBytes(_folder.At("fade.csv"), bytes);
        return FadeFile.Read(_folder.At("fade.csv"), _warnings.Add);
    }
}
