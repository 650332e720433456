namespace Stream1Bit;

/// <summary>The ways in which a given precoder makes a link that runs, but badly. Each is a warning, or null.</summary>
internal static class PrecoderCaveats
{
    /// <summary>Columns within this of unit norm are on the scale that the dither's power is usually quoted for.</summary>
    private const double UsualScaleDb = 6;

    /// <summary>
    /// The dither's power over the signal's. The defaults put it 12 dB under, and between these bounds for 1 to 16 streams.
    /// </summary>
    private const double WeakestDitherDb = -20, StrongestDitherDb = -5;

    /// <summary>The DACs' distortion is about 2 dB under the whole signal, and 128 antennas gain 21 dB against it.</summary>
    private const double WeakestColumnDb = -20;

    /// <summary>The root-mean-square norm of the columns.</summary>
    public static double ColumnNorm(IEnumerable<ComplexMatrix> precoders) =>
        Math.Sqrt(precoders.Average(precoder => MatrixAlgebra.Energy(precoder.Entries) / precoder.Columns));

    /// <summary>The DACs keep only signs, so W's scale matters only beside a dither of fixed power.</summary>
    public static string? OfScale(LinkOptions link) =>
        link is { Precoders: { } all, IsSymbolLevel: false, AutoDither: false, DitherDbm: not DitherPower.Off }
            ? FirstOf(all, precoder => OfScale(precoder, link.DitherDbm))
            : null;

    /// <summary>The symbol-level transmitter sets each stream's amplitude itself.</summary>
    public static string? OfBalance(LinkOptions link) =>
        link is { Precoders: { } all, IsSymbolLevel: false } ? FirstOf(all, OfBalance) : null;

    /// <summary>Whether the precoders can be those of the channels.</summary>
    /// <param name="link">The link.</param>
    /// <param name="changesChannel">Whether it may get past its first channel.</param>
    public static string? OfChannels(LinkOptions link, bool changesChannel) => (link.Precoders?.Count, link.Channel.Period) switch
    {
        (1, null) => "One precoder meets random channels, but W suits only the channel that it was made for. "
            + "Give that with --channel FILE, or leave out --precoder.",
        (1, > 1 and var channels) when changesChannel =>
            Text.Of($"One precoder meets {channels} channels, but W suits only the channel that it was made for. ")
            + "Give one for each channel, or leave out --precoder.",
        ( > 1 and var count, null) => Text.Of($"{count} precoders meet random channels, and suit them only if made for this ")
            + "seed's. Give their channels with --channel FILE, or leave out --precoder.",
        _ => null,
    };

    private static string? FirstOf(IReadOnlyList<ComplexMatrix> precoders, Func<ComplexMatrix, string?> caveat) => precoders
        .Select((precoder, i) => caveat(precoder) is { } text
            ? (precoders.Count > 1 ? Text.Of($"Precoder {i} of the stack ") : "The precoder ") + text
            : null)
        .FirstOrDefault(text => text is not null);

    private static string? OfScale(ComplexMatrix precoder, double ditherDbm)
    {
        double norm = ColumnNorm([precoder]), scaleDb = 20 * Math.Log10(norm);
        double signalDbm = 30 + scaleDb + 10 * Math.Log10((double)precoder.Columns / precoder.Rows);
        double overDb = ditherDbm - signalDbm;
        bool isUsual = Math.Abs(scaleDb) <= UsualScaleDb;

        // On the usual scale the user has chosen the dither knowingly, so only one far over the signal is remarked on.
        string? effect = overDb > (isUsual ? UsualScaleDb : StrongestDitherDb) ? "drowns it"
            : !isUsual && overDb < WeakestDitherDb ? "is too weak beside it to linearise the DACs"
            : null;
        return effect is null ? null
            : Text.Of($"has columns of norm {norm:G3}, which puts {signalDbm:F1} dBm on each antenna, and the dither of ")
                + Text.Of($"{ditherDbm:G4} dBm {effect}. W is used as given: ")
                + (isUsual ? "lower --dither-dbm, or set it to auto." : "scale its columns to norm 1, or use --dither-dbm auto.");
    }

    private static string? OfBalance(ComplexMatrix precoder)
    {
        double[] energies = precoder.Adjoint().RowEnergies();
        double weakestDb = 10 * Math.Log10(energies.Min() / energies.Max());
        return weakestDb >= WeakestColumnDb ? null
            : Text.Of($"has column {Array.IndexOf(energies, energies.Min())} at {-weakestDb:F0} dB under its strongest, so the ")
                + "DACs' distortion drowns that stream. W is used as given: scale its columns to norm 1.";
    }
}
