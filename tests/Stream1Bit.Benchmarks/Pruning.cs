namespace Stream1Bit.Benchmarks;

/// <summary>Counts, rather than times, what the bounds leave to be scored in full.</summary>
internal static class Pruning
{
    public static void Print()
    {
        Console.WriteLine("| Link | Hypotheses | Coordinates (strong, kept) | Left |\n|---|---|---|---|");
        LinkOptions[] links =
        [
            new(),
            new() { DitherDbm = 15 },
            new() { DitherDbm = 30 },
            new() { SnrDb = 40 },
            new() { Rx = 64 },
            new() { Streams = 4 },
        ];
        foreach (LinkOptions link in links)
        {
            (var workload, long[] scored) = (new Workload(link), [0]);
            foreach (SignalTile tile in workload.Tiles)
            {
                var detector = (MlDetector)workload.State.Detectors[0];
                detector.Search(tile, 0, new Counter(scored));
            }

            var space = new SearchSpace(workload.State.Model);
            string name = Text.Of($"K = {link.Streams}, M = {link.Rx}, {link.SnrDb} dB, {link.DitherDbm} dBm");
            double mean = scored[0] / (double)workload.Tiles.Sum(tile => tile.Count);
            int hypotheses = workload.State.Model.Hypotheses;
            Console.WriteLine(Text.Of($"| {name} | {hypotheses:N0} | {space.StrongSize}, {space.Size} | {mean:F2} |"));
        }
    }

    private readonly struct Counter(long[] count) : IScoreSink
    {
        public void Add(int vector, int hypothesis, double metric) => count[0]++;

        public double Ceiling(int vector) => double.PositiveInfinity;

        public void Forget(int vector)
        {
            // The work on a vector that the tree gives up was still done.
        }
    }
}
