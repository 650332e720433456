using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;

namespace Stream1Bit;

/// <summary>The per-channel algebra on <see cref="ComplexMatrix"/>. Factorisations are Math.NET's.</summary>
internal static class MatrixAlgebra
{
    /// <summary>A B, as a real product: Math.NET's complex one would dominate the time to prepare a channel.</summary>
    public static ComplexMatrix Times(this ComplexMatrix a, ComplexMatrix b)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(a.Columns, b.Rows);
        const int PanelColumns = 64;
        int width = Gemm.PaddedColumns<double>(2 * Math.Min(b.Columns, PanelColumns));
        using var scratch = Scratch.Open();
        Span<double> panel = scratch.Take<double>(2 * b.Rows * width), part = scratch.Take<double>(a.Rows * width);
        var product = new Complex[a.Rows * b.Columns];
        for (int first = 0; first < b.Columns; first += PanelColumns)
        {
            Checkpoints.Reach();
            int count = Math.Min(PanelColumns, b.Columns - first);
            panel.Clear();
            for (int row = 0; row < b.Rows; row++)
            {
                // Re a multiplies b, and Im a multiplies jb.
                ReadOnlySpan<Complex> entries = b.Row(row).Slice(first, count);
                Span<Complex> pair = MemoryMarshal.Cast<double, Complex>(panel.Slice(2 * row * width, 2 * width));
                for (int i = 0; i < count; i++)
                {
                    (pair[i], pair[width / 2 + i]) = (entries[i], new(-entries[i].Imaginary, entries[i].Real));
                }
            }

            Gemm.Multiply(MemoryMarshal.Cast<Complex, double>(a.Entries), panel, width, part);
            for (int row = 0; row < a.Rows; row++)
            {
                Span<Complex> entries = MemoryMarshal.Cast<double, Complex>(part.Slice(row * width, 2 * count));
                entries.CopyTo(product.AsSpan(row * b.Columns + first));
            }
        }

