using CsCheck;
using Stream1Bit.Network;
using Stream1Bit.Pipeline;
using Stream1Bit.Tests.Monitoring;

namespace Stream1Bit.Tests.Network;

public sealed class BridgeTests : IDisposable
{
    internal static readonly LinkOptions Clean = new()
    {
        Tx = 32,
        Rx = 4,
        Streams = 2,
        SnrDb = 15,
        Transmitter = TransmitterKind.SymbolLevel,
        Channel = new RayleighChannel(),
        CodeRate = 0.7,
        BlockBits = 2000,
    };

    private static readonly BridgeOptions Patient = new() { Queue = TimeSpan.FromMinutes(5) };

    private readonly MemoryPort _a = new(), _b = new();

    [Fact]
    public async Task Packets_of_every_size_cross_both_ways_in_order()
    {
        var random = new Random(1);
        int[] sizes = [0, 1, 2, 65_536, 1, PacketBridge.LongestPacket, .. Enumerable.Range(225, 30), 1500, 0];
        Array.ForEach(sizes, size => _a.Put(Bytes(random, size)));
        Array.ForEach(sizes, size => _b.Put(Bytes(random, size)));
        using var bridge = new PacketBridge(_a, _b, Clean, options: Patient);
        PacketFigures packets = await RunUntilAsync(bridge, () => _a.Got.Count + _b.Got.Count == 2 * sizes.Length);

        Assert.Equal(_a.Given, _b.Got);
        Assert.Equal(_b.Given, _a.Got);
        Assert.Equal((2 * sizes.Length, 2 * sizes.Length), (packets.Offered, packets.Delivered));
        Assert.Equal(2 * sizes.Sum(), packets.DeliveredBytes);
    }

    [Fact]
    public async Task Nothing_crosses_a_link_without_signal_and_every_packet_is_counted_lost()
    {
        Enumerable.Range(0, 20).ToList().ForEach(i => _a.Put(Bytes(new(i), 237)));
        using var bridge = new PacketBridge(_a, _b, Clean with { SnrDb = -40 }, options: Patient with { Retries = 3 });
        PacketFigures packets = await RunUntilAsync(bridge, () => bridge.Link.Latest.Packets!.Lost == 20);

        // Each packet fills a block to the byte.
        Assert.Empty(_b.Got);
        Assert.Equal((20, 0, 60), (packets.Offered, packets.Dropped, packets.RetransmittedBlocks));
    }

    [Fact]
    public async Task A_stall_loses_no_packet_even_without_retries()
    {
        // Each packet fills a block, and the stall drops hundreds of blocks.
        Enumerable.Range(0, 200).ToList().ForEach(i => _a.Put(Bytes(new(i), 237)));
        int stalls = 0;
        var clock = new SteppedClock(TimeSpan.FromMicroseconds(5));
        var stall = new ActionSink(_ => clock.Advance(TimeSpan.FromSeconds(_b.Got.Count >= 20 && stalls++ == 0 ? 1 : 0)));
        var run = new RunOptions { Rate = 200_000, OnOverload = OverloadPolicy.Drop, Clock = clock, Sinks = [stall] };
        using var bridge = new PacketBridge(_a, _b, Clean, run with { Threads = 1 }, Patient with { Retries = 0 });
        PacketFigures packets = await RunUntilAsync(bridge, () =>
        {
            clock.Advance(TimeSpan.FromMilliseconds(20));
            return bridge.Link.Latest.Packets!.Offered == 200;
        });

        Assert.True(bridge.Link.Latest.DroppedVectors > 100_000);
        Assert.Equal((200, 0), (packets.Delivered, packets.Lost));
        Assert.Equal(_a.Given, _b.Got);
    }

    [Fact]
    public void No_packet_is_changed_repeated_or_reordered_and_all_are_counted()
    {
        long[] seen = new long[6];
        Gen.Select(Gen.Int[1, 1000], Gen.Int[0, 3], Gen.Int[192, 2500], Gen.Bool, Gen.Int[1, 3]).Holds(each =>
        {
            (int seed, int retries, int blockBits, bool hasPilots, int threads) = each;
            using MemoryPort a = new(), b = new();
            LinkSnapshot final =
                RunInAStorm(a, b, seed, retries, Clean with { BlockBits = blockBits, Pilots = hasPilots ? 64 : 0 }, threads);
            PacketFigures packets = final.Packets!;

            AssertIsPartOf(a.Given, b.Got);
            AssertIsPartOf(b.Given, a.Got);
            Assert.Equal((a.Given.Count + b.Given.Count, a.Got.Count + b.Got.Count), (packets.Offered, packets.Delivered));
            Assert.Equal((packets.Offered, 0), (packets.Delivered + packets.Dropped + packets.Lost, packets.Pending));
            long[] counts =
                [packets.Delivered, packets.Dropped, packets.Lost, packets.RetransmittedBlocks, final.DroppedVectors,
                    final.ModeChanges];
            seen = [.. seen.Zip(counts, (sum, count) => sum + count)];
        }, count: 8);
        Assert.All(seen, count => Assert.True(count > 20, $"Too calm a storm: {string.Join(", ", seen)}"));
    }

    [Fact]
    public void Damaged_segments_never_make_the_unpacker_fail()
    {
        var counters = new PacketCounters(TimeProvider.System);
        using var line = new DelayLine([_a, _b], counters, TimeSpan.Zero, TimeProvider.System);
        var unpacker = new PacketUnpacker(line, counters);
        var random = new Random(2);
        for (int number = 0; number < 2000; number++)
        {
            // A packet that opens and never closes comes first.
            byte[] body = Bytes(random, 1000);
            new ChunkHeader(0, IsFirst: number == 0, IsLast: number == 99, number < 100 ? 998 : random.Next(999)).Write(body);
            counters.NoteEnd(number, arrival: 0);
            unpacker.Take(number, SegmentKind.Packets, body);
            Assert.True(number != 99 || _a.Got.IsEmpty);
        }

        Assert.All(_a.Got.Concat(_b.Got), packet => Assert.InRange(packet.Length, 0, PacketBridge.LongestPacket));
    }

