using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Tests.Monitoring;

/// <summary>
/// What <c>decode</c> makes of other people's senders. These tests run alone, since they count on a free port staying free, and
/// other tests' sockets may take it or connect to it.
/// </summary>
[Collection(nameof(HeartbeatTests))]
public sealed class ZeroMqSourceTests
{
    private const string Signature = "FF00000000000000017F";
    private const string Ready = "041A" + "055245414459" + "0B536F636B65742D54797065" + "0000000450555348";

    private static readonly string Greeting = Signature + "0301" + "4E554C4C" + new string('0', 96);

    private readonly string _address = Loopback.FreeAddress();
    private readonly ConcurrentQueue<string> _warnings = [];

    [SkippableFact]
    public async Task Every_part_of_a_message_is_samples()
    {
        using var sender = new LibZmqPeer($"PUSH bind {_address}");
        using ZeroMqSource source = Open(_address);
        sender.Send(Items(0, 1), Items(1, 100), [], Items(101, 2));
        sender.Send(Items(103, 1));
        sender.Send([], Items(104, 3), Items(107, 3));
        Assert.Equal(Items(0, 110), await ReadAsync(source, 110));
        Assert.DoesNotContain(_warnings, warning => warning.Contains("key", StringComparison.Ordinal));
    }

    [SkippableTheory]
    [InlineData("XPUB", "rx")]
    [InlineData("XPUB", "8 bytes!")]
    [InlineData("PUSH", "{\"rate\": 100000}")]
    public async Task A_key_is_not_samples_even_at_the_size_of_an_item(string type, string key)
    {
        using var sender = new LibZmqPeer($"{type} bind {_address}");
        using ZeroMqSource source = Open(_address, new() { PubSub = type == "XPUB" });
        sender.Send(Encoding.UTF8.GetBytes(key), Items(0, 2), Items(2, 2));
        sender.Send(Encoding.UTF8.GetBytes(key), Items(4, 2));
        Assert.Equal(Items(0, 6), await ReadAsync(source, 6));
        Assert.Single(_warnings, warning => warning.Contains($"('{key}') is taken for a key", StringComparison.Ordinal));
    }

    [SkippableFact]
    public async Task Only_the_first_part_after_the_key_has_a_tag_header()
    {
        static byte[] Header(long offset) => [0xF0, 0x5F, 1, .. BitConverter.GetBytes(offset), .. new byte[8]];
        using var sender = new LibZmqPeer($"XPUB bind {_address}");
        using ZeroMqSource source = Open(_address, new() { PubSub = true });
        sender.Send([7, 0], [.. Header(50), .. Items(0, 2)], Items(2, 2));
        sender.Send([8, 0], Header(90), Items(4, 2), Items(6, 2));
        Assert.Equal(Items(0, 4), await ReadAsync(source, 4, position: 50));
        Assert.Equal(Items(4, 4), await ReadAsync(source, 4, position: 90));
    }

    [SkippableFact]
    public async Task Two_keys_get_a_warning_unless_one_is_chosen()
    {
        foreach (string? key in new[] { null, "b" })
        {
            _warnings.Clear();
            using var sender = new LibZmqPeer($"XPUB bind {_address}");
            using ZeroMqSource source = Open(_address, new() { PubSub = true, Key = key });
            sender.Send([.. "a"u8], Items(0, 2));
            sender.Send([.. "b"u8], Items(2, 2));
            Assert.Equal(key is null ? Items(0, 4) : Items(2, 2), await ReadAsync(source, key is null ? 4 : 2));
            Assert.Equal(key is null, _warnings.Any(warning => warning.Contains("'a' and 'b'", StringComparison.Ordinal)));
        }
    }

