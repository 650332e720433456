namespace Stream1Bit.Tests.IO;

public sealed class FadeGapTests : FadeLogs
{
    [Theory]
    [InlineData("attenuation_db", 0, 1, "-99.9 255 -999 9999 99.9 127 -9.99 -50 65535 -3276.8")]
    [InlineData("RSL (dBm)", -42, -1, "-99.9 -99 -128 -100 0 255 -327.68")]
    [InlineData("RSL (0.1 dBm)", -420, -10, "-999 -1280 32767")]
    [InlineData("SNR", 30, -1, "-99 99")]
    [InlineData("path loss", 60, 1, "0")]
    public void A_sentinel_is_skipped_and_named(string name, double clear, double perDb, string sentinels) =>
        Assert.All(sentinels.Split(' '), sentinel =>
        {
            Warnings.Clear();
            string log = Log($"time_min,{name}", (minute, db) => $"{minute},{(minute == 1 ? sentinel : clear + perDb * db)}");
            Assert.Equal(Played.Where(row => row.Item1 != 60), Read(log));
            Assert.Contains($"line 3: '{sentinel}' in '{name}' is taken to mark a missing reading", Told);
        });

    [Theory]
    [InlineData("RSRP (dBm)", "-96 -99.9 -101 -100", "0 3.9 5 4")]
    [InlineData("attenuation_db", "0 33 66 99 100", "0 33 66 99 100")]
    [InlineData("attenuation (0.1 dB)", "0 99 255 0", "0 9.9 25.5 0")]
    [InlineData("north", "-40 -70 -77.7", "0 30 37.7")]
    [InlineData("SNR", "30 0 30", "0 30 0")]
    public void A_reading_that_looks_like_a_sentinel_is_kept(string name, string cells, string expected) => Assert.Equal(
        expected.Split(' '),
        Read($"time_s,{name}\n" + string.Join('\n', cells.Split(' ').Select((cell, row) => $"{row},{cell}")))
            .Select(row => Text.Of($"{row.AttenuationDb}")));

    [Theory]
    [InlineData("1,#DIV/0!")]
    [InlineData("#DIV/0!,1.5")]
    [InlineData("1,#VALUE!")]
    [InlineData("1,#WERT!")]
    [InlineData("1,Err:502")]
    [InlineData("1,-inf")]
    [InlineData("1,9.91E+37")]
    public void An_error_cell_is_a_missing_reading(string row)
    {
        Assert.Equal([(0, 0), (2, 6)], Read($"time_s,fade\n0,0\n{row}\n2,6\n"));
        Assert.Contains("gap of 2 s from '0' (line 2) to '2' (line 4)", Assert.Single(Warnings));
    }

    [Theory]
    [InlineData(60, "61 min from '2025-06-14T13:01:00' (line 3) to '2025-06-14T14:02:00' (line 4)")]
    [InlineData(1, "2 min")]
    public void Rows_that_are_not_there_are_a_gap(int lost, string gap)
    {
        var rows = Read(Log("time,attenuation", (minute, db) => $"{Minute(minute + (minute > 1 ? lost : 0)):s},{db}"));
        Assert.Equal(60 * (6 + lost), rows[^1].Seconds);
        Assert.Contains($"a gap of {gap}", Assert.Single(Warnings));
        Assert.DoesNotContain("outage", Told);
    }

    [Fact]
    public void The_corners_of_a_drawn_fade_leave_no_gap_but_a_long_log_of_seconds_does()
    {
        Assert.Equal(7, Read("time_s,attenuation_db\n5,0\n10,12\n15,0\n20,0\n20,80\n35,80\n35,0\n").Count);
        Assert.Empty(Warnings);
        Read("time_s,attenuation_db\n" + string.Join('\n', Enumerable.Range(0, 30).Except([9]).Select(row => $"{row},1")));
        Assert.Contains("a gap of 2 s from '8'", Assert.Single(Warnings));
    }

    [Fact]
    public void Each_gap_is_named_and_one_in_a_deep_fade_may_be_an_outage()
    {
        Assert.Equal([(1, 0), (3, 25), (6, 1)], Read("time_s,fade\n0,\n1,0\n2,\n3,25\n4,\n5,NaN\n6,1\n7,\n"));
        Assert.Collection(
            Warnings,
            told => Assert.Contains("before the first reading", told),
            told => Assert.Contains("gap of 2 s", told),
            told => Assert.EndsWith("reading: 2, from line 6. It borders on a fade of 25 dB, so it may be an outage.", told),
            told => Assert.Contains("after the last reading", told));
    }

    [Fact]
    public void Of_many_gaps_the_gravest_are_named_and_all_are_counted()
    {
        string Cell(int row) => row % 10 == 5 ? "" : row == 704 ? "30" : "1";
        Read("time_s,fade\n" + string.Join('\n', Enumerable.Range(0, 1000).Select(row => $"{row},{Cell(row)}")));
        Assert.Equal(21, Warnings.Count);
        Assert.Contains("from '704'", Assert.Single(Warnings, told => told.Contains("30 dB", StringComparison.Ordinal)));
        Assert.Contains("100 gaps in all. The other 80 last 2.7 min together. Rows with a missing reading: 80.", Warnings[^1]);
    }

    [Fact]
    public void A_drawn_profile_has_no_gaps()
    {
        Assert.Equal(5, Read("time_s,attenuation_db\n0,0\n10,12.5\n10,20\n30,0\n100,0\n").Count);
        Assert.Empty(Warnings);
    }
}
