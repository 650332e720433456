namespace Stream1Bit.Tests.IO;

public sealed class FadeLevelTests : FadeLogs
{
    [Theory]
    [InlineData("RSL (dBm)", -42, -1, "-42 dBm")]
    [InlineData("RSSI", -67, -1, "-67 dBm")]
    [InlineData("RxLevel", -42, -1, "-42 dBm")]
    [InlineData("Hop 7 [dBm]", -42, -1, "-42 dBm")]
    [InlineData("RSL (dBm)", 42, 1, "42 dBm")]
    [InlineData("Value", -42, -1, "-42 dB")]
    [InlineData("SNR", 31, -1, "31 dB")]
    [InlineData("CINR (dB)", 12, -1, "12 dB")]
    [InlineData("Es/N0", 14.5, -1, "14.5 dB")]
    [InlineData("Fade margin (dB)", 40, -1, "40 dB")]
    [InlineData("MSE (dB)", -35, 1, "-35 dB")]
    [InlineData("MSE", 35, -1, "35 dB")]
    [InlineData("path loss (dB)", 60, 1, "60 dB")]
    [InlineData("Total loss", 207, 1, "207 dB")]
    [InlineData("Dämpfung", 118, 1, "118 dB")]
    public void A_level_a_quality_or_a_total_loss_is_played_below_clear_sky(string name, double clear, int sign, string baseline)
    {
        Assert.Equal(Played, Read(Log($"time,{name}", (minute, db) => $"{Minute(minute):s},{clear + sign * db}")));
        Assert.Contains($"baseline is {baseline},", Assert.Single(Warnings));
    }

    [Theory]
    [InlineData("attenuation_db", 60, true)]
    [InlineData("attenuation", 35, true)]
    [InlineData("path loss", 20, false)]
    public void An_attenuation_that_stays_high_is_played_as_it_is(string name, double floor, bool warns)
    {
        string log = Log($"time_min,{name}", (minute, db) => $"{minute},{floor + db}");
        Assert.Equal(Rain.Select(db => floor + db), Read(log).Select(row => row.AttenuationDb));
        Assert.Equal(warns, Told.Contains("no clear-sky level is taken off", StringComparison.Ordinal));
        Assert.Equal(Played, Read(log, new() { Baseline = floor }));
    }

    [Theory]
    [InlineData("tsl,rsl", 1, -42, -1)]
    [InlineData("ATPC Tx Power (dBm),RSSI", 1, -42, -1)]
    [InlineData("ATPC attenuation (dB),RSSI", -1, -42, -1)]
    [InlineData("txPower,SNR", 1, 30, -1)]
    [InlineData("P_tx,MSE", 1, -35, 1)]
    public void Power_control_is_taken_off(string names, int txSign, double clear, int sign)
    {
        static double Boost(double db) => Math.Clamp(db - 2, 0, 5);
        string log = Log(
            $"time_min,{names}", (minute, db) => $"{minute},{10 + txSign * Boost(db)},{clear + sign * (db - Boost(db))}");
        Assert.Equal(Played, Read(log));
        Assert.Contains("net of the transmit level", Told);
        Assert.Equal(9.5, Read(log, new() { TransmitColumn = "none" }).Max(row => row.AttenuationDb));
    }

    [Theory]
    [InlineData("Tx power,Remote Tx power,RSL,Remote RSL", null, null)]
    [InlineData("tsl_1,tsl_2,rsl_2,rsl_1", "2", null)]
    [InlineData("ATPC,Tx power,RSL,Noise (dBm)", null, null)]
    [InlineData("x,y,RSL,Temperature", null, "y")]
    public void A_level_is_paired_with_its_own_transmitter(string names, string? link, string? transmit) => Assert.Equal(
        Played,
        Read(
            Log($"time_min,{names}", (minute, db) => $"{minute},{minute % 2},{10 + db},-42,-50"),
            new() { Link = link, TransmitColumn = transmit }));

    [Fact]
    public void Another_links_transmitter_is_left_alone()
    {
        string log = Log("time_min,tsl_a,rsl_a,rsl_b", (minute, db) => $"{minute},{minute},-50,{-42 - db}");
        Assert.Equal(Played, Read(log, new() { Column = "rsl_b" }));
        Assert.Contains("'tsl_a' seems another link's", Told);
    }

    [Theory]
    [InlineData("")]
    [InlineData("255")]
    public void A_missing_transmit_level_is_held(string cell)
    {
        int[] sent = [10, 10, 14, 14, 10, 10, 10];
        string log = Log(
            "time_min,tsl,rsl", (minute, db) => $"{minute},{(minute == 3 ? cell : sent[minute])},{sent[minute] - 52 - db}");
        Assert.Equal(Played, Read(log));
        Assert.Contains("line 5 has no transmit level", Told);
    }

    [Theory]
    [InlineData(10, -41, "the median")]
    [InlineData(70, -40, "the best tenth")]
    public void A_long_log_has_its_median_for_baseline_unless_it_is_mostly_fade(int wet, double baseline, string source)
    {
        IEnumerable<int> levels = Enumerable.Range(0, 100).Select(row => row < wet ? -60 : -40 - row % 5 % 3);
        var rows = Read("time_s,rsl\n" + string.Join('\n', levels.Select((dbm, row) => Text.Of($"{row},{dbm}"))));
        Assert.Equal(levels.Select(dbm => baseline - dbm), rows.Select(row => row.AttenuationDb));
        Assert.Contains(source, Told);
    }

    [Theory]
    [InlineData(-40)]
    [InlineData(50)]
    public void A_baseline_is_given_as_a_level_or_as_a_loss(double baseline)
    {
        var rows = Read(Log("time_min,tsl,rsl", (minute, db) => $"{minute},10,{-42 - db}"), new() { Baseline = baseline });
        Assert.Equal(Rain.Select(db => db + 2), rows.Select(row => row.AttenuationDb));
        Assert.Contains("-40 dBm when 10 dBm is sent (a loss of 50 dB), as given", Told);
    }

    [Fact]
    public void A_baseline_that_fits_no_reading_is_refused() =>
        Assert.Contains("from the baseline", Refusal("time_s,rsl\n0,-42\n", new() { Baseline = 250 }));
}