    [Fact]
    public void The_queue_drops_what_has_waited_too_long_even_if_nothing_is_taken()
    {
        var clock = new SteppedClock();
        var counters = new PacketCounters(clock);
        var queue = new PacketQueue(TimeSpan.FromMilliseconds(50), clock, counters);
        for (int i = 0; i < 200; i++, clock.Advance(TimeSpan.FromMilliseconds(1)))
        {
            queue.Add([(byte)i]);
        }

        Assert.Equal((149, 51), (counters.Figures(0).Dropped, counters.Figures(0).Pending));
        Assert.Equal(150, queue.Take()!.Value.Buffer[0]);
    }

    [Fact]
    public void A_long_queue_is_bounded_in_bytes_too()
    {
        var counters = new PacketCounters(TimeProvider.System);
        List<string> warnings = [];
        var queue = new PacketQueue(TimeSpan.FromHours(1), TimeProvider.System, counters, new(warnings.Add));
        byte[] packet = new byte[65_536];
        Enumerable.Range(0, 2000).ToList().ForEach(_ => queue.Add(packet));
        Assert.InRange(counters.Figures(0).Pending, 1000, 1024);
        Assert.Contains("64 MiB wait to be sent, which is the most for any --queue", Assert.Single(warnings));
    }

    [Fact]
    public void A_flood_one_way_does_not_hold_up_the_other()
    {
        var counters = new PacketCounters(TimeProvider.System);
        PacketQueue[] queues = [new(Patient.Queue, TimeProvider.System, counters), new(Patient.Queue, TimeProvider.System, counters)];
        using var line = new DelayLine([_b, _a], counters, TimeSpan.Zero, TimeProvider.System);
        (var packer, var unpacker, byte[] body) =
            (new PacketPacker(queues, counters, 500), new PacketUnpacker(line, counters), new byte[500]);
        queues[0].Add(new byte[60_000]);
        for (int number = 0; number < 20; number++)
        {
            unpacker.Take(number, packer.Next(body)!.Value, body);
            Assert.Equal(number, _a.Got.Count);
            queues[1].Add(new byte[40]);
        }
    }

    [Fact]
    public async Task A_port_that_fails_ends_the_link_with_its_fault()
    {
        _a.Put(new byte[PacketBridge.LongestPacket + 1]);
        using var bridge = new PacketBridge(_a, _b, Clean);
        await Assert.ThrowsAsync<ArgumentException>(() => bridge.Link.FinishAsync());
    }

    public void Dispose()
    {
        _a.Dispose();
        _b.Dispose();
    }

    /// <summary>Sudden fades fail blocks and change the mode, and a sink that stalls makes the link drop frames.</summary>
    private static LinkSnapshot RunInAStorm(MemoryPort a, MemoryPort b, int seed, int retries, LinkOptions link, int threads)
    {
        var random = new Random(seed);
        var steps = Enumerable.Range(0, 16).Select(_ => 22 * random.NextDouble()).ToArray()
            .SelectMany((db, i) => new[] { (0.01 * i, db), (0.01 * (i + 1), db) });
        var clock = new SteppedClock(TimeSpan.FromMicroseconds(5));
        var traffic = new ActionSink(frame =>
        {
            int size = random.Next(200) == 0 ? random.Next(20_000) : random.Next(1, 8) * random.Next(1, 40);
            (random.Next(3) == 0 ? a : b).Put(Bytes(random, size));

            // The clock keeps a few frames ahead of the link, so only these stalls make it late, however busy the machine is.
            TimeSpan lag = TimeSpan.FromSeconds((frame.Position + 1500) / 400e3) - clock.GetElapsedTime(0);
            clock.Advance(TimeSpan.FromMilliseconds(random.Next(150) == 0 ? 60 : Math.Max(0, lag.TotalMilliseconds)));
        });
        var run = new RunOptions
        {
            Vectors = 160_000,
            Rate = 400_000,
            OnOverload = OverloadPolicy.Drop,
            MaxLatency = TimeSpan.FromMilliseconds(40),
            Clock = clock,
            Threads = threads,
            FrameSize = random.Next(50, 400),
            Sinks = [traffic],
        };
        using var bridge = new PacketBridge(
            a, b, link with { Seed = seed, Adapt = Adaptation.All, Coherence = 30_011, Fade = new(new([.. steps])) }, run,
            new() { Retries = retries, Queue = TimeSpan.FromMilliseconds(20) });
        return bridge.Link.FinishAsync().GetAwaiter().GetResult();
    }

    private static void AssertIsPartOf(List<byte[]> sent, IEnumerable<byte[]> received)
    {
        int next = 0;
        foreach (byte[] packet in received)
        {
            next = sent.FindIndex(next, packet.SequenceEqual) + 1;
            Assert.True(next > 0, "A packet arrived that was not sent after the one before it.");
        }
    }

    private static async Task<PacketFigures> RunUntilAsync(PacketBridge bridge, Func<bool> isDone)
    {
        using var stop = new CancellationTokenSource();
        Task<LinkSnapshot> running = bridge.Link.FinishAsync(stop.Token);
        await Loopback.UntilAsync(() => running.IsCompleted || isDone());
        await stop.CancelAsync();
        return (await running).Packets!;
    }

    private static byte[] Bytes(Random random, int count)
    {
        byte[] bytes = new byte[count];
        random.NextBytes(bytes);
        return bytes;
    }
}
