using System.Numerics;

namespace Stream1Bit;

/// <summary>
/// A cluster of scatterers between two half-wavelength linear arrays: H = Σ g a(θ) a(φ)ᴴ over the paths,
/// with g ~ CN(0, 1/P) and both angles uniform about broadside.
/// </summary>
/// <param name="Paths">The number of paths, P.</param>
/// <param name="SpreadDegrees">The whole width of the cluster, as either array sees it.</param>
public sealed record ScattererChannel(int Paths = 100, double SpreadDegrees = 30) : ChannelModel
{
    private const int MostPaths = 10_000;

    /// <inheritdoc/>
    public override ComplexMatrix Draw(int rx, int tx, long seed, long index)
    {
        var random = new RandomStream(seed, RandomPurpose.Channel, index);
        Complex[] arrivals = new Complex[rx * Paths], departures = new Complex[Paths * tx];
        for (int path = 0; path < Paths; path++)
        {
            Complex gain = random.NextNormalPair() / Math.Sqrt(2.0 * Paths), phasor = Complex.One;
            Complex arrival = PhaseStep((random.NextUniform() - 0.5) * SpreadDegrees);
            Complex departure = Complex.Conjugate(PhaseStep((random.NextUniform() - 0.5) * SpreadDegrees));
            for (int antenna = 0; antenna < rx; antenna++, gain *= arrival)
            {
                arrivals[antenna * Paths + path] = gain;
            }

            for (int antenna = 0; antenna < tx; antenna++, phasor *= departure)
            {
                departures[path * tx + antenna] = phasor;
            }
        }

        return ComplexMatrix.Adopt(rx, arrivals).Times(ComplexMatrix.Adopt(Paths, departures));
    }

    /// <inheritdoc/>
    public override void Validate(int rx, int tx)
    {
        Require.InRange("--paths", Paths, 1, MostPaths);
        Require.InRange("--spread-deg", SpreadDegrees, 0, 180);
    }

    /// <summary>exp(jπ sin θ): what a plane wave turns through from one antenna to the next.</summary>
    internal static Complex PhaseStep(double angleDegrees) =>
        Complex.FromPolarCoordinates(1, Math.PI * double.SinPi(angleDegrees / 180));
}
