using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>A link's figures as plain lines.</summary>
internal static class Summary
{
    /// <summary>One line of progress.</summary>
    public static string Line(LinkSnapshot now) => string.Join("  ", (string[])
    [
        $"{now.Seconds,6:F1} s",
        Figures.Status(now.Status),
        $"{Figures.Scaled(now.RecentVectorsPerSecond)}vectors/s",
        .. now.Detectors.Where(detector => detector.Total.Bits > 0)
            .Select(detector => $"{detector.Name} BER {Figures.Ber(detector.SinceReset)}{Figures.SinceReset(now)}"),
        .. now.Detectors[0].Coded is { } coded
            ? [$"BLER {Figures.Bler(coded.SinceReset)}{Figures.SinceReset(now)}"]
            : Array.Empty<string>(),
        .. now is { Goodput: not null, RecentLinkBitsPerSecond: { } linkRate }
            ? [$"link goodput {Figures.Scaled(linkRate)}bit/s"]
            : Array.Empty<string>(),
        .. now is { ModeChanges: > 0, Mode: { } mode } ? [Figures.Mode(mode)] : Array.Empty<string>(),
        .. now.Channel is { AttenuationDb: { } db } ? [$"fade {db:F1} dB, SNR {now.Channel.SnrDb:F1} dB"] : Array.Empty<string>(),
        .. now.Packets is { } packets
            ? [$"traffic {Figures.Scaled(packets.RecentBitsPerSecond)}bit/s", $"packets {Figures.Packets(packets)}"]
            : Array.Empty<string>(),
        .. now.Availability is { } counts && counts.ErroredSeconds + counts.UnavailableSeconds > 0
            ? [Figures.Availability(counts)]
            : Array.Empty<string>(),
        $"p99 {now.Latency.P99:F2} ms{Figures.SinceReset(now)}",
        .. Figures.Exceptions(now).Select(count => now.Resets > 0 ? count + " in all" : count),
    ]);

