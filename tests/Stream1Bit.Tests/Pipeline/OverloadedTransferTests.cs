namespace Stream1Bit.Tests;

public sealed class OverloadedTransferTests
{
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
