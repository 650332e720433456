using System.Diagnostics;
using System.Text.Json.Nodes;
using NetMQ;
using NetMQ.Sockets;
using Stream1Bit.IO;

namespace Stream1Bit.Tests.Monitoring;

public sealed class ZeroMqTests
{
    [Fact]
    public async Task With_the_header_a_late_start_and_a_loss_keep_the_reference_in_step()
    {
        (string into, string from) = (Loopback.FreeAddress(), Loopback.FreeAddress());
        using var input = new PullSocket(">" + into);
        using var output = new PushSocket("@" + from);
        using var stop = new CancellationTokenSource();
        Task<Outcome> sender = Tool.RunAsync($"run --streams 1 --frame-size 256 --zmq-out {into} --zmq-header", stop.Token);
        Task<JsonNode> receiver = Tool.ReportAsync($"decode {from} --streams 1 --seed 1 --vectors 1536");
        await Task.Run(() =>
        {
            for (int message = 0; message < 10; message++)
            {
                Assert.True(input.TryReceiveFrameBytes(Tool.Patience, out byte[]? bytes));
                Assert.True(message is 0 or 1 or 5 or 6 || output.TrySendFrame(Tool.Patience, bytes));
            }
        });

        JsonNode report = await receiver;
        await stop.CancelAsync();
        Assert.Equal((1536, 512), ((long)report["vectors"]!, (long)report["lost_vectors"]!));
        Assert.InRange((double)report["detectors"]!["ml"]!["ber"]!, 0, 0.05);
        Assert.Equal(0, (await sender).ExitCode);
    }

    [Fact]
    public async Task A_sender_outlives_its_peer_and_serves_the_next()
    {
        string address = Loopback.FreeAddress();
        using var stop = new CancellationTokenSource();
        Task<Outcome> sender = Tool.RunAsync($"run --streams 1 --coherence inf --zmq-out {address} --zmq-header", stop.Token);
        for (int peer = 0; peer < 2; peer++)
        {
            JsonNode report = await Tool.ReportAsync($"decode {address} --streams 1 --coherence inf --seed 1 --vectors 5000");
            Assert.InRange((double)report["detectors"]!["ml"]!["ber"]!, 0, 0.05);
        }

        await stop.CancelAsync();
        Assert.Equal(0, (await sender).ExitCode);
    }

    [Fact]
    public async Task A_slow_peer_gets_the_last_messages_of_a_sender_that_ends()
    {
        string address = Loopback.FreeAddress();
        using Process sender = Tool.Start($"run --streams 1 --vectors 1e5 --zmq-out {address} --json");
        Task<Outcome> sent = sender.FinishAsync();
        JsonNode received =
            await Tool.ReportAsync($"decode {address} --streams 1 --seed 1 --vectors 1e5 --rate 70k --duration 1m");
        Assert.Equal((100_000, 100_000), ((long)(await sent).Json["vectors"]!, (long)received["vectors"]!));
    }

    [SkippableTheory]
    [InlineData("run", "--zmq-out=")]
    [InlineData("decode", "")]
    public async Task Ctrl_C_ends_a_wait_for_a_peer(string command, string flag)
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no signals.");
        using Process process = Tool.Start($"{command} {flag}{Loopback.FreeAddress()} --streams 1 --seed 1 --json");
        Assert.StartsWith("Stream1Bit:", await process.StandardError.ReadLineAsync());
        await Task.Delay(300);
        process.Signal("INT");
        Assert.Equal("finished", (string)(await process.FinishAsync()).Json["status"]!);
    }

    [Fact]
    public void A_damaged_tag_header_is_read_within_its_message_or_refused()
    {
        // One tag: a symbol, a tuple of a u8 vector and a pair, and false.
        byte[] valid = Convert.FromHexString("F05F01" + "0500000000000000" + "0100000000000000" + "0500000000000000"
            + "0200016B" + "0C00000002" + "0A000000000201000102" + "070300000001" + "06" + "01");
        Assert.Equal((5, valid.Length), TagHeader.Read("peer", valid));

        var random = new Random(1);
        for (int trial = 0; trial < 5000; trial++)
        {
            byte[] damaged = valid[..(trial % 4 == 0 ? random.Next(1, valid.Length) : valid.Length)];
            damaged[random.Next(damaged.Length)] = (byte)random.Next(trial % 2 == 0 ? 256 : 14);
            Exception? refusal = Record.Exception(
                () => Assert.InRange(TagHeader.Read("peer", damaged).Length, TagHeader.FixedBytes, damaged.Length));
            Assert.True(refusal is null or InvalidInputException, $"Trial {trial}: {refusal}");
        }
    }
}
