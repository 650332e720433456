using Stream1Bit.Sweeps;

namespace Stream1Bit.Tests.Sweeps;

public sealed class GridTests
{
    [Theory]
    [InlineData("dither-dbm", "-10:-4:2", "-10 -8 -6 -4")]
    [InlineData("snr-db", "-0.3:0.3:0.1", "-0.3 -0.2 -0.1 0 0.1 0.2 0.3")]
    [InlineData("snr-db", "10:1:-4", "10 6 2")]
    [InlineData("dither-dbm", "OFF, 0:3:3, 3.0, auto", "off 0 3 auto")]
    [InlineData("adc-bits", "1:3,full", "1 2 3 full")]
    [InlineData("modulation", "QPSK,16-QAM,QAM16", "qpsk 16qam")]
    public void Lists_and_ranges_give_exact_distinct_values(string option, string text, string expected) =>
        Assert.Equal(expected.Split(' '), GridValues.Parse(new(), option, text));

    [Theory]
    [InlineData("snr-db", "-10:2:10", "write -10:10:2")]
    [InlineData("dither-dbm", "off,-20:0.5:10", "write -20:10:0.5")]
    [InlineData("streams", "1:1:3", "only 1")]
    [InlineData("cfo", "-2e-5:1e-5:2e-5", "write -2e-5:2e-5:1e-5")]
    [InlineData("snr-db", "10:-2:-10", "write 10:-10:-2")]
    [InlineData("snr-db", "-10:10:2", null)]
    [InlineData("dither-dbm", "-6:3:9", "gives 2 values, to 3, unlike MATLAB's")]
    [InlineData("snr-db", "-10:10:20", "write -10:20:10")]
    [InlineData("snr-db", "-5:2:6.5", "write -5:6.5:2")]
    [InlineData("cfo", "1e-5:-1e-5:-2e-5", "write 1e-5:-2e-5:-1e-5")]
    [InlineData("tx", "32:32:100", "only 32")]
    [InlineData("code-rate", "1/4:1/4:9/10", "write 1/4:9/10:1/4")]
    [InlineData("snr-db", "0:10:10", null)]
    [InlineData("snr-db", "-10:0:10", null)]
    [InlineData("snr-db", "5:5:1", null)]
    [InlineData("snr-db", "0:10:3", null)]
    [InlineData("snr-db", "2:9:2", null)]
    public void A_range_that_looks_like_MATLABs_gets_a_warning(string option, string text, string? expected)
    {
        List<string> warnings = [];
        _ = new Sweep(new()) { Warn = warnings.Add }.Vary(option, text);

        Assert.Equal(expected is null ? 0 : 1, warnings.Count);
        Assert.Contains(expected ?? "", string.Concat(warnings));
    }

    [Theory]
    [InlineData("--min-channels=3", "--seed=1", "--min-channels has no effect")]
    [InlineData("--min-channels=3", "--min-errors=0", "--min-channels has no effect")]
    [InlineData("--min-errors=5", "--seed=1", "--min-errors has no effect")]
    [InlineData("--x-axis=snr-db", "--shard=0/2", "--x-axis has no effect")]
    [InlineData("--min-errors=5", "--min-channels=2", null)]
    [InlineData("--min-errors=0", "--min-channels=1", null)]
    public async Task A_flag_that_does_nothing_gets_a_warning(string first, string second, string? expected)
    {
        using var scratch = new ScratchFolder();
        Outcome outcome = await Tool.RunAsync(
            $"sweep --tx 8 --rx 2 --streams 1 --snr-db 0,5 --channels 4 --vectors 10 {first} {second} --out {scratch.Root}");

        Assert.Equal((0, expected is null), (outcome.ExitCode, outcome.Err is ""));
        Assert.Contains(expected ?? "", outcome.Err);
    }

    [Theory]
    [InlineData("--snr-db", "0:10:0", "never lead")]
    [InlineData("--snr-db", "10:0:2", "never lead")]
    [InlineData("--snr-db", "0:2:10", "start:stop:step: for steps of 2 to 10, write 0:10:2")]
    [InlineData("--snr-db", "0:3:10", "for steps of 3 to 10, write 0:10:3")]
    [InlineData("--snr-db", "0:1:1e-12", "over 100000 values")]
    [InlineData("--snr-db", "0:1e300:1", "too large")]
    [InlineData("--streams", "1,,2", "must be a number")]
    [InlineData("--streams", "1:2:0.5", "whole number")]
    [InlineData("--streams", "1,17", "At --streams 17")]
    [InlineData("--streams", "7,8", "near-ml")]
    [InlineData("--coherence", "10,20", "cannot vary")]
    [InlineData("--channels", "1e9", "limit")]
    [InlineData("--vectors", "1e15", "limit")]
    [InlineData("--vectors", "0", "above 0")]
    [InlineData("--shard", "2/2", "I/N")]
    [InlineData("--x-axis", "tx", "varies")]
    [InlineData("--partition", "short", "needs --slurm")]
    public async Task A_bad_sweep_is_refused_before_any_file(string flag, string value, string cause)
    {
        using var scratch = new ScratchFolder();
        (await Tool.RunAsync($"sweep --out {scratch.At("out")} {flag} {value}")).AssertRefused(cause);
        Assert.Empty(Directory.GetFileSystemEntries(scratch.Root));
    }

    [Fact]
    public async Task Lists_in_a_config_span_the_grid_and_a_folders_settings_are_a_config()
    {
        using var scratch = new ScratchFolder();
        string config = scratch.At("grid.json"), first = scratch.At("first"), second = scratch.At("second");
        File.WriteAllText(
            config, """{ "tx": 8, "rx": 4, "streams": 1, "adc-bits": [3, "full"], "dither-dbm": ["off", "auto"] }""");
        await Tool.ReportAsync($"sweep --config {config} --channels 1 --vectors 100 --out {first}");
        await Tool.ReportAsync($"sweep --config {Path.Combine(first, "sweep.json")} --out {second}");

        Assert.Equal(
            ["off 3", "off full", "auto 3", "auto full"],
            SweepFiles.Rows(SweepFiles.Table(first)).Select(row => $"{row["dither_dbm"]} {row["adc_bits"]}"));
        Assert.Equal(SweepFiles.Table(first), SweepFiles.Table(second));
    }
}
