using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Stream1Bit.Tests;

/// <summary>A screen gets lines that fit it, and a pipe gets each line whole.</summary>
public sealed class WrappingTests
{
    private static readonly FormattableString Talkative =
        $"run --detector blmmse,shared-dither --code-rate 0.9 --pilots 256 --vectors 2k --snr-db 1 --snr-db 2 --list-size 3";

    private static readonly FormattableString Refused = $"run --adapt --bits-out -";

    [Theory]
    [InlineData(80)]
    [InlineData(50)]
    public async Task On_a_screen_all_text_fits_and_a_summary_breaks_only_between_figures(int columns)
    {
        Outcome run = await Tool.RunOnScreenAsync(Talkative, columns), refusal = await Tool.RunOnScreenAsync(Refused, columns);
        string[] summary = [.. Lines(run.Out).SkipWhile(line => !line.Contains("vectors in", StringComparison.Ordinal))];
        Assert.All([.. summary, .. Lines(run.Err), .. Lines(refusal.Err)], line => Assert.InRange(line.Length, 1, columns));
        Assert.Equal(2, summary.Count(line => Regex.IsMatch(line, "[0-9] of [0-9,]+ bits wrong")));
        Assert.Equal((await Tool.RunAsync(Talkative)).Err, run.Err.Replace(Environment.NewLine + "  ", " "));
    }

    [Fact]
    public async Task In_a_pipe_every_line_is_whole()
    {
        using Process run = Tool.Start(Talkative), refusal = Tool.Start(Refused);
        Outcome outcome = await run.FinishAsync();
        Assert.Matches(@"(?m)^shared-dither  BER .+ \(95%: .+\)  SER \S+  [\d,]+ of [\d,]+ bits wrong\r?$", outcome.Out);
        Assert.DoesNotMatch("(?m)^  [^ ]", outcome.Out + outcome.Err);
        Assert.InRange(Lines((await refusal.FinishAsync()).Err)[^1].Length, 81, 1000);
    }

    private static string[] Lines(string text) => text.Split(Environment.NewLine, StringSplitOptions.RemoveEmptyEntries);
}