        return ComplexMatrix.Adopt(a.Rows, product);
    }

    public static ComplexMatrix Adjoint(this ComplexMatrix a)
    {
        var adjoint = new Complex[a.Entries.Length];
        for (int row = 0; row < a.Rows; row++)
        {
            ReadOnlySpan<Complex> entries = a.Row(row);
            for (int column = 0; column < entries.Length; column++)
            {
                adjoint[column * a.Rows + row] = Complex.Conjugate(entries[column]);
            }
        }

        return ComplexMatrix.Adopt(a.Columns, adjoint);
    }

    public static ComplexMatrix Transpose(this ComplexMatrix a) => new(a.Columns, a.Rows, (row, column) => a[column, row]);

    /// <summary>A Aᴴ, exactly Hermitian.</summary>
    public static ComplexMatrix Gram(this ComplexMatrix a) => a.Times(a.Adjoint()).Hermitian();

    public static ComplexMatrix Hermitian(this ComplexMatrix a) =>
        new(a.Rows, a.Rows, (row, column) => (a[row, column] + Complex.Conjugate(a[column, row])) * 0.5);

    public static ComplexMatrix Scale(this ComplexMatrix a, Complex factor) =>
        new(a.Rows, a.Columns, (row, column) => a[row, column] * factor);

    public static ComplexMatrix ScaleRows(this ComplexMatrix a, double[] factors) =>
        new(a.Rows, a.Columns, (row, column) => a[row, column] * factors[row]);

    public static ComplexMatrix TakeRows(this ComplexMatrix a, int first, int count) =>
        new(count, a.Columns, a.Entries.Slice(first * a.Columns, count * a.Columns));

    /// <summary>A's first <paramref name="count"/> columns, with zeros for those that it lacks.</summary>
    public static ComplexMatrix WithColumns(this ComplexMatrix a, int count) =>
        new(a.Rows, count, (row, column) => column < a.Columns ? a[row, column] : 0);

    public static double Energy(ReadOnlySpan<Complex> values) =>
        TensorPrimitives.SumOfSquares(MemoryMarshal.Cast<Complex, double>(values));

    public static double[] RowEnergies(this ComplexMatrix a) =>
        [.. Enumerable.Range(0, a.Rows).Select(row => Energy(a.Row(row)))];

    /// <summary>
    /// scale × [Re A, −Im A; Im A, Re A], row-major: A's action on stacked rails. The halves' rows may alternate.
    /// </summary>
    public static T[] Stacked<T>(this ComplexMatrix a, double scale = 1, bool alternateRows = false)
        where T : IFloatingPoint<T>
    {
        (int rows, int columns) = (a.Rows, a.Columns);
        var stacked = new T[4 * rows * columns];
        for (int row = 0; row < rows; row++)
        {
            ReadOnlySpan<Complex> entries = a.Row(row);
            Span<T> upper = stacked.AsSpan((alternateRows ? 2 * row : row) * 2 * columns);
            Span<T> lower = stacked.AsSpan((alternateRows ? 2 * row + 1 : rows + row) * 2 * columns);
            for (int column = 0; column < columns; column++)
            {
                T real = T.CreateTruncating(scale * entries[column].Real);
                T imaginary = T.CreateTruncating(scale * entries[column].Imaginary);
                (upper[column], upper[columns + column]) = (real, -imaginary);
                (lower[column], lower[columns + column]) = (imaginary, real);
            }
        }

        return stacked;
    }

    /// <summary>A⁻¹ B for a positive definite A.</summary>
    public static ComplexMatrix Solve(this ComplexMatrix a, ComplexMatrix b) =>
        a.ToMathNet().LU().Solve(b.ToMathNet()).ToComplexMatrix();

    /// <summary>A⁺ = (Aᴴ A)⁻¹ Aᴴ, for a tall A of any rank.</summary>
    public static ComplexMatrix PseudoInverse(this ComplexMatrix a)
    {
        ComplexMatrix adjoint = a.Adjoint();
        return adjoint.Gram().SolveLoaded(adjoint);
    }

    /// <summary>A⁻¹ B for a Gram matrix that may be singular.</summary>
    public static ComplexMatrix SolveLoaded(this ComplexMatrix a, ComplexMatrix b)
    {
        double load = 1e-12 * Enumerable.Range(0, a.Rows).Max(i => a[i, i].Real) + 1e-100;
        return new ComplexMatrix(a.Rows, a.Rows, (i, j) => a[i, j] + (i == j ? load : 0)).Solve(b);
    }

    /// <summary>
    /// <paramref name="count"/> orthonormal rows, of which each leading few span what those of A span.
    /// Where A runs out of rows or of rank, unit vectors complete the set.
    /// </summary>
    public static ComplexMatrix OrthonormalRows(this ComplexMatrix a, int count)
    {
        int length = a.Columns;
        var basis = new Complex[count * length];
        double negligible = 1e-26 * Energy(a.Entries);
        for (int row = 0, nextUnit = 0; row < count; row++)
        {
            Span<Complex> vector = basis.AsSpan(row * length, length);
            ReadOnlySpan<Complex> found = basis.AsSpan(0, row * length);
            bool independent = false;
            if (row < a.Rows)
            {
                a.Row(row).CopyTo(vector);
                independent = TryOrthonormalise(vector, found, negligible);
            }

            while (!independent)
            {
                vector.Clear();
                vector[nextUnit++] = 1;
                independent = TryOrthonormalise(vector, found, 0.25 / length);
            }
        }

        return ComplexMatrix.Adopt(count, basis);
    }

    public static Matrix<Complex> ToMathNet(this ComplexMatrix a) =>
        Matrix<Complex>.Build.Dense(a.Rows, a.Columns, (row, column) => a[row, column]);

    public static ComplexMatrix ToComplexMatrix(this Matrix<Complex> a) => new(a.RowCount, a.ColumnCount, a.At);

    private static bool TryOrthonormalise(Span<Complex> vector, ReadOnlySpan<Complex> basis, double leastEnergy)
    {
        // Gram–Schmidt twice is orthogonal to rounding error.
        for (int pass = 0; pass < 2; pass++)
        {
            for (int start = 0; start < basis.Length; start += vector.Length)
            {
                ReadOnlySpan<Complex> other = basis.Slice(start, vector.Length);
                Complex overlap = 0;
                for (int i = 0; i < vector.Length; i++)
                {
                    overlap += vector[i] * Complex.Conjugate(other[i]);
                }

                for (int i = 0; i < vector.Length; i++)
                {
                    vector[i] -= overlap * other[i];
                }
            }
        }

        double energy = Energy(vector);
        Span<double> parts = MemoryMarshal.Cast<Complex, double>(vector);
        TensorPrimitives.Divide(parts, Math.Sqrt(energy), parts);
        return energy > leastEnergy;
    }
}