    [Fact]
    public async Task A_ping_gets_its_pong_while_nobody_reads_and_other_commands_are_passed_over()
    {
        using TcpListener listener = Loopback.Occupy();
        using ZeroMqSource source = Open($"tcp://127.0.0.1:{listener.Port()}");

        // A READY of 326 bytes, whose type is named in small letters after a long property.
        string longReady = "060000000000000146" + "055245414459" + "03582D41" + "00000124" + new string('6', 584)
            + "0B736F636B65742D74797065" + "0000000450555348";
        string unknown = "0403024849", ping = "0409" + "0450494E47" + "0000" + "ABCD";
        using Socket peer = await AnswerAsync(listener, Greeting + longReady + unknown + ping + "0008" + Hex(Items(0, 1)));

        byte[] heard = new byte[64 + 28 + 9];
        await new NetworkStream(peer).ReadExactlyAsync(heard).AsTask().WaitAsync(Tool.Patience);
        Assert.EndsWith("0407" + "04504F4E47" + "ABCD", Hex(heard));
        Assert.Equal(Items(0, 1), await ReadAsync(source, 1));
    }

    [Fact]
    public async Task A_sender_of_the_older_protocol_is_understood()
    {
        using TcpListener listener = Loopback.Occupy();
        using ZeroMqSource source = Open($"tcp://127.0.0.1:{listener.Port()}");
        using Socket peer = await AnswerAsync(listener, Signature + "0108" + "0000" + "0010" + Hex(Items(0, 2)));
        Assert.Equal(Items(0, 2), await ReadAsync(source, 2));
    }

    [SkippableTheory]
    [InlineData("PUB", "", "push-pull", "'PUB', which does not pair with our PULL. Give --zmq-pattern pub-sub")]
    [InlineData("PUSH", "", "pub-sub", "'PUSH', which does not pair with our SUB. Give --zmq-pattern push-pull")]
    [InlineData("REP", "", "push-pull", "'REP', which does not pair with our PULL. Make the peer a PUSH socket")]
    [InlineData("PUSH", "PLAIN_SERVER=1", "push-pull", "security mechanism PLAIN")]
    public async Task A_peer_that_does_not_pair_is_named(string type, string options, string pattern, string cause)
    {
        using var sender = new LibZmqPeer($"{type} bind {_address} {options}");
        AssertRefused(await Tool.RunAsync($"decode {_address} --seed 1 --zmq-pattern {pattern}"), cause);
    }

    [SkippableTheory]
    [InlineData((64 << 20) + 128, "a message of 67108992 bytes, but the limit is 64 MiB")]
    [InlineData(64, "64 bytes of samples, not a multiple of 128. The sender's items must be cf32_le, as --format says")]
    public async Task A_message_of_an_unusable_size_is_named(int bytes, string cause)
    {
        using var sender = new LibZmqPeer($"PUSH bind {_address}");
        sender.SendZeros(bytes);
        AssertRefused(await Tool.RunAsync($"decode {_address} --seed 1"), cause);
    }

    [Theory]
    [InlineData(false, "52544C30", "does not speak ZeroMQ")]
    [InlineData(true, "040A" + "054552524F52" + "03343030", "refuses the connection, and says '400'")]
    [InlineData(true, "0409" + "055245414459" + "C84142", "does not say what type")]
    [InlineData(true, Ready + "02FFFFFFFFFFFFFFFF", "the limit is 64 MiB")]
    [InlineData(true, Ready + "8000", "not ZeroMQ frames")]
    public async Task A_peer_that_breaks_the_protocol_is_named(bool greets, string bytes, string cause)
    {
        using TcpListener listener = Loopback.Occupy();
        Task<Outcome> decode = Tool.RunAsync($"decode tcp://127.0.0.1:{listener.Port()} --seed 1");
        using Socket peer = await AnswerAsync(listener, (greets ? Greeting : "") + bytes);
        AssertRefused(await decode, cause);
    }

    [Fact]
    public async Task Every_wait_says_once_what_it_is_for_and_can_be_cancelled()
    {
        async Task WaitAsync(string? bytes, bool hangsUp, string status)
        {
            using TcpListener listener = Loopback.Occupy();
            string address = bytes is null ? _address : $"tcp://127.0.0.1:{listener.Port()}";
            using ZeroMqSource source = Open(address);
            using Socket? peer = bytes is null ? null : await AnswerAsync(listener, bytes);
            if (hangsUp)
            {
                listener.Stop();
                peer!.Shutdown(SocketShutdown.Send);
            }

            using var stop = new CancellationTokenSource();
            Task reading = Task.Factory.StartNew(() => source.Read(new float[2], stop.Token), TaskCreationOptions.LongRunning);
            bool IsStatus(string warning) => warning.StartsWith($"{address}: {status}", StringComparison.Ordinal);
            await Loopback.UntilAsync(() => _warnings.Any(IsStatus));
            await Task.Delay(200);
            await stop.CancelAsync();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => reading.WaitAsync(Tool.Patience));
            Assert.Single(_warnings, IsStatus);
        }

