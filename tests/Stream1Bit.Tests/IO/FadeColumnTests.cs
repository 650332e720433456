namespace Stream1Bit.Tests.IO;

public sealed class FadeColumnTests : FadeLogs
{
    [Theory]
    [InlineData("Packet loss (%)")]
    [InlineData("frame_loss")]
    [InlineData("loss")]
    [InlineData("Attenuation (dB/km)")]
    [InlineData("Fade duration (s)")]
    [InlineData("Noise floor (dBm)")]
    public void What_is_no_attenuation_gives_way_to_a_level(string name) =>
        Assert.Equal(Played, Read(Log($"time,{name},RSL (dBm)", (minute, db) => $"{Minute(minute):s},{minute},{-42 - db}")));

    [Theory]
    [InlineData("attenuation (0.1 dB)", 0, 10)]
    [InlineData("attenuation [dB x 10]", 0, 10)]
    [InlineData("attenuation_cdb", 0, 100)]
    [InlineData("Attenuation (centi-dB)", 0, 100)]
    [InlineData("att (1/256 dB)", 0, 256)]
    [InlineData("RSL (tenths of dBm)", 42, -10)]
    [InlineData("signal (mBm)", 42, -100)]
    [InlineData("att\nmin,0.5 dB", 0, 2)]
    [InlineData("Attenuation 38 GHz, 0.01% (dB) / 2", 0, 1)]
    public void The_unit_in_a_name_is_applied(string name, double offset, double steps)
    {
        string header = name.Contains('\n', StringComparison.Ordinal) ? $"time,{name}" : $"time_min,\"{name}\"";
        Assert.Equal(Played, Read(Log(header, (minute, db) => $"{minute},{steps * (offset + db)}")));
        Assert.Equal(steps != 1, Told.Contains("in steps of", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("Rx power (µW)", -10)]
    [InlineData("EVM (%)", 20)]
    public void A_linear_reading_is_turned_into_dB(string name, double perDecade) =>
        Assert.Equal(Played, Read(Log($"time_min,{name}", (minute, db) => $"{minute},{2 * Math.Pow(10, db / perDecade)}")));

    [Theory]
    [InlineData("attenuation", 0, 1)]
    [InlineData("SNR", 30, -1)]
    [InlineData("north roof", 0, 1)]
    public void The_only_numbers_of_a_series_are_taken_for_what_it_is_called(string series, double clear, int sign)
    {
        Assert.Equal(Played, Read(Log("Series,Time,Value", (minute, db) => $"{series},{Minute(minute):s},{clear + sign * db}")));
        Assert.Contains("'Value", Assert.Single(Warnings));
    }

    [Theory]
    [InlineData("cml_id", 0)]
    [InlineData("Link name", 0.5)]
    [InlineData("channel", 0.5)]
    [InlineData("anything", 0)]
    public void Rows_of_two_links_are_refused_until_one_is_chosen(string name, double lag)
    {
        string log = Log($"time,{name},A", (minute, db) => $"{Minute(minute):s},7,0\n{Minute(minute + lag):s},8,{db}");
        Assert.Contains($"'{name}' has '7', '8'. Choose one, as in --fade-link '7'", Refusal(log));
        Assert.Contains("there is no link '9'", Refusal(log, new() { Link = "9" }));
        Assert.Equal(Played, Read(log, new() { Link = "8" }));
        Assert.Empty(Warnings);
    }

    [Fact]
    public void Links_may_follow_one_another_and_take_two_cells_to_name()
    {
        string log = string.Join('\n', ((string[])["7,1", "7,2", "8,1"]).Select(link =>
            Log("time_min,cml_id,sublink_id,fade", (minute, db) => $"{minute},{link},{(link == "7,2" ? db : 3)}")));
        Assert.Contains("--fade-link '7,1'", Refusal(log, new() { Link = "7" }));
        Assert.Equal(Played, Read(log, new() { Link = "7,2" }));
    }

    [Theory]
    [InlineData("rsl_north,rsl_south", "south")]
    [InlineData("10168,10280", "10280")]
    [InlineData("A,B", "B")]
    public void A_column_per_link_is_refused_until_one_is_chosen(string names, string link)
    {
        string log = Log($"time,{names}", (minute, db) => $"{Minute(minute):s},-50,{-42 - db}");
        Assert.Contains("Choose one with --fade-column", Refusal(log));
        Assert.Contains("has no column of the name 'east'", Refusal(log, new() { Column = "east" }));
        Assert.Equal(Played, Read(log, new() { Link = link }));
        Assert.Equal(Played, Read(log, new() { Column = link }));
        Assert.Equal(Played, Read(log, new() { Column = "3" }));
    }

    [Fact]
    public void A_counter_a_status_or_a_step_is_no_second_link()
    {
        Assert.Equal(
            [(0, 0), (10, 0), (10, 20), (20, 20), (20, 0), (30, 0)],
            Read("id,time_s,fade,link,sky\n1,0,0,up,dry\n2,10,0,up,dry\n3,10,20,down,wet\n4,20,20,down,wet\n"
                + "5,20,0,up,dry\n6,30,0,up,dry\n"));
        Assert.Empty(Warnings);
    }

    [Fact]
    public void Cells_that_take_turns_are_told_of()
    {
        Assert.Equal(Played, Read(Log("time_min,side,fade", (minute, db) => $"{minute},{"ab"[minute % 2]},{db}")));
        Assert.Contains("'side' has 'a', 'b' in turn", Told);
    }
}
