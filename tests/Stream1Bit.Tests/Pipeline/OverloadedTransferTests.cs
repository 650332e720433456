using Stream1Bit.IO;
using Stream1Bit.Pipeline;
using Stream1Bit.Tests.Network;

namespace Stream1Bit.Tests;

public sealed class OverloadedTransferTests
{
    [Fact]
    public async Task A_file_comes_whole_through_a_stall_even_without_retries()
    {
        using var folder = new ScratchFolder();
        File.WriteAllBytes(folder.At("in"), new byte[20_000]);
        LinkOptions link = BridgeTests.Clean;
        using var source = new CodedFileSource(folder.At("in"), link);
        using var receiver = new CodedFileReceiver(null, link, overwrite: false);

        // The first frame takes a second, and the others as long as they last.
        var clock = new SteppedClock(TimeSpan.FromMicroseconds(5));
        var time = new ActionSink(frame => clock.Advance(TimeSpan.FromSeconds(frame.Position == 0 ? 1 : frame.Count / 64e3)));
        var run = new RunOptions { Rate = 64e3, FrameSize = 64, OnOverload = OverloadPolicy.Drop, Clock = clock };
        LinkSnapshot final = await Link.EmulateSegments(
            new(source, link, retries: 0), link, run with { Threads = 1, Sinks = [receiver, time] }).FinishAsync();
        Assert.True(final.DroppedVectors > 50_000);
        Assert.True(receiver.IsWhole);
    }

    [Fact]
    public async Task A_file_ends_even_at_a_rate_at_which_every_block_is_dropped()
    {
        using var folder = new ScratchFolder();
        File.WriteAllBytes(folder.At("in"), new byte[20_000]);
        Outcome outcome = await Tool.RunAsync(
            $"run --streams 1 --code-rate 0.5 --payload {folder.At("in")} --rate 1e12 --on-overload drop --max-latency 0.1ms");
        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains("The payload is not whole", outcome.Err);
    }
}
