using System.Globalization;

namespace Stream1Bit.Tests.IO;

public sealed class FadeTimeTests : FadeLogs
{
    [Theory]
    [InlineData("DateTime", "yyyyMMddHHmm", 15)]
    [InlineData("time", "yyyyMMddHHmmss", 15)]
    [InlineData("time", "yyyyMMddHHmmssfff", 15)]
    [InlineData("time", "yyyyMMddHH", 240)]
    [InlineData("date", "yyyyMMdd", 7200)]
    [InlineData("time", "yyMMddHHmm", 15)]
    [InlineData("time", "yyMMdd_HHmmss", 15)]
    [InlineData("time", "ddMMyyyyHHmm", 240)]
    [InlineData("time", "yyyyMMdd-HHmm", 15)]
    [InlineData("time", "yyyyMMddTHHmmZ", 15)]
    [InlineData("time", "yyyy-MM-dd_HH-mm-ss", 15)]
    [InlineData("date,time", "yyyyMMdd,HHmm", 240)]
    public void Compact_timestamps_are_dates(string names, string format, int minutes) => Assert.Equal(
        Rain.Select((db, row) => (60.0 * minutes * row, db)),
        Read(Log($"{names},Attenuation", (row, db) => $"{Stamp(row * minutes, format)},{db}")));

    [Fact]
    public void The_reading_of_bare_digits_is_told()
    {
        Assert.Equal([(0, 1), (120, 2)], Read("time,fade\n20251652359,1\n20251660001,2\n"));
        Assert.Contains("'20251652359' is read as the date and time 2025-06-14T23:59:00", Assert.Single(Warnings));
    }

    [Theory]
    [InlineData("dd.MM.yyyy HH:mm:ss", " - ", "HH:mm:ss")]
    [InlineData("M/d/yyyy h:mm:ss tt", " – ", "h:mm:ss tt")]
    [InlineData("yyyy-MM-dd HH:mm", "-", "HH:mm")]
    [InlineData("s", "/", "s")]
    [InlineData("s", ",", "s")]
    public void A_range_counts_from_its_start(string start, string mark, string end)
    {
        string header = mark == "," ? "From,To,Attenuation" : "Date Time,Attenuation";
        string log = Log(header, (row, db) => $"{Stamp(row, start)}{mark}{Stamp(row < 6 ? row + 1 : 20, end)},{db}");
        Assert.Equal(Played, Read(log));
        Assert.Single(Warnings);
    }

    [Fact]
    public void A_zone_is_no_range() =>
        Assert.Equal([(0, 1), (60, 2)], Read("time,fade\n2025-11-02 01:59-04:00,1\n2025-11-02 01:00-05:00,2\n"));

    [Theory]
    [InlineData("s", 0)]
    [InlineData("HH:mm:ss", 657)]
    public void A_log_that_is_newest_first_is_turned_round(string format, int start)
    {
        string log = Log("time,tsl,rsl", (row, _) => $"{Stamp(start + 6 - row, format)},{row},{row - 42 - Rain[6 - row]}");
        Assert.Equal(Played, Read(log));
        Assert.Contains("newest first", Told);
    }

    [Fact]
    public void Rows_are_read_again_once_a_late_one_shows_that_the_month_is_first() => Assert.Equal(
        [(0, 1), (86400, 2), (2 * 86400, 3)], Read("date,fade\n01/11/2024,1\n01/12/2024,2\n01/13/2024,3\n"));

    private static string Stamp(double minute, string format) => Minute(minute).ToString(format, CultureInfo.InvariantCulture);
}
