using System.Text.Json.Nodes;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Tests;

/// <summary>The link's own rate follows from its symbol rate, and not from the computer's speed.</summary>
public sealed class LinkRateTests
{
    [Fact]
    public async Task An_adapting_link_reports_its_goodput_at_its_symbol_rate_and_names_each_rate()
    {
        FormattableString command = $"run --symbol-rate 44.8M --transmitter symbol-level --adapt --vectors 200k";
        JsonNode report = await Tool.ReportAsync(command);
        (double perVector, double link) = ((double)report["goodput_bits_per_vector"]!, (double)report["link_bits_per_second"]!);
        Assert.Equal(44.8e6, (double)report["symbol_rate"]!);
        Expect.Near(perVector, link / 44.8e6, 1e-9);
        Expect.Near(perVector, (double)report["goodput_bits_per_second"]! / (double)report["vectors_per_second"]!, 1e-9);

        string summary = (await Tool.RunAsync(command)).Out;
        Assert.Contains($"Link rate: {link / 1e9:G3} Gbit/s of goodput at a symbol rate of 44.8 Mbaud", summary);
        Assert.Contains("Processing rate: ", summary);
        Assert.DoesNotContain("capacity", summary);
    }

    [Fact]
    public async Task An_uncoded_links_rate_is_net_of_pilots_and_its_recording_gives_the_same()
    {
        using var folder = new ScratchFolder();
        JsonNode live = await Tool.ReportAsync(
            $"run --streams 2 --pilots 256 --coherence 2k --vectors 4k --symbol-rate 56M --record {folder.At("link")}");
        double expected = 56e6 * 8 * (1 - live.Count("pilot_vectors") / 4000.0);
        Assert.InRange(live.Count("pilot_vectors"), 512, 2000);
        Expect.Near(expected, (double)live["link_bits_per_second"]!, 1e-3);
        Expect.Near(expected, (double)(await Tool.ReportAsync($"decode {folder.At("link")}"))["link_bits_per_second"]!, 1e-3);
    }

    [Fact]
    public async Task A_symbol_rate_that_nobody_gave_is_called_the_default() => Assert.Contains(
        "Link rate: 4 Mbit/s uncoded at the default symbol rate of 1 Mbaud",
        (await Tool.RunAsync($"run --streams 1 --vectors 100")).Out);

    [Fact]
    public async Task A_coded_link_has_no_rate_before_a_block_has_ended() =>
        Assert.Null((await Link.Emulate(AvailabilityTests.Light, new() { Vectors = 99 }).FinishAsync()).LinkBitsPerSecond);

    [Fact]
    public async Task Frames_that_a_slow_computer_drops_cost_the_link_neither_rate_nor_availability()
    {
        var clock = new SteppedClock(TimeSpan.FromMicroseconds(5));
        var slow = new ActionSink(frame => clock.Advance(TimeSpan.FromMilliseconds(frame.Count / 20.0)));
        var run = new RunOptions { Vectors = 800_000, Rate = 64_000, FrameSize = 256, OnOverload = OverloadPolicy.Drop };
        LinkSnapshot final =
            await Link.Emulate(AvailabilityTests.Light, run with { Clock = clock, Sinks = [slow] }).FinishAsync();

        // A block has 176 bits of data in 100 vectors.
        Assert.InRange(final.Detectors[0].Coded!.Total.LostBlocks, 0.3 * 8000, 8000);
        Expect.Near(1.76 * 64_000, final.LinkBitsPerSecond!.Value, 1e-6);
        Assert.Equal((0, 0, 0, 0, 13), AvailabilityTests.Counts(final.Availability!));
    }
}
