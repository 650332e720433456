using static Stream1Bit.Sweeps.PaperResults;

namespace Stream1Bit.Sweeps;

/// <summary>Tests the paper's six claims against results.</summary>
internal static class PaperClaims
{
    private const string Ml = "ml", Blmmse = "blmmse";

    public static Claim[] Judge(PaperResults results) =>
    [
        BestDither(results), MlGain(results), ReceiveAntennas(results), Streams(results), TransmitAntennas(results), Snr(results),
    ];

    private static Claim BestDither(PaperResults results)
    {
        static bool HasBestInside(SweepRow[] curve) => Best(curve).Ser.Mean < Math.Min(curve[0].Ser.Mean, curve[^1].Ser.Mean);

        // The claim is about the curves that the paper plots. Those of smaller arrays are only reported.
        SweepRow[][] plotted = Array.FindAll(results.DitherCurves, curve => Value(curve[0], "tx") == 128);
        IEnumerable<string> atAnEnd = results.DitherCurves.Where(curve => !HasBestInside(curve)).Select(Best).Select(
            row => $"{Labels.Detector(row.Detector)} at N = {row.Settings["tx"]}, M = {row.Settings["rx"]}, "
                + $"K = {row.Settings["streams"]} is best at {Dither(row)}");
        return new(
            "N = 128: every SER curve has a best dither power inside −10…30 dBm",
            "Each of these curves has its least SER below both its ends",
            string.Join("; ", atAnEnd.Prepend($"{plotted.Count(HasBestInside)} of {plotted.Length} curves at N = 128 do")),
            plotted.All(HasBestInside),
            [.. plotted.SelectMany(curve => new[] { curve[0], curve[^1] })]);
    }

    private static Claim MlGain(PaperResults results)
    {
        SweepRow ml = Best(results.Curve(Ml, 16, 1)), blmmse = Best(results.Curve(Blmmse, 16, 1));
        return new(
            "K = 1, M = 16: the best ML SER is over 100 times below the best BLMMSE SER",
            "Over 100 times",
            $"{Times(blmmse, ml)}: {Ser(ml)} at {Dither(ml)} against {Ser(blmmse)} at {Dither(blmmse)}",
            Gain(blmmse, ml) > 100,
            [ml, blmmse]);
    }

    private static Claim ReceiveAntennas(PaperResults results)
    {
        (SweepRow Few, SweepRow Many) BestToBest(string detector) =>
            (Best(results.Curve(detector, 16, 2)), Best(results.Curve(detector, 64, 2)));

        // The largest of many noisy ratios is biased upwards, so pairs with enough errors come first.
        (SweepRow Few, SweepRow Many) Largest(string detector) => results.Curve(detector, 16, 2)
            .Zip(results.Curve(detector, 64, 2))
            .MaxBy(pair => (pair.Second.Counts.SymbolErrors >= Claim.LeastErrors, Gain(pair.First, pair.Second)));

        string Describe(string detector) =>
            $"{Labels.Detector(detector)}: {Times(BestToBest(detector).Few, BestToBest(detector).Many)} from best to best, "
            + $"largest gain at one power {Times(Largest(detector).Few, Largest(detector).Many)} "
            + $"({Dither(Largest(detector).Few)})";

        var (best, largest, linear) = (BestToBest(Ml), Largest(Ml), Largest(Blmmse));
        return new(
            "K = 2: going from M = 16 to 64 lowers ML's SER about 6 times, and BLMMSE's hardly at all",
            $"Among powers with {Claim.LeastErrors} errors or more, the largest gain is 4 to 9 times for ML "
            + "and under 1.5 for BLMMSE",
            $"{Describe(Ml)}. {Describe(Blmmse)}",
            Gain(largest.Few, largest.Many) is >= 4 and <= 9 && Gain(linear.Few, linear.Many) < 1.5,
            [best.Few, best.Many, largest.Few, largest.Many]);
    }

