using Stream1Bit.Coding.Tests;

namespace Stream1Bit.Coding.Checks;

internal static class ErrorRates
{
    public static void AgainstPeers()
    {
        Console.WriteLine("QPSK, 8448 bits, 10 iterations, at srsRAN Project's points");
        (int, double, double)[] points = [(9600, 6.25, 5e-3), (12672, 3.5, 2e-3), (16896, 1.5, 2.3e-2)];
        foreach ((int codedBits, double db, double peer) in points)
        {
            var code = new BlockCode(8448, codedBits, 2);
            Print(code, db, new AwgnLink(code, db).Run(20_000, 10), $"srsRAN {peer:0.0e0}");
        }

        Console.WriteLine("QPSK, 8000 bits, 20 iterations, against Sionna's flooding belief propagation (here Eb/N0 = Es/N0)");
        foreach ((double db, double peer) in new[] { (0.75, 0.995), (1.0, 0.454), (1.25, 0.00392) })
        {
            var code = new BlockCode(8000, 16000, 2);
            Print(code, db, new AwgnLink(code, db).Run(db > 1 ? 20_000 : 2000, 20), $"Sionna {peer}");
        }
    }

    public static void AgainstOracle()
    {
        Console.WriteLine("Es/N0 for a BLER of 0.1 with 12 iterations: bytes, and the oracle's layered belief propagation");
        BlockCode[] codes = [new(8448, 9600, 2), new(8448, 16896, 2), new(3840, 19200, 2), new(8448, 11264, 8)];
        foreach (BlockCode code in codes)
        {
            double fast = Threshold(code, -6, 26, 12, link => link.Run(300, 12));
            double plain = Threshold(code, fast - 0.64, fast, 5, link => link.RunOracle(100, 12));
            Console.WriteLine($"{Describe(code)}  {fast,6:F2} dB  {plain,6:F2} dB");
        }
    }

    public static void WithDistortedLlrs()
    {
        (string Name, Func<float, float> Distort)[] distortions =
        [
            ("true", llr => llr),
            ("clipped at 20", llr => Math.Clamp(llr, -20, 20)),
            ("clipped at 6", llr => Math.Clamp(llr, -6, 6)),
            ("times 0.001", llr => llr * 1e-3f),
            ("times 1e30", llr => llr * 1e30f),
            ("infinite from 12", llr => Math.Abs(llr) < 12 ? llr : llr * float.PositiveInfinity),
        ];
        Console.WriteLine($"Es/N0 for a BLER of 0.1 with 12 iterations: {string.Join(", ", distortions.Select(d => d.Name))}");
        BlockCode[] codes = [new(8448, 16896, 2), new(8448, 9388, 4), new(8448, 16896, 6), new(8448, 11264, 8)];
        foreach (BlockCode code in codes)
        {
            double near = Threshold(code, -6, 26, 8, link => link.Run(30, 12));
            IEnumerable<double> thresholds = distortions.Select(each => Threshold(
                code, near - 0.64, near + 0.64, 6, link => link.Run(300, 12, AwgnLink.Each(each.Distort))));
            Console.WriteLine($"{Describe(code)}  {string.Join("  ", thresholds.Select(db => $"{db,6:F2}"))}");
        }
    }

    public static void WithMixedLlrs()
    {
        (string Name, int CodedBits, Func<double, double, double> Level)[] mixtures =
        [
            ("all weak", 16896, (_, weak) => weak),
            ("the first 45% weak, the rest at 20 dB", 16896, (at, weak) => at < 0.45 ? weak : 20),
            ("the first 35% weak, the rest known", 16896, (at, weak) => at < 0.35 ? weak : double.PositiveInfinity),
            ("20% at -40 dB, 50% weak, 30% at 30 dB", 16896, (at, weak) => at < 0.3 ? 30 : at < 0.8 ? weak : -40),
            ("the first 10% weak, the rest at 20 dB", 9600, (at, weak) => at < 0.1 ? weak : 20),
            ("the first 65% weak, the rest at 20 dB", 25344, (at, weak) => at < 0.65 ? weak : 20),
        ];
        Console.WriteLine("The weak bits' Es/N0 from which a block decodes in 12 iterations, mean of 20: bytes, and the oracle");
        foreach ((string name, int codedBits, Func<double, double, double> level) in mixtures)
        {
            var code = new BlockCode(8448, codedBits, 1);
            MixedBlock[] blocks = [.. Enumerable.Range(1, 20).Select(seed => new MixedBlock(code, new(seed), level))];
            double fast = blocks.Average(block => block.Threshold(llrs => block.Decodes(llrs, 12), steps: 10));
            double plain = blocks.Average(block => block.Threshold(llrs => block.OracleDecodes(llrs, 12), steps: 10));
            Console.WriteLine($"rate {8448.0 / codedBits:F3}  {fast,6:F2} dB  {plain,6:F2} dB  {name}");
        }
    }

    public static void Undetected()
    {
        Console.WriteLine("Near the limit, and then clear of it, with 12 iterations");
        (BlockCode Code, double Db)[] points =
        [
            (new(8448, 9388, 4), 12.7), (new(1024, 2048, 2), 1.2), (new(64, 96, 2), 3),
            (new(8448, 9388, 4), 13.5), (new(8448, 11264, 8), 21),
        ];
        foreach ((BlockCode code, double db) in points)
        {
            Print(code, db, new AwgnLink(code, db).Run(100_000, 12), "");
        }
    }

    /// <summary>Bisects for a BLER of 0.1. Every step sees the same data and noise.</summary>
    private static double Threshold(BlockCode code, double lowDb, double highDb, int steps, Func<AwgnLink, Tally> run)
    {
        for (int step = 0; step < steps; step++)
        {
            double db = (lowDb + highDb) / 2;
            (lowDb, highDb) = run(new AwgnLink(code, db)).Bler > 0.1 ? (db, highDb) : (lowDb, db);
        }

        return (lowDb + highDb) / 2;
    }

    private static string Describe(BlockCode code) =>
        $"{code.BlockBits,4} bits  rate {(double)code.BlockBits / code.CodedBits:F3}  {1 << code.BitsPerSymbol,3}-QAM";

    private static void Print(BlockCode code, double db, Tally tally, string peer) => Console.WriteLine(
        $"{Describe(code)}  {db,5:F2} dB  BLER {tally.Bler:0.0e0} ({tally.Errors} of {tally.Blocks})  "
        + $"undetected {tally.Undetected}  iterations {tally.MeanIterations:F1}  {peer}");
}
