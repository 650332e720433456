using System.Numerics;

namespace Stream1Bit;

/// <summary>An immutable complex matrix in double precision, such as a channel H or a precoder W.</summary>
public sealed class ComplexMatrix
{
    private readonly Complex[] _entries;

    /// <summary>Copies <paramref name="rowMajor"/>, which lists the entries row after row.</summary>
    public ComplexMatrix(int rows, int columns, ReadOnlySpan<Complex> rowMajor)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rows);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);
        ArgumentOutOfRangeException.ThrowIfNotEqual(rowMajor.Length, (long)rows * columns);
        Rows = rows;
        Columns = columns;
        _entries = rowMajor.ToArray();
    }

    /// <summary>Fills the matrix, row after row, from a function of the row and the column.</summary>
    public ComplexMatrix(int rows, int columns, Func<int, int, Complex> entry)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rows);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);
        ArgumentNullException.ThrowIfNull(entry);
        Rows = rows;
        Columns = columns;
        _entries = new Complex[checked(rows * columns)];
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                _entries[row * columns + column] = entry(row, column);
            }
        }
    }

    private ComplexMatrix(int rows, Complex[] entries) => (Rows, Columns, _entries) = (rows, entries.Length / rows, entries);

    /// <summary>The number of rows.</summary>
    public int Rows { get; }

    /// <summary>The number of columns.</summary>
    public int Columns { get; }

    /// <summary>All entries, row after row.</summary>
    public ReadOnlySpan<Complex> Entries => _entries;

    /// <summary>One entry.</summary>
    public Complex this[int row, int column] => Row(row)[column];

    /// <summary>One row.</summary>
    public ReadOnlySpan<Complex> Row(int row) => _entries.AsSpan(row * Columns, Columns);

    /// <summary>Wraps row-major entries that nothing else will touch, without copying them.</summary>
    internal static ComplexMatrix Adopt(int rows, Complex[] entries) => new(rows, entries);
}
