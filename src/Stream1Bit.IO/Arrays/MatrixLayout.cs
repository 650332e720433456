using System.Numerics;

namespace Stream1Bit.IO;

/// <summary>Finds the matrices of a stack among the entries of an array.</summary>
internal sealed class MatrixLayout(StoredArray array, AxisRole[] roles)
{
    private readonly long[] _strides = ArrayShape.Strides(array.Shape, array.ColumnMajor);

    public long Rows => Axis(AxisRole.Row).Length;

    public long Columns => Axis(AxisRole.Column).Length;

    public double Matrices => ArrayShape.Entries(array.Shape) / Rows / Columns / Axis(AxisRole.Parts).Length;

    /// <summary>Reading holds each entry twice, and each matrix is two objects.</summary>
    public double BytesToRead => 2 * 16 * ArrayShape.Entries(array.Shape) + 64 * Matrices;

    public IEnumerable<long> IndexOf(long entry) => _strides.Select((stride, axis) => entry / stride % array.Shape[axis]);

    /// <summary>The matrices, in the order in which they are stored.</summary>
    public IEnumerable<ComplexMatrix> Split(Complex[] entries)
    {
        (long rows, long rowStride) = Axis(AxisRole.Row);
        (long columns, long columnStride) = Axis(AxisRole.Column);
        (long parts, long partStride) = Axis(AxisRole.Parts);
        Complex At(long index) => parts == 1 ? entries[index] : new(entries[index].Real, entries[index + partStride].Real);
        return Enumerable.Range(0, entries.Length)
            .Where(first => first / rowStride % rows == 0 && first / columnStride % columns == 0)
            .Where(first => first / partStride % parts == 0)
            .Select(first => new ComplexMatrix(
                (int)rows, (int)columns, (row, column) => At(first + row * rowStride + column * columnStride)));
    }

    private (long Length, long Stride) Axis(AxisRole role) =>
        Array.IndexOf(roles, role) is int axis and >= 0 ? (array.Shape[axis], _strides[axis]) : (1, 1);
}
