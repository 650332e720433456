using System.Runtime.Intrinsics;
using Stream1Bit.Coding.Tests;

namespace Stream1Bit.Coding.Checks;

internal static class Speeds
{
    private const int BlockBits = 8448, Z = 384, Iterations = 5;

    private static int Width => Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    /// <summary>As decoders are usually timed: random bytes of ±10 in, five iterations, packed bits out.</summary>
    public static void Decoder()
    {
        Console.WriteLine($"Rate and information Mbit/s, decoder alone: {Width} bits, BG1, Z = {Z}, {Iterations} iterations");
        var code = LdpcCode.Of(BaseGraph.One, Z);
        var random = new Random(1);
        sbyte[] posteriors = new sbyte[BlockBits + Workspace.Slack];
        byte[] decided = new byte[BlockBits / 8];
        foreach (int columns in new[] { 25, 33, 44 })
        {
            sbyte[] llrs = [.. new sbyte[code.PuncturedBits], .. random.GetItems<sbyte>([-10, 10], columns * Z)];
            Action decode = Width == 512 ? Decode<ByteLanes512> : Width == 256 ? Decode<ByteLanes256> : Decode<ByteLanes128>;
            Console.WriteLine($"{22.0 / columns:F3} {BlockBits / Microseconds(decode):F1}");

            void Decode<TLanes>()
                where TLanes : unmanaged, IByteLanes<TLanes>
            {
                var decoder = new LayeredDecoder<TLanes>(code, llrs);
                for (int i = 0; i < Iterations; i++)
                {
                    decoder.Iterate<TwoMinima>();
                }

                decoder.ReadPosteriors(code.Graph.InformationColumns, posteriors);
                PackedBits.PackSigns(posteriors.AsSpan(0, BlockBits), decided);
            }
        }
    }

    /// <summary>The public calls, with CRC, rate matching, interleaving and quantising.</summary>
    public static void Chain()
    {
        Console.WriteLine($"BlockCode in information Mbit/s: {Width} bits, {BlockBits} bits a block");
        Console.WriteLine($"rate   QAM  encode  noise ({Iterations} iterations)  clean (iterations)  new (µs)  CanMake (µs)");
        foreach ((int codedBits, int bits) in new[] { (9600, 2), (12672, 2), (16896, 2), (9388, 4), (11264, 8), (42240, 2) })
        {
            var code = new BlockCode(BlockBits, codedBits, bits);
            AwgnLink noise = new(code, -30), clean = new(code, 40);
            noise.Send();
            clean.Send();
            byte[] symbols = new byte[code.Symbols], data = new byte[code.DataBytes];
            Console.WriteLine(
                $"{(double)BlockBits / codedBits:F3}  {1 << bits,3}"
                + $"  {BlockBits / Microseconds(() => code.Encode(clean.Sent, symbols)),6:F0}"
                + $"  {BlockBits / Microseconds(() => code.Decode(noise.Llrs, data, Iterations)),20:F0}"
                + $"  {BlockBits / Microseconds(() => code.Decode(clean.Llrs, data, Iterations)),14:F0}"
                + $" ({code.Decode(clean.Llrs, data, Iterations).Iterations})"
                + $"  {Microseconds(() => _ = new BlockCode(BlockBits, codedBits, bits)),8:F1}"
                + $"  {Microseconds(() => BlockCode.CanMake(BlockBits, codedBits, bits)),12:F1}");
        }
    }

    /// <summary>The processor time of a call: the median of 15 rounds of 20 ms.</summary>
    private static double Microseconds(Action call)
    {
        double[] rounds = new double[15];
        for (int round = 0; round < rounds.Length; round++)
        {
            TimeSpan start = Environment.CpuUsage.TotalTime, spent = TimeSpan.Zero;
            int calls = 0;
            for (; spent.TotalMilliseconds < 20; spent = Environment.CpuUsage.TotalTime - start)
            {
                for (int i = 0; i < 100; i++, calls++)
                {
                    call();
                }
            }

            rounds[round] = spent.TotalMicroseconds / calls;
        }

        return rounds.Order().ElementAt(rounds.Length / 2);
    }
}
