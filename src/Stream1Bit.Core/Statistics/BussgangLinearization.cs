using System.Numerics;

namespace Stream1Bit;

/// <summary>
/// The Bussgang linearisation x_q = F x_d + q, which takes the symbols for Gaussian, and the BLMMSE combiner
/// that follows from it (the paper's equations 5 to 7 and 19).
/// </summary>
public sealed class BussgangLinearization
{
    /// <summary>Rows of C_q formed at a time, so that a large array never needs all N² entries at once.</summary>
    private const int BandRows = 32;

    private readonly double[] _gain;

    /// <summary>Linearises a link.</summary>
    public BussgangLinearization(LinkModel model)
    {
        _gain = GainOf(model);
        ComplexMatrix signal = SignalCorrelation(model);
        ReceivedCorrelation = new(model.Rx, model.Rx, (i, j) => signal[i, j] + (i == j ? model.NoiseVariances[i] : 0));
        Response = ResponseOf(model);
        Combiner = ReceivedCorrelation.Solve(Response);
    }

    /// <summary>The diagonal of F = √(2/πN) diag(W Wᴴ + σ² I)^(−1/2).</summary>
    public IReadOnlyList<double> Gain => _gain;

    /// <summary>C_y = ρ H C_q Hᴴ + I, [M, M], with C_q by the arcsine law.</summary>
    public ComplexMatrix ReceivedCorrelation { get; }

    /// <summary>V = √ρ C_y⁻¹ H F W, [M, K]. The soft estimate is Vᴴ y.</summary>
    public ComplexMatrix Combiner { get; }

    /// <summary>√ρ H F W, [M, K]: the part of y that is linear in s.</summary>
    internal ComplexMatrix Response { get; }

    /// <summary>E|y|² on each antenna.</summary>
    internal IEnumerable<double> AntennaPowers =>
        Enumerable.Range(0, ReceivedCorrelation.Rows).Select(m => ReceivedCorrelation[m, m].Real);

    internal static ComplexMatrix ResponseOf(LinkModel model) =>
        model.Channel.Times(model.Precoder.ScaleRows(GainOf(model))).Scale(Math.Sqrt(model.Snr));

    /// <summary>Zero-forcing estimates, [vectors, streams], of samples given as [vectors, rx].</summary>
    internal static ComplexMatrix ZeroForce(LinkModel model, ComplexMatrix received)
    {
        ComplexMatrix adjoint = ResponseOf(model).Adjoint(), gram = adjoint.Gram();
        var loaded = new ComplexMatrix(gram.Rows, gram.Rows, (i, j) => gram[i, j] + (i == j ? 1e-3 : 0));
        return received.Times(loaded.Solve(adjoint).Transpose());
    }

    internal static double[] GainOf(LinkModel model) =>
        Array.ConvertAll(InverseDeviations(model), inverse => Math.Sqrt(2 / (Math.PI * model.Tx)) * inverse);

    /// <summary>D's diagonal. An antenna with neither signal nor dither has no linear part.</summary>
    private static double[] InverseDeviations(LinkModel model) => Array.ConvertAll(
        model.Precoder.RowEnergies(),
        energy => energy + model.DitherVariance > 0 ? 1 / Math.Sqrt(energy + model.DitherVariance) : 0);

    private static ComplexMatrix SignalCorrelation(LinkModel model)
    {
        ComplexMatrix normalized = model.Precoder.ScaleRows(InverseDeviations(model));
        ComplexMatrix normalizedAdjoint = normalized.Adjoint(), channelAdjoint = model.Channel.Adjoint();
        var product = new Complex[model.Tx * model.Rx];
        for (int first = 0; first < model.Tx; first += BandRows)
        {
            Checkpoints.Reach();
            ComplexMatrix band = normalized.TakeRows(first, Math.Min(BandRows, model.Tx - first)).Times(normalizedAdjoint);
            var arcsines = new ComplexMatrix(band.Rows, band.Columns, (i, j) => Arcsine(first + i == j ? 1 : band[i, j]));
            arcsines.Times(channelAdjoint).Entries.CopyTo(product.AsSpan(first * model.Rx));
        }

        return model.Channel.Times(new(model.Tx, model.Rx, product)).Hermitian().Scale(model.Snr * 2 / (Math.PI * model.Tx));
    }

    private static Complex Arcsine(Complex correlation) =>
        new(Math.Asin(Math.Clamp(correlation.Real, -1, 1)), Math.Asin(Math.Clamp(correlation.Imaginary, -1, 1)));
}
