using System.Numerics;

namespace Stream1Bit.IO;

/// <summary>Finds the matrices of a stack among the entries of an array.</summary>
internal sealed class MatrixLayout(StoredArray array, MatrixAxes.Role[] roles)
{
    private readonly long[] _strides = ArrayShape.Strides(array.Shape, array.ColumnMajor);

    /// <summary>Reading holds each entry twice, and each matrix is two objects.</summary>
    public double BytesToRead => ArrayShape.Entries(array.Shape)
        * (2 * 16 + 64.0 / Axis(MatrixAxes.Role.Row).Length / Axis(MatrixAxes.Role.Column).Length);

    public IEnumerable<long> IndexOf(long entry) => _strides.Select((stride, axis) => entry / stride % array.Shape[axis]);

    /// <summary>The matrices, in the order in which they are stored.</summary>
    public IEnumerable<ComplexMatrix> Split(Complex[] entries)
    {
        (long rows, long rowStride) = Axis(MatrixAxes.Role.Row);
        (long columns, long columnStride) = Axis(MatrixAxes.Role.Column);
        return Enumerable.Range(0, entries.Length)
            .Where(first => first / rowStride % rows == 0 && first / columnStride % columns == 0)
            .Select(first => new ComplexMatrix(
                (int)rows, (int)columns, (row, column) => entries[first + row * rowStride + column * columnStride]));
    }

    private (long Length, long Stride) Axis(MatrixAxes.Role role) =>
        Array.IndexOf(roles, role) is int axis and >= 0 ? (array.Shape[axis], _strides[axis]) : (1, 1);
}
