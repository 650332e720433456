using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Stream1Bit;

/// <summary>A channel's singular directions, strongest first: min(M, N) of them, from the smaller Gram matrix.</summary>
internal sealed class Eigenmodes
{
    /// <summary>Singular values below this share of the largest are rounding error, in a file or in the Gram matrix.</summary>
    private const double RankTolerance = 1e-6;

    public Eigenmodes(ComplexMatrix channel)
    {
        Basis = channel.Rows <= channel.Columns
            ? LeftDirections(channel)
            : LeftDirections(channel.Adjoint()).Times(channel.Adjoint()).OrthonormalRows(channel.Columns);
        Projected = Basis.Times(channel);
        SingularValues = Array.ConvertAll(Projected.RowEnergies(), Math.Sqrt);
    }

    /// <summary>Uᴴ: orthonormal rows that span the channel's column space.</summary>
    public ComplexMatrix Basis { get; }

    /// <summary>Uᴴ H. Row i is singular value i times the adjoint of right singular vector i.</summary>
    public ComplexMatrix Projected { get; }

    public double[] SingularValues { get; }

    public int Rank => SingularValues.Count(value => value > RankTolerance * SingularValues[0]);

    /// <summary>The strongest right singular vectors as columns, with the phases that both ends agree on.</summary>
    public ComplexMatrix PrincipalDirections(int streams)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(streams, Projected.Rows);
        ComplexMatrix adjoint = Projected.OrthonormalRows(streams);
        Complex[] rotations = [.. Enumerable.Range(0, streams).Select(stream => AnchorPhase(adjoint.Row(stream).ToArray()))];
        return new(adjoint.Columns, streams, (antenna, stream) => Complex.Conjugate(adjoint[stream, antenna]) * rotations[stream]);
    }

    private static Complex AnchorPhase(Complex[] entries)
    {
        double half = entries.Max(entry => entry.Magnitude) / 2;
        Complex anchor = entries.First(entry => entry.Magnitude >= half);
        return anchor / anchor.Magnitude;
    }

    private static ComplexMatrix LeftDirections(ComplexMatrix wide)
    {
        // Math.NET's complex tridiagonalisation is not scale-free, so hand it a matrix of about unit size.
        double energy = MatrixAlgebra.Energy(wide.Entries);
        ComplexMatrix gram = wide.Gram().Scale(energy > 1e-300 ? 1 / energy : 1);
        Evd<Complex> evd = gram.ToMathNet().Evd(Symmetricity.Hermitian);
        int[] strongestFirst = [.. Enumerable.Range(0, wide.Rows).OrderByDescending(i => evd.EigenValues[i].Real)];
        return new(
            wide.Rows, wide.Rows, (mode, antenna) => Complex.Conjugate(evd.EigenVectors.At(antenna, strongestFirst[mode])));
    }
}
