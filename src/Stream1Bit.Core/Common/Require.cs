using System.Numerics;

namespace Stream1Bit;

/// <summary>Checks on what a user supplies. Each error quotes the bad value.</summary>
internal static class Require
{
    /// <summary>Larger entries would overflow float32 on their way through the link.</summary>
    private const double LargestEntry = 1e6;

    public static void That(bool condition, FormattableString otherwise)
    {
        if (!condition)
        {
            throw new InvalidInputException(Text.Of(otherwise));
        }
    }

    /// <summary>For values that are each valid but cannot go together. A sweep skips such a point.</summary>
    public static void Together(bool condition, FormattableString otherwise)
    {
        if (!condition)
        {
            throw new InvalidInputException(Text.Of(otherwise)) { IsOfCombination = true };
        }
    }

    public static void InRange(string option, double value, double least, double most) =>
        That(value >= least && value <= most, $"{option} is {value}, but must be between {least} and {most}.");

    public static void Positive(string option, double value) =>
        That(value > 0 && double.IsFinite(value), $"{option} is {value}, but must be above 0.");

    public static void Matrices(string kind, IReadOnlyList<ComplexMatrix> matrices, int rows, int columns, string shape)
    {
        That(matrices.Count > 0, $"The {kind} stack is empty.");
        foreach (ComplexMatrix matrix in matrices)
        {
            That(
                matrix.Rows == rows && matrix.Columns == columns,
                $"The {kind}'s shape is {matrix.Rows} x {matrix.Columns}, but the link needs {rows} x {columns} ({shape}).");
            Finite(kind, matrix);
        }
    }

    public static void Finite(string kind, ComplexMatrix matrix)
    {
        for (int i = 0; i < matrix.Entries.Length; i++)
        {
            Complex entry = matrix.Entries[i];
            if (!(Math.Abs(entry.Real) <= LargestEntry && Math.Abs(entry.Imaginary) <= LargestEntry))
            {
                string fault = Complex.IsFinite(entry) ? "too large: scale it to about unit power" : "NaN or infinite";
                (int row, int column) = Math.DivRem(i, matrix.Columns);
                That(false, $"The {kind}'s entry [{row}, {column}] is {fault} ({entry.Real}, {entry.Imaginary}).");
            }
        }
    }
}
