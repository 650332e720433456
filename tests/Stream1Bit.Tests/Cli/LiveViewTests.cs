using Spectre.Console;
using Stream1Bit.Cli;
using Stream1Bit.Pipeline;
using Link = Stream1Bit.Pipeline.Link;

namespace Stream1Bit.Tests;

public sealed class LiveViewTests
{
    [Theory]
    [InlineData(1, "95% interval")]
    [InlineData(4, "shared-dither BER by stream")]
    [InlineData(5, "shared-dither worst stream's BER")]
    public async Task Three_detectors_fit_a_terminal_of_80_by_24(int streams, string index)
    {
        var options = new LinkOptions
        {
            Streams = streams,
            Modulation = Constellation.Parse("qpsk"),
            Detectors = [DetectorKind.Ml, DetectorKind.Blmmse, DetectorKind.SharedDither],
        };
        LinkSnapshot final = await Link.Emulate(options, new() { Vectors = 500 }).FinishAsync();

        using var screen = new StringWriter();
        IAnsiConsole console = AnsiConsole.Create(new() { Ansi = AnsiSupport.No, Out = new AnsiConsoleOutput(screen) });
        console.Profile.Width = 80;
        console.Write(LiveView.Render(final, options, []));
        string[] lines = screen.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.InRange(lines.Length, 1, 24);
        Assert.Contains(lines, line => line.Contains(index, StringComparison.Ordinal));
        Assert.Contains(lines, line => line.Contains(Figures.Interval(final.Detectors[2].Total), StringComparison.Ordinal));
    }

    [Fact]
    public void A_trend_has_a_bar_for_each_of_the_last_thirty_seconds_once_it_has_moved()
    {
        var trend = new Trend();
        trend.Add(0, 5);
        trend.Add(1, 5);
        Assert.Null(trend.Show("dB"));
        Enumerable.Range(8, 152).ToList().ForEach(quarter => trend.Add(quarter / 4.0, quarter < 152 ? -2 : 5));
        Assert.Equal(new string('▁', 28) + "██ -2.0 to 5.0 dB", trend.Show("dB"));
    }
}