    /// <summary>The report at the end of a run. Scripts read its first lines, so new ones go after them.</summary>
    public static IEnumerable<string> Lines(LinkSnapshot final, LinkOptions link, string intervalCovers)
    {
        yield return $"{final.Vectors:N0} vectors in {final.Seconds:F3} s: {Figures.Scaled(final.VectorsPerSecond)}vectors/s, "
            + $"{Figures.Scaled(final.BitsPerSecond)}bit/s ({Simd.Name})"
            + string.Concat(Figures.Exceptions(final).Select(count => "; " + count));
        yield return $"Channels: {final.Channels:N0}, {final.PrepareSeconds * 1e3:F1} ms each to prepare, "
            + $"{final.CacheHits:N0} from the cache";
        yield return $"Latency{Figures.SinceReset(final)}: {Figures.Latency(final.Latency)}";
        if (final.FrontEnd is { } frontEnd && Figures.FrontEnd(frontEnd) is { Length: > 0 } found)
        {
            yield return $"Front end: {found}";
        }

        if (link.Adapts && final.Mode is { } mode)
        {
            yield return $"Mode: {Figures.Mode(mode)} at the end, after {final.ModeChanges:N0} changes";
        }

        if (link.AutoDither && final.Channel is { } channel)
        {
            yield return $"Last channel: {Figures.Dither(channel.DitherDbm)}";
        }

        if (final.Evm is { } evm)
        {
            yield return $"EVM: {evm * 100:F2}% ({20 * Math.Log10(evm):F1} dB)";
        }
        else if (final.Detectors[0].Total.Bits == 0)
        {
            yield return "Errors: not counted, as there was nothing to compare against";
        }

        int width = final.Detectors.Max(detector => detector.Name.Length);
        foreach ((string name, ErrorCounts total, _, _, _) in final.Detectors.Where(detector => detector.Total.Bits > 0))
        {
            yield return $"{name.PadRight(width)}  BER {Figures.Ber(total)} (95%: {Figures.Interval(total)})  "
                + $"SER {Figures.Ratio(total.Ser)}  {total.BitErrors:N0} of {total.Bits:N0} bits wrong";
        }

        if (final.Detectors[0].Total.Bits > 0)
        {
            yield return $"The interval is for {intervalCovers}";
        }

        foreach (DetectorFigures detector in final.Detectors.Where(detector => detector.Coded is not null))
        {
            CodedCounts coded = detector.Coded!.Total;
            yield return $"{detector.Name.PadRight(width)}  BLER {Figures.Bler(coded)}  "
                + $"{coded.BlockErrors:N0} of {coded.Blocks:N0} blocks wrong"
                + (coded.LostBlocks > 0 ? $" ({coded.LostBlocks:N0} lost)" : "")
                + (coded.Bits > 0 ? $", {coded.UndetectedErrors:N0} undetected  decoded BER {Figures.Ratio(coded.Ber)}" : "")
                + (coded.MeanIterations is { } iterations ? $"  {iterations:F1} iterations" : "");
        }

        if (final.Goodput is { } goodput)
        {
            yield return $"Goodput: {Figures.Scaled(goodput.BitsPerSecond)}bit/s at the processing rate, "
                + $"{goodput.BitsPerVector:F2} bits per channel use";
            yield return $"G.826: {Figures.Availability(final.Availability!)}";
        }

        if (link is { Precoders: { } precoders, IsSymbolLevel: false })
        {
            yield return $"Precoder: columns of norm {PrecoderCaveats.ColumnNorm(precoders):G3}, used as given";
        }

        if (final.LinkBitsPerSecond is { } linkRate)
        {
            yield return $"Link rate: {Figures.LinkRate(linkRate, final)}";
        }

        yield return $"Processing rate: {Figures.Scaled(final.VectorsPerSecond)}vectors/s on this computer, "
            + $"{final.VectorsPerSecond / final.SymbolRate:G3} times the symbol rate";

        if (final.Packets is { } packets)
        {
            yield return $"Packets: {Figures.Packets(packets)}; blocks sent again: {packets.RetransmittedBlocks:N0}";
            yield return $"Packet delay: {(packets.Delivered > 0 ? Figures.Latency(packets.Delay) : "-")}";
        }
    }

    public static IEnumerable<string> Warnings(LinkSnapshot final, LinkOptions link)
    {
        if (final is { HeldRate: false, TargetRate: { } target })
        {
            string slow = final.LossOfSignalSeconds > 0 ? "input" : "computer";
            yield return $"The {slow} could not hold its rate of {Figures.Scaled(target)}vectors/s: "
                + $"over the whole run it decoded {Figures.Scaled(final.VectorsPerSecond)}vectors/s, "
                + $"dropped {final.DroppedVectors - final.UnlockedVectors:N0} and degraded {final.DegradedVectors:N0}"
                + (final.OverdueVectors > 0 ? $". {final.OverdueVectors:N0} more were overdue at the end." : ".");
        }

        if (final.LossOfSignalSeconds > 0)
        {
            yield return $"Loss of signal: the input delivered nothing for {final.LossOfSignalSeconds:F1} s in all.";
        }

        if (link is { Pilots: > 0, Channel: StoredChannels } && final.Detectors[0].Total.Bits > 0)
        {
            yield return "The 95% interval is for these channel estimates only: other pilots' noise gives other error rates. "
                + "'sweep' gives an interval over estimates.";
        }

        if (final.Detectors[0].Coded?.Total.Blocks == 0 && final.Vectors > final.PilotVectors)
        {
            yield return "No code block was whole by the end of the run. Run for longer, or lower --block-bits.";
        }

        if (final.InvalidVectors > 0)
        {
            yield return $"{final.InvalidVectors:N0} vectors had NaN, infinite or absurd samples, and were decoded as silence. "
                + "Check --format and --gain.";
        }
    }
}
