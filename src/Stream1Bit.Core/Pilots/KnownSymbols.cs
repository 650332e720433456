using System.Numerics;
using MathNet.Numerics;

namespace Stream1Bit;

/// <summary>
/// The precoded symbols that follow the pilots. Whatever the channel, each antenna receives a mixture of their streams, so the
/// share of the received energy that such a mixture explains shows whether they are there, and at what carrier offset.
/// </summary>
internal sealed class KnownSymbols
{
    /// <summary>In nats. Noise or data passes for the known symbols about once in 10⁹ trials.</summary>
    public const double Convincing = 21;

    /// <summary>By so many nats one explanation must beat another, to be taken in its place.</summary>
    public const double Margin = 12;

    private const int Length = Preamble.KnownVectors;

    private readonly byte[] _indices;

    public KnownSymbols(Mcs mcs)
    {
        _indices = new byte[Length * mcs.Streams];
        new BitSource(seed: 2, RandomPurpose.Pilots, mcs.Streams, mcs.Modulation.BitsPerSymbol).Fill(0, _indices);
        Symbols = new(Length, mcs.Streams, (t, k) => mcs.Modulation.Points[_indices[t * mcs.Streams + k]]);
    }

    /// <summary>[vectors, streams].</summary>
    public ReadOnlySpan<byte> Indices => _indices;

    /// <summary>[vectors, streams].</summary>
    public ComplexMatrix Symbols { get; }

    /// <summary>[streams, vectors]: orthonormal rows that take a received sequence to its part along the symbols.</summary>
    public ComplexMatrix Basis => field ??= Symbols.Adjoint().OrthonormalRows(Symbols.Columns);

    private ComplexMatrix Projector => field ??= Basis.Transpose().Gram();

    /// <summary>−ln of the chance that a Gaussian sequence has so large a share of its energy along the symbols.</summary>
    public double EvidenceOf(double share) => share > 0
        ? -Math.Log(SpecialFunctions.BetaRegularized(Length - Basis.Rows, Basis.Rows, Math.Max(1 - share, 1e-4)))
        : 0;

    /// <summary>The evidence in [vectors, antennas], as a function of the carrier offset in cycles per symbol.</summary>
    public Func<double, double> EvidenceIn(ComplexMatrix received)
    {
        // The explained energy is the Fourier transform of these sums, one for each lag.
        ComplexMatrix gram = received.Gram();
        var byLag = new Complex[Length];
        for (int late = 0; late < Length; late++)
        {
            for (int early = 0; early <= late; early++)
            {
                byLag[late - early] += Projector[late, early] * gram[late, early];
            }
        }

        double energy = MatrixAlgebra.Energy(received.Entries);
        return offset =>
        {
            Complex step = Phasor.Of(-offset), sum = 0;
            for (int lag = Length - 1; lag > 0; lag--)
            {
                sum = (sum + byLag[lag]) * step;
            }

            return EvidenceOf((byLag[0].Real + 2 * sum.Real) / energy);
        };
    }
}
