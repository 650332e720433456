using MathNet.Numerics.LinearAlgebra;

namespace Stream1Bit;

/// <summary>A sample of a receiver's noise and interference.</summary>
/// <param name="Scatter">Σ z zᴴ, [M, M].</param>
/// <param name="Count">The independent vectors that it is worth.</param>
internal sealed record NoiseSample(ComplexMatrix Scatter, double Count)
{
    /// <summary>Interferers come in bursts, so the samples of about this many blocks are used together.</summary>
    public const int IntervalsRemembered = 8;

    public NoiseSample Plus(NoiseSample other, double weight = 1) => new(
        new(Scatter.Rows, Scatter.Rows, (i, j) => Scatter[i, j] + weight * other.Scatter[i, j]), Count + weight * other.Count);
}

/// <summary>
/// The covariance that a sample of noise shows, without the unevenness that any sample has: each antenna's level, and the
/// directions that stand out from those as interferers do.
/// </summary>
internal sealed class NoiseShape
{
    /// <summary>
    /// No direction is taken to be this much quieter than the antennas are, as it is if two are wired together.
    /// </summary>
    private const double Deepest = 1e-7;

    private readonly double[] _levels, _eigenvalues;
    private readonly ComplexMatrix _directions;
    private readonly double _floor;

    public NoiseShape(NoiseSample sample)
    {
        int antennas = sample.Scatter.Rows;
        double[] powers = [.. Enumerable.Range(0, antennas).Select(m => sample.Scatter[m, m].Real / sample.Count)];

        // A dead antenna is given the others' noise.
        double usual = Math.Max(powers.Average(), 1e-300);
        _levels = Array.ConvertAll(powers, power => Math.Sqrt(power > Deepest * usual ? power : usual));
        var evd = new ComplexMatrix(antennas, antennas, (i, j) =>
            i == j ? 1 : sample.Scatter[i, j] / (sample.Count * _levels[i] * _levels[j])).ToMathNet().Evd(Symmetricity.Hermitian);
        _directions = evd.EigenVectors.ToComplexMatrix();
        double[] found = [.. evd.EigenValues.Select(value => Math.Max(value.Real, Deepest))], sorted = [.. found.Order()];

        // By Marchenko and Pastur, white noise alone spreads its eigenvalues this far.
        double spread = Math.Sqrt(antennas / sample.Count);
        (double highest, double lowest) = (1.15 * Math.Pow(1 + spread, 2), 0.6 * Math.Pow(Math.Max(0, 1 - spread), 2));
        int white = antennas;
        while (white > 1 && sorted[white - 1] > highest * sorted.Take(white).Average())
        {
            white--;
        }

        _floor = sorted.Take(white).Average();
        _eigenvalues =
            Array.ConvertAll(found, value => value > sorted[white - 1] || value < lowest * _floor ? value / _floor : 1);
    }

    /// <summary>The noise's variance without the interference, as a mean over the antennas.</summary>
    public double Variance => _floor * _levels.Average(level => level * level);

    /// <summary>The interference's power on each antenna over the noise's, or null if none stands out.</summary>
    public double? InrDb =>
        _eigenvalues.Average(value => Math.Max(0, value - 1)) is > 0 and var power ? 10 * Math.Log10(power) : null;

    /// <summary>For samples that have been divided by <paramref name="gain"/>.</summary>
    public Whitener ToWhitener(double gain)
    {
        ComplexMatrix inverseRoot =
            _directions.Times(_directions.Adjoint().ScaleRows(Array.ConvertAll(_eigenvalues, value => 1 / Math.Sqrt(value))));
        double level = gain / Math.Sqrt(_floor);
        return new(new(_levels.Length, _levels.Length, (i, j) => inverseRoot[i, j] * (level / _levels[j]))) { InrDb = InrDb };
    }
}