        await Task.WhenAll(
            WaitAsync(null, false, "waiting for a sender: nothing is listening"),
            WaitAsync("", false, "waiting for the peer, which takes the connection but does not answer as ZeroMQ does"),
            WaitAsync(Greeting + Ready, false, "connected, and waiting for the sender's first message"),
            WaitAsync(Greeting + Ready + "001000", true, "the sender has gone"));
    }

    [Fact]
    public async Task A_message_cut_off_by_a_new_connection_is_dropped_with_a_warning()
    {
        using TcpListener listener = Loopback.Occupy();
        using ZeroMqSource source = Open($"tcp://127.0.0.1:{listener.Port()}");
        using Socket first = await AnswerAsync(listener, Greeting + Ready + "0008" + Hex(Items(0, 1)) + "0008FFFF");
        first.Shutdown(SocketShutdown.Send);
        using Socket second = await AnswerAsync(listener, Greeting + Ready + "0008" + Hex(Items(1, 1)));
        Assert.Equal(Items(0, 2), await ReadAsync(source, 2));
        Assert.Contains(_warnings, warning => warning.Contains("made again", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("cs16", "0040" + "00E0", "ci16_le", 0.5f, -0.25f)]
    [InlineData("ci16_be", "4000" + "E000", "ci16_be", 0.5f, -0.25f)]
    [InlineData("cu8", "FF" + "00", "cu8", 127.5f / 128, -127.5f / 128)]
    [InlineData("rf32", "0000C03F", "rf32_le", 1.5f, 0)]
    public async Task The_format_and_the_tuning_are_honoured(string format, string item, string datatype, float i, float q)
    {
        using TcpListener listener = Loopback.Occupy();
        var reading = new IqReadOptions { Format = format, SampleRate = 2e6, CenterFrequency = 9e8 };
        using var source = new ZeroMqSource($"tcp://127.0.0.1:{listener.Port()}", 1, new(), reading);
        using Socket peer = await AnswerAsync(listener, Greeting + Ready + $"00{item.Length / 2:X2}" + item);
        Assert.Equal(new IqStreamInfo(1) { Datatype = datatype, SampleRate = 2e6, CenterFrequency = 9e8 }, source.Info);
        Assert.Equal([i, q], MemoryMarshal.Cast<byte, float>(await ReadAsync(source, 1)).ToArray());
    }

    [SkippableFact]
    public async Task Integers_decode_as_their_file_does_with_the_gain_estimated()
    {
        using var folder = new ScratchFolder();
        (string recording, string file) = (folder.At("link"), folder.At("link.cs16"));
        await Tool.ReportAsync(
            $"run --streams 2 --snr-db 0 --coherence 2000 --vectors 4000 --record {recording} --record-format ci16");
        File.Copy(recording + ".sigmf-data", file);
        JsonNode expected = await Tool.ReportAsync($"decode {file} --streams 2 --snr-db 0 --coherence 2000 --seed 1");

        using var sender = new LibZmqPeer($"PUSH bind {_address}");
        Task<JsonNode> decode =
            Tool.ReportAsync($"decode {_address} --format cs16 --streams 2 --snr-db 0 --coherence 2000 --seed 1 --vectors 4000");
        sender.Send(await File.ReadAllBytesAsync(file));
        JsonNode received = (await decode)["detectors"]!["ml"]!;
        Assert.InRange((double)received["ber"]!, 1e-4, 0.1);
        Assert.Equal((long)expected["detectors"]!["ml"]!["bit_errors"]!, (long)received["bit_errors"]!);
    }

    [SkippableFact]
    public async Task A_unix_socket_carries_samples()
    {
        using var folder = new ScratchFolder();
        using var sender = new LibZmqPeer($"PUSH bind ipc://{folder.At("s")}");
        sender.Send(Items(0, 16 * 3));
        JsonNode report = await Tool.ReportAsync($"decode ipc://{folder.At("s")} --seed 1 --vectors 3");
        Assert.Equal(3, (long)report["vectors"]!);
    }

    [Fact]
    public async Task A_star_and_flags_that_are_for_files_get_warnings()
    {
        Task<Outcome> sender = Tool.RunAsync($"run --streams 1 --vectors 100 --zmq-out {_address}");
        string star = _address.Replace("127.0.0.1", "*", StringComparison.Ordinal);
        Outcome outcome = await Tool.RunAsync(
            $"decode {star} --streams 1 --seed 1 --vectors 100 --recording a --skip-checksum --rx 16 --channels 4 --json");
        Assert.Equal((100, 0), ((long)outcome.Json["vectors"]!, (await sender).ExitCode));
        Assert.All(
            ["* is for the sender", "--recording has no effect", "--skip-checksum has no effect", "--channels has no effect"],
            warning => Assert.Contains(warning, outcome.Err));
    }

    [Fact]
    public async Task Flags_that_are_for_sockets_get_warnings_with_a_file()
    {
        using var folder = new ScratchFolder();
        await File.WriteAllBytesAsync(folder.At("a.cf32"), Items(0, 16));
        Outcome outcome = await Tool.RunAsync($"decode {folder.At("a.cf32")} --seed 1 --zmq-pattern pub-sub --zmq-key k");
        Assert.Equal(0, outcome.ExitCode);
        Assert.All(["--zmq-pattern has no effect", "--zmq-key has no effect"], warning => Assert.Contains(warning, outcome.Err));
    }

    [Theory]
    [InlineData("udp://127.0.0.1:1", "--json", "udp:// is not supported")]
    [InlineData("inproc://a", "--json", "inproc:// is not supported")]
    [InlineData("localhost:1", "--json", "Write one like tcp://")]
    [InlineData("tcp://127.0.0.1", "--json", "Write one like tcp://")]
    [InlineData("ipc://", "--json", "path must have")]
    [InlineData("tcp://127.0.0.1:1", "tcp://127.0.0.1:2", "must be the only input")]
    [InlineData("tcp://127.0.0.1:1", "--format=wav", "--format 'wav' is unknown")]
    [InlineData("tcp://127.0.0.1:1", "--sample-rate=0", "must be positive")]
    [InlineData("tcp://127.0.0.1:1", "--zmq-key=k", "needs --zmq-pattern pub-sub")]
    public async Task An_unusable_address_or_flag_is_named(string address, string more, string cause) =>
        AssertRefused(await Tool.RunAsync($"decode {address} {more} --seed 1"), cause);

    private static void AssertRefused(Outcome outcome, string cause)
    {
        Assert.Contains(cause, outcome.Err);
        Assert.Equal(2, outcome.ExitCode);
    }

    private static string Hex(byte[] bytes) => Convert.ToHexString(bytes);

    /// <summary>Complex floats of one channel, each of which shows its own number.</summary>
    internal static byte[] Items(int first, int count) =>
        [.. Enumerable.Range(first, count).SelectMany(n => new[] { n + 0.5f, -n }).SelectMany(BitConverter.GetBytes)];

    private static async Task<Socket> AnswerAsync(TcpListener listener, string hex)
    {
        Socket peer = await listener.AcceptSocketAsync().WaitAsync(Tool.Patience);
        await peer.SendAsync(Convert.FromHexString(hex));
        return peer;
    }

    internal static Task<byte[]> ReadAsync(ZeroMqSource source, int items, long position = 0) => Task.Run(() =>
    {
        using var patience = new CancellationTokenSource(Tool.Patience);
        byte[] bytes = new byte[8 * items];
        for (int read = 0; read < items;)
        {
            IqBlock block = source.Read(MemoryMarshal.Cast<byte, float>(bytes.AsSpan(8 * read)), patience.Token);
            Assert.Equal(position + read, block.Position);
            read += block.Count;
        }

        return bytes;
    });

    private ZeroMqSource Open(string address, ZeroMqOptions? options = null) =>
        new(address, channels: 1, options ?? new(), new() { Warn = _warnings.Enqueue });
}
