namespace Stream1Bit.Sweeps;

/// <summary>The paper's experiments as three sweeps that share no point, and the plots and claims made from them.</summary>
internal sealed class PaperStudy
{
    public const string ClaimsTable = "claims.md", ClaimsJson = "claims.json";

    private static readonly (string Name, Func<PaperResults, string> Draw)[] Plots =
    [
        ("ser-vs-dither-rx16.svg", results => AgainstDither(results, 16)),
        ("ser-vs-dither-rx64.svg", results => AgainstDither(results, 64)),
        ("best-ser-vs-tx.svg", results =>
            SweepChart.ToSvg(Measure.Ser, results.BestByTx, "tx", [], "SER at the best dither power")),
        ("ser-vs-snr.svg", results => SweepChart.ToSvg(Measure.Ser, results.BySnr, "snr-db", [], "SER against SNR")),
    ];

    private readonly Sweep _size;
    private readonly (string Name, SweepJob Job)[] _sweeps;

    /// <summary>Takes the budget, the seed and the threads from <paramref name="size"/>.</summary>
    public PaperStudy(Sweep size, bool coarse)
    {
        _size = size with { Link = new() { Seed = size.Link.Seed, Detectors = [DetectorKind.Ml, DetectorKind.Blmmse] } };
        Sweep overDither = _size.Vary("dither-dbm", coarse ? "-10:30:4" : "-10:30:2");

        // The first sweep has N = 128 and 5 dB, so the others leave those out.
        _sweeps =
        [
            ("dither", new(overDither.Vary("rx", "16,64").Vary("streams", "1:3"), Shard.Whole)),
            ("antennas", new(overDither.Vary("tx", "16,32,64"), Shard.Whole)),
            ("snr", new(_size.Vary("snr-db", "0,10:40:5"), Shard.Whole)),
        ];
    }

    public static IEnumerable<string> Files => [.. Plots.Select(plot => plot.Name), ClaimsTable, ClaimsJson];

    public Claim[] Run(string folder, Func<string, Action<SweepTally>> progressOf, CancellationToken cancellation)
    {
        TextFiles.Claim(folder, isOurs: File.Exists(Path.Combine(folder, _sweeps[0].Name, Manifest.FileName)), Files);
        var results = new PaperResults(
        [
            .. _sweeps.SelectMany(
                sweep => sweep.Job.Run(Path.Combine(folder, sweep.Name), null, progressOf(sweep.Name), cancellation)),
        ]);
        foreach ((string name, Func<PaperResults, string> draw) in Plots)
        {
            TextFiles.Replace(folder, name, draw(results));
        }

        Claim[] claims = PaperClaims.Judge(results);
        string size = Text.Of($"Measured on {_size.Channels:N0} channels × {_size.Vectors:N0} vectors a point");
        TextFiles.Replace(folder, ClaimsTable, $"{Claim.ToMarkdown(claims)}\n{size}, seed {_size.Link.Seed}.\n");
        TextFiles.Replace(folder, ClaimsJson, Claim.ToJson(claims));
        return claims;
    }

    private static string AgainstDither(PaperResults results, int rx) =>
        SweepChart.ToSvg(Measure.Ser, results.ByDither(rx), "dither-dbm", ["streams"], "SER against dither power");
}
