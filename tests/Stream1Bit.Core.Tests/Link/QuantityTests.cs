using System.Globalization;

namespace Stream1Bit.Core.Tests;

public sealed class QuantityTests
{
    [Theory]
    [InlineData("en-US")]
    [InlineData("de-DE")]
    public void Numbers_read_the_same_in_every_locale(string locale)
    {
        CultureInfo before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new(locale);
        try
        {
            string[] typed = ["-3", "−3 dB", "1.5M", "250k", "1e6", ".5", "1_000"];
            Assert.Equal([-3, -3, 1.5e6, 250e3, 1e6, 0.5, 1000], typed.Select(text => Quantity.Number("--snr-db", text)));
            Assert.Equal(TimeSpan.FromMinutes(2), Quantity.Duration("--duration", "2m"));
            Assert.Equal(TimeSpan.FromMilliseconds(1500), Quantity.Duration("--duration", "1.5"));
            Assert.Equal(1_100_000, Quantity.Whole("--vectors", "1.1M"));
            Assert.Equal(long.MaxValue, Quantity.Whole("--seed", "9223372036854775807"));
            Assert.Equal([3L << 29, 2_000_000_000], [Quantity.Bytes("--m", "1.5GiB"), Quantity.Bytes("--m", "2GB")]);
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Theory]
    [InlineData("1,5")]
    [InlineData("1.5m")]
    [InlineData("nan")]
    [InlineData("1e999")]
    [InlineData("2.5")]
    [InlineData("1e30")]
    [InlineData("")]
    public void Doubtful_counts_are_refused_with_their_text(string text) =>
        Assert.Contains(text, Assert.Throws<InvalidInputException>(() => Quantity.Whole("--vectors", text)).Message);

    [Fact]
    public void Settings_come_back_from_their_JSON()
    {
        var options = new LinkOptions
        {
            Tx = 40,
            Modulation = Constellation.Qam64,
            SnrDb = -0.1,
            DitherDbm = GaussianDither.Off,
            Channel = new ScattererChannel(7, 12.5),
            Coherence = LinkOptions.Forever,
            AdcBits = 5,
            Cfo = 1e-5,
            Seed = long.MinValue,
            MemoryLimit = 12_345,
        };
        var json = LinkSetting.ToJson(options);
        Assert.Equal(options, LinkSetting.Apply(new(), name => json[name]?.ToString()) with { Detectors = options.Detectors });
    }
}
