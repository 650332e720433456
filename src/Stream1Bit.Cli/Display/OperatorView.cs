using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>The lines of the live view that a radio's front panel would have.</summary>
internal sealed class OperatorView(LinkOptions link)
{
    private readonly Trend _snr = new(), _bits = new();

    /// <summary>Takes the snapshots in turn, and gives each one's lines.</summary>
    public IEnumerable<(string Label, string Text)> Lines(LinkSnapshot now)
    {
        if (link.Adapts && now.Mode is { } mode)
        {
            _bits.Add(now.Seconds, mode.BitsPerVector);
            yield return ("Mode", $"{Figures.Mode(mode)}; {now.ModeChanges:N0} changes");
        }

        if (_bits.Show("bits per channel use") is { } bits)
        {
            yield return ("", bits);
        }

        if (now.Channel is { } channel)
        {
            _snr.Add(now.Seconds, channel.SnrDb);
        }

        if (_snr.Show("dB") is { } snr)
        {
            yield return ("SNR", snr);
        }

        if (now.Goodput is { } goodput)
        {
            yield return ("Goodput", $"{Figures.Scaled(goodput.RecentBitsPerSecond)}bit/s processed; "
                + $"{goodput.BitsPerVector:F2} bits per channel use so far");
            foreach ((string name, CodedCounts coded) in now.Detectors.Select(each => (each.Name, each.Coded!.SinceReset)))
            {
                yield return ("Blocks", $"{name} BLER {Figures.Bler(coded)}"
                    + (coded.Bits == 0 ? "" : $", then BER {Figures.Ratio(coded.Ber)}, {coded.UndetectedErrors:N0} undetected"));
            }

            yield return ("G.826", Figures.Availability(now.Availability!));
        }

        if (now.Packets is { } packets)
        {
            yield return ("Packets", Figures.Packets(packets));
            yield return ("Traffic", $"{Figures.Scaled(packets.RecentBitsPerSecond)}bit/s"
                + (packets.RecentDelayMilliseconds is { } delay ? $", delayed by {delay:F1} ms" : "")
                + $"; blocks sent again: {packets.RetransmittedBlocks:N0}");
        }
    }
}
