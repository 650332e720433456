using System.Numerics;
using System.Text.Json.Nodes;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Tests;

/// <summary>Links that carry a user's file or signal, or suffer one.</summary>
public sealed class SignalTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    [Theory]
    [InlineData(0, "qpsk", 0)]
    [InlineData(1, "qpsk", 0)]
    [InlineData(256, "16qam", 0)]
    [InlineData(30_001, "qpsk", 512)]
    [InlineData(5000, "64qam", 0)]
    public async Task A_payload_arrives_whole_over_a_good_link(int length, string modulation, int pilots)
    {
        byte[] payload = SavePayload(length);
        JsonNode report = await Tool.ReportAsync(
            $"""
            run --streams 1 --snr-db 30 --dither-dbm 6 --modulation {modulation} --pilots {pilots} --coherence 20k
            --detector shared-dither --frame-size 99 --payload {At("in")} --payload-out {At("out")}
            """);
        Assert.Equal(payload, File.ReadAllBytes(At("out")));
        Assert.Equal(
            ((length + 255) / 256, 0),
            (report["payload"]!.Count("good_packets"), report["payload"]!.Count("damaged_packets")));
    }

    [Theory]
    [InlineData(1_000_000)]
    [InlineData(9000)]
    public async Task Damaged_and_unsent_packets_are_counted_and_the_length_is_kept(int vectors)
    {
        byte[] payload = SavePayload(50_000);
        JsonNode report = await Tool.ReportAsync($"run --vectors {vectors} --payload {At("in")} --payload-out {At("out")}");
        byte[] output = File.ReadAllBytes(At("out"));
        int intact = payload.Chunk(256).Zip(output.Chunk(256)).Count(pair => pair.First.SequenceEqual(pair.Second));

        // 9,000 vectors of 12 bits hold 51 whole packets of 260 bytes.
        int sent = Math.Min(196, vectors * 12 / (8 * 260));
        JsonNode packets = report["payload"]!;
        Assert.Equal(
            (payload.Length, 196, 196 - sent), (output.Length, packets.Count("packets"), packets.Count("unsent_packets")));
        Assert.Equal(sent, packets.Count("good_packets") + packets.Count("damaged_packets"));

        // A packet whose only errors are in its check is intact and yet counts as damaged.
        Assert.InRange(report["payload"]!.Count("good_packets"), Math.Max(1, intact - 10), Math.Min(intact, 195));
    }

    [Fact]
    public async Task Packets_after_a_dropped_frame_still_arrive_and_zeros_are_scrambled()
    {
        File.WriteAllBytes(At("in"), new byte[2560]);
        var options = new LinkOptions { Streams = 1, Modulation = Constellation.Qpsk };
        using var sender = new PayloadSender(At("in"), options);
        using var receiver = new PayloadReceiver(null, sender.Length, options);
        HashSet<byte> indices = [];
        var lossy = new ActionSink(frame =>
        {
            indices.UnionWith(frame.Sent.ToArray());
            if (frame.Position != 1001)
            {
                receiver.Write(frame, default);
            }
        });
        await Link.EmulateData(sender, options, new() { FrameSize = 1001, Sinks = [lossy] }).FinishAsync();
        Assert.Equal((8, 2, 4), (receiver.GoodPackets, receiver.DamagedPackets, indices.Count));
    }

    [Theory]
    [InlineData(1, 30_001)]
    [InlineData(3, 30_000)]
    public async Task A_source_comes_back_at_its_own_scale_with_the_EVM_reported(int channels, int samples)
    {
        float[] signal = SaveNoise(samples, 250);
        JsonNode report = await Tool.ReportAsync(
            $"run --source {At("in.cf32")} --channels {channels} --source-out {At("out.cf32")}");
        float[] estimate = Arrays.Floats(At("out.cf32"));
        double evm = Math.Sqrt(signal.Zip(estimate, (a, b) => (double)(a - b) * (a - b)).Sum() / signal.Sum(x => (double)x * x));
        Assert.Equal(signal.Length, estimate.Length);
        Expect.Near(evm, (double)report["evm"]!, 1e-3);

        // For Gaussian input the Bussgang model is exact: the error's variance is 1 − β.
        var bussgang = new BussgangLinearization(new ChannelSimulation(new(), 0).Model);
        ComplexMatrix gains = bussgang.Combiner.Adjoint().Times(bussgang.Response);
        double expected = Math.Sqrt(1 - Enumerable.Range(0, 3).Average(k => gains[k, k].Real));
        Expect.Near(expected, evm, Expect.Sigmas * evm / Math.Sqrt(samples / 3.0));
    }

    [Fact]
    public void An_interferer_is_a_looped_plane_wave_at_its_power()
    {
        using var source = new MemorySource(1, [(0, [3, 0, 0, 3, -3, 0])]);
        using var interferer = new Interferer(source, inrDb: 20, angleDegrees: 30);
        var tile = new SignalTile(2);
        tile.MoveTo(1, 5);
        interferer.Apply(tile);
        Complex[] expected = [new(0, 10), -10, 10, new(0, 10), -10];
        for (int vector = 0; vector < 5; vector++)
        {
            Expect.Near(expected[vector], tile[0, vector], 1e-5);
            Expect.Near(expected[vector] * Complex.ImaginaryOne, tile[1, vector], 1e-5);
        }
    }

    [Fact]
    public async Task An_interferer_hurts_more_from_within_the_cluster()
    {
        SaveNoise(999, 1e-4);
        async Task<double> BerAsync(int angle) =>
            (await Tool.ReportAsync($"run --vectors 20k --interferer {At("in.cf32")} --inr-db 10 --interferer-angle-deg {angle}"))
                .Figure("ml", "ber");
        Assert.True(await BerAsync(0) > 10 * await BerAsync(70));
    }

    public void Dispose() => _folder.Dispose();

    private string At(string name) => _folder.At(name);

    private byte[] SavePayload(int length)
    {
        byte[] payload = new byte[length];
        new Random(1).NextBytes(payload);
        File.WriteAllBytes(At("in"), payload);
        return payload;
    }

    private float[] SaveNoise(int samples, double scale)
    {
        var random = new RandomStream(99, RandomPurpose.Noise, 0);
        IEnumerable<float> noise = Enumerable.Range(0, 2 * samples).Select(_ => (float)(scale * random.NextNormalPair().Real));
        return Arrays.Floats(Arrays.SaveFloats(At("in.cf32"), noise));
    }
}
