using System.Collections.Concurrent;
using System.Numerics;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Tests;

/// <summary>One transmission, the ways in which a radio spoils its capture, and its blind decode.</summary>
internal static class RadioBench
{
    public const int Block = 5000, Blocks = 8, Rx = 16, Width = 2 * Rx, Data = Block - 608;

    private static readonly ComplexMatrix Channel = new ScattererChannel().Draw(Rx, 128, 1, 0);

    public static readonly LinkOptions Settings = new()
    {
        Streams = 2,
        SnrDb = 0,
        DitherDbm = 3,
        Pilots = 512,
        Coherence = Block,
        Channel = new StoredChannels([Channel]),
        Precoders = [new Eigenmodes(Channel).PrincipalDirections(2)],
    };

    /// <summary>The vectors without the link's own noise, so that a capture has noise of its own.</summary>
    public static readonly Lazy<Task<float[]>> Clean = new(() => NoiselessAsync(Settings));

    /// <summary>The same at one sample per symbol, with noise and no other impairment.</summary>
    public static readonly Lazy<Task<float[]>> Ideal = new(async () =>
    {
        var random = new RandomStream(9, RandomPurpose.Noise, 0);
        return [.. (await Clean.Value).Select(x => x + (float)(random.NextNormalPair().Real / Math.Sqrt(2)))];
    });

    public static readonly Lazy<Task<double>> IdealSer = new(async () =>
    {
        using var twin = new MemorySource(Rx, [(0, await Ideal.Value)]);
        return (await Link.Decode(twin, Settings, new() { KnowsSeed = true }).FinishAsync()).Totals()[0].Ser!.Value;
    });

    /// <summary>A copy in which each sample is a function of its time index, its antenna and its value.</summary>
    public static float[] Map(this float[] samples, Func<int, int, Complex, Complex> change)
    {
        float[] changed = new float[samples.Length];
        for (int i = 0; i < samples.Length; i += 2)
        {
            Complex value = change(i / Width, i % Width / 2, new(samples[i], samples[i + 1]));
            (changed[i], changed[i + 1]) = ((float)value.Real, (float)value.Imaginary);
        }

        return changed;
    }

    /// <summary>One sample, or 0 beyond the ends.</summary>
    public static Complex At(this float[] samples, int time, int antenna) =>
        time * Width + 2 * antenna is var i && i >= 0 && i < samples.Length ? new Complex(samples[i], samples[i + 1]) : 0;

    public static async Task<(LinkSnapshot Result, string[] Warnings)> DecodeAsync(
        (long, float[])[] parts, DecodeOptions decode, LinkOptions? link = null, params IFrameSink[] sinks)
    {
        using var source = new MemorySource(Rx, parts);
        ConcurrentQueue<string> warnings = [];
        var run = new RunOptions { Sinks = sinks, Warn = warnings.Enqueue };
        link ??= Settings with { Whiten = true };
        LinkSnapshot result = await Link.Decode(source, link, decode with { KnowsSeed = true }, run).FinishAsync();
        return (result, [.. warnings]);
    }

    private static async Task<float[]> NoiselessAsync(LinkOptions link)
    {
        float[] samples = new float[Block * Blocks * Width];
        (SignalTile sent, SignalTile received, MimoChannel air) = (new(link.Tx), new(Rx), new(Channel, link.SnrDb, 0));
        var sink = new ActionSink(frame =>
        {
            for (int first = 0; first < frame.Count; first += SignalTile.Width)
            {
                sent.Load(0, frame.TileAt(first).Of(frame.Buffers.Transmitted));
                air.Propagate(sent, received);
                received.Store(samples.AsSpan((int)(frame.Position + first) * Width));
            }
        }, FrameContents.Transmitted);
        await Link.Emulate(link, new() { Vectors = Block * Blocks, Sinks = [sink] }).FinishAsync();
        return samples;
    }
}
