using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>How numbers are written for people.</summary>
internal static class Figures
{
    /// <summary>Three digits and a prefix, to go before a unit: <c>4.21 M</c>.</summary>
    public static string Scaled(double value) => value switch
    {
        >= 999.5e6 => $"{value / 1e9:G3} G",
        >= 999.5e3 => $"{value / 1e6:G3} M",
        >= 999.5 => $"{value / 1e3:G3} k",
        _ => $"{value:G3} ",
    };

    /// <summary>The link's own rate, with the symbol rate that it rests on.</summary>
    public static string LinkRate(double bitsPerSecond, LinkSnapshot now) =>
        $"{Scaled(bitsPerSecond)}bit/s {(now.Goodput is null ? "uncoded" : "of goodput")} at "
        + $"{(now.IsSymbolRateAssumed ? "the default" : "a")} symbol rate of {Scaled(now.SymbolRate)}baud";

    public static string Ratio(double? value) => value is { } known ? $"{known:0.00e+0}" : "-";

    /// <summary>No errors is not a BER of 0, so that case shows the upper bound.</summary>
    public static string Ber(ErrorCounts counts) =>
        counts is { BitErrors: 0, BerInterval: var (_, high) } ? $"< {high:0.0e+0}" : Ratio(counts.Ber);

    /// <summary>No failed block is not a BLER of 0: three would be expected at the 95% upper bound.</summary>
    public static string Bler(CodedCounts counts) =>
        counts is { BlockErrors: 0, Blocks: > 3 } ? $"< {3.0 / counts.Blocks:0.0e+0}" : Ratio(counts.Bler);

    public static string Interval(ErrorCounts counts) =>
        counts.BerInterval is var (low, high) ? $"{low:0.00e+0} to {high:0.00e+0}" : "-";

    public static string Latency(LatencyFigures latency) =>
        $"p50 {latency.P50:F2} ms, p99 {latency.P99:F2} ms, max {latency.Max:F2} ms";

    /// <summary>Marks a figure that no longer covers the whole run.</summary>
    public static string SinceReset(LinkSnapshot now) => now.Resets > 0 ? " since the reset" : "";

    public static string Dither(double dbm) => dbm == GaussianDither.Off ? "no dither" : $"dither {dbm:G4} dBm";

    public static string Status(LinkStatus status) => status switch
    {
        LinkStatus.FlatOut => "flat out",
        LinkStatus.HoldingRate => "holding the rate",
        LinkStatus.FallingBehind => "falling behind",
        LinkStatus.Searching => "searching for pilots",
        LinkStatus.Stalled => "waiting for a peer",
        LinkStatus.Preparing => "preparing a channel",
        _ => status.ToString().ToLowerInvariant(),
    };

    public static string Shape(LinkOptions link) =>
        $"{link.Tx} x {link.Rx} antennas, {(link.Adapts ? "adaptive" : Streams(link.Streams, link.Modulation))}";

    public static string Mode(ModeFigures mode) => $"{Streams(mode.Streams, mode.Modulation)} at rate {mode.CodeRate:0.##}";

    public static string Fade(ChannelFigures channel) => channel.AttenuationDb is { } db ? $" in a fade of {db:F1} dB" : "";

    public static string Packets(PacketFigures packets) =>
        $"{packets.Offered:N0} offered: {packets.Delivered:N0} delivered, {packets.Dropped:N0} dropped, {packets.Lost:N0} lost";

    public static string FrontEnd(FrontEndFigures found) => string.Join(", ", new[]
    {
        found.OffsetHz is { } hertz ? $"carrier {hertz:+#,0;-#,0;0} Hz" : null,
        found.ClockPpm is { } ppm ? $"clock {ppm:+0.0;-0.0;0.0} ppm" : null,
        found.DcDb is { } dc ? $"DC {dc:F1} dB" : null,
        found.ImageDb is { } image ? $"image {image:F1} dB" : null,
        found.InrDb is { } inr ? $"interference {inr:F1} dB" : null,
    }.OfType<string>());

    public static string Availability(Availability counts) =>
        $"ES {counts.ErroredSeconds:N0}, SES {counts.SeverelyErroredSeconds:N0}, BBE {counts.BackgroundBlockErrors:N0}, "
        + $"UAS {counts.UnavailableSeconds:N0} in {counts.Seconds:N0} s" + (counts.IsAvailable ? "" : "; now unavailable");

    /// <summary>The counters that are usually 0, where they are not.</summary>
    public static IEnumerable<string> Exceptions(LinkSnapshot snapshot) => new (string Name, long Count)[]
    {
        ("dropped", snapshot.DroppedVectors - snapshot.UnlockedVectors),
        ("overdue", snapshot.OverdueVectors),
        ("without lock", snapshot.UnlockedVectors),
        ("degraded", snapshot.DegradedVectors),
        ("lost", snapshot.LostVectors),
        ("invalid", snapshot.InvalidVectors),
        ("in preambles", snapshot.PilotVectors),
        ("samples clipped", snapshot.ClippedSamples),
        ("s without signal", (long)snapshot.LossOfSignalSeconds),
    }.Where(counter => counter.Count > 0).Select(counter => $"{counter.Count:N0} {counter.Name}");

    private static string Streams(int count, Constellation modulation) =>
        $"{count} {(count == 1 ? "stream" : "streams")} of {modulation}";
}
