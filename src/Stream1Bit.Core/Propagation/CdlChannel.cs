using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Stream1Bit;

/// <summary>
/// A clustered delay line of 3GPP TR 38.901 §7.7.1, summed without delay, at unit mean power. The arrays are horizontal
/// half-wavelength lines of isotropic antennas, with broadside at azimuth 0° (transmitter) and 180° (receiver).
/// </summary>
public sealed record CdlChannel : ChannelModel
{
    private CdlChannel(string name, CdlTable table) => (Name, Table) = (name, table);

    /// <summary>CDL-A, without a line of sight.</summary>
    public static CdlChannel A { get; } = new("cdl-a", CdlTable.A);

    /// <summary>CDL-B, without a line of sight.</summary>
    public static CdlChannel B { get; } = new("cdl-b", CdlTable.B);

    /// <summary>CDL-C, without a line of sight.</summary>
    public static CdlChannel C { get; } = new("cdl-c", CdlTable.C);

    /// <summary>CDL-D, with a line of sight.</summary>
    public static CdlChannel D { get; } = new("cdl-d", CdlTable.D);

    /// <summary>CDL-E, with a line of sight.</summary>
    public static CdlChannel E { get; } = new("cdl-e", CdlTable.E);

    /// <summary>The five models.</summary>
    public static IReadOnlyList<CdlChannel> All { get; } = [A, B, C, D, E];

    /// <summary>What <c>--channel</c> calls the model, such as <c>cdl-a</c>.</summary>
    public string Name { get; }

    internal CdlTable Table { get; }

    /// <inheritdoc/>
    public override ComplexMatrix Draw(int rx, int tx, long seed, long index)
    {
        Complex[] entries = new Complex[rx * tx], departure = new Complex[tx], quadrature = new Complex[tx];
        foreach ((Complex rayGain, CdlAngles angles) in Rays(seed, index))
        {
            Complex step = Complex.Conjugate(PhaseStep(angles.Aod, angles.Zod)), phasor = Complex.One;
            for (int antenna = 0; antenna < tx; antenna++, phasor *= step)
            {
                (departure[antenna], quadrature[antenna]) = (phasor, new(-phasor.Imaginary, phasor.Real));
            }

            // g d = Re g · d + Im g · jd, which is two real passes that SIMD can take.
            Complex arrival = PhaseStep(angles.Aoa, angles.Zoa), gain = rayGain;
            for (int antenna = 0; antenna < rx; antenna++, gain *= arrival)
            {
                Span<double> row = Rails(entries.AsSpan(antenna * tx, tx));
                TensorPrimitives.MultiplyAdd<double>(Rails(departure), gain.Real, row, row);
                TensorPrimitives.MultiplyAdd<double>(Rails(quadrature), gain.Imaginary, row, row);
            }
        }

        return ComplexMatrix.Adopt(rx, entries);
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>The rays of one channel, whose powers sum to 1.</summary>
    internal List<(Complex Gain, CdlAngles Angles)> Rays(long seed, long index)
    {
        var random = new RandomStream(seed, RandomPurpose.Channel, index);
        double total = Table.Clusters.Sum(cluster => Math.Pow(10, cluster.PowerDb / 10));
        double[] aod = [.. CdlTable.RayOffsets], aoa = [.. aod], zod = [.. aod], zoa = [.. aod];
        List<(Complex, CdlAngles)> rays = new(Table.Clusters.Count * aod.Length);
        foreach ((double powerDb, CdlAngles centre, bool specular) in Table.Clusters)
        {
            (int count, CdlAngles spread) = specular ? (1, default) : (aod.Length, Table.Spreads);
            double amplitude = Math.Sqrt(Math.Pow(10, powerDb / 10) / total / count);
            Shuffle(aoa, ref random);
            Shuffle(zod, ref random);
            Shuffle(zoa, ref random);
            for (int ray = 0; ray < count; ray++)
            {
                var angles = new CdlAngles(
                    centre.Aod + spread.Aod * aod[ray],
                    centre.Aoa + spread.Aoa * aoa[ray],
                    centre.Zod + spread.Zod * zod[ray],
                    centre.Zoa + spread.Zoa * zoa[ray]);
                rays.Add((Complex.FromPolarCoordinates(amplitude, Math.Tau * random.NextUniform()), angles));
            }
        }

        return rays;
    }

    private static Span<double> Rails(Span<Complex> values) => MemoryMarshal.Cast<Complex, double>(values);

    private static Complex PhaseStep(double azimuth, double zenith) =>
        Complex.FromPolarCoordinates(1, Math.PI * double.SinPi(zenith / 180) * double.SinPi(azimuth / 180));

    private static void Shuffle(double[] values, ref RandomStream random)
    {
        for (int last = values.Length - 1; last > 0; last--)
        {
            int other = (int)(random.NextUniform() * (last + 1));
            (values[last], values[other]) = (values[other], values[last]);
        }
    }
}