    private static Claim Streams(PaperResults results)
    {
        SweepRow[][] Pick(Func<SweepRow[], SweepRow> pick) =>
        [
            .. from detector in (string[])[Ml, Blmmse]
               from rx in (int[])[16, 64]
               select Enumerable.Range(1, 3).Select(streams => pick(results.Curve(detector, rx, streams))).ToArray(),
        ];

        SweepRow[][] little = Pick(curve => curve[0]), best = Pick(Best);
        int helped = little.Count(Falls), hurt = best.Count(rows => Falls([.. Enumerable.Reverse(rows)]));
        return new(
            "With little dither more streams help; at the best dither they hurt",
            "For both detectors and both M, SER falls with K at −10 dBm and rises with K at the best power",
            $"They help in {helped} of {little.Length} cases and hurt in {hurt} of {best.Length}. "
            + $"ML, M = 16, K = 1, 2, 3: {Sers(little[0])} at −10 dBm; {Sers(best[0])} at best",
            helped == little.Length && hurt == best.Length,
            [.. little.Concat(best).SelectMany(rows => rows)]);
    }

    private static Claim TransmitAntennas(PaperResults results)
    {
        (SweepRow[] ml, SweepRow[] blmmse) = ByDetector(results.BestByTx);
        return new(
            "K = 3, M = 16: the best SER falls with N, more steeply for ML",
            "Both fall at each doubling of N, and ML by more in all",
            $"N = 16 to 128: ML {Sers(ml)} ({Times(ml[0], ml[^1])}); BLMMSE {Sers(blmmse)} ({Times(blmmse[0], blmmse[^1])})",
            Falls(ml) && Falls(blmmse) && Gain(ml[0], ml[^1]) > Gain(blmmse[0], blmmse[^1]),
            [.. ml, .. blmmse]);
    }

    private static Claim Snr(PaperResults results)
    {
        static SweepRow At30(SweepRow[] curve) => curve.First(row => Value(row, "snr-db") == 30);
        static bool HasFloor(SweepRow[] curve) => Gain(At30(curve), curve[^1]) < 1.5;
        static string Describe(SweepRow[] curve) => $"{Sers([curve[0], At30(curve), curve[^1]])} ({Times(curve[0], curve[^1])})";

        (SweepRow[] ml, SweepRow[] blmmse) = ByDetector(results.BySnr);
        return new(
            "K = 3, M = 16, 2 dBm: ML improves with SNR, BLMMSE stays flat, and both reach a floor",
            "From 0 to 40 dB ML gains over 10 times and BLMMSE under 2; from 30 dB on, both under 1.5",
            $"At 0, 30 and 40 dB: ML {Describe(ml)}; BLMMSE {Describe(blmmse)}",
            Gain(ml[0], ml[^1]) > 10 && Gain(blmmse[0], blmmse[^1]) < 2 && HasFloor(ml) && HasFloor(blmmse),
            [.. ml, .. blmmse]);
    }

    private static (SweepRow[] Ml, SweepRow[] Blmmse) ByDetector(SweepRow[] rows) =>
        (Array.FindAll(rows, row => row.Detector == Ml), Array.FindAll(rows, row => row.Detector == Blmmse));

    private static bool Falls(SweepRow[] rows) => rows.Zip(rows.Skip(1)).All(pair => pair.Second.Ser.Mean < pair.First.Ser.Mean);

    /// <summary>A row with no errors counts at its upper bound.</summary>
    private static double Gain(SweepRow from, SweepRow to) => from.Ser.Mean / (to.Ser.Mean > 0 ? to.Ser.Mean : to.Ser.High);

    private static string Times(SweepRow from, SweepRow to) =>
        Text.Of($"{(to.Ser.Mean > 0 ? "" : "over ")}{Gain(from, to):0.0} times");

    private static string Ser(SweepRow row) =>
        row.Ser.Mean > 0 ? Text.Of($"{row.Ser.Mean:0.0e0}") : Text.Of($"< {row.Ser.High:0.0e0}");

    private static string Sers(SweepRow[] rows) => string.Join(", ", rows.Select(Ser));

    private static string Dither(SweepRow row) => $"{Labels.Value(row.Settings["dither-dbm"])} dBm";
}
