using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>Labels from a <c>.npy</c> file of shape [vectors, streams], read as they are needed.</summary>
public sealed class LabelFile : ILabelSource, IWideSymbolSource, IDisposable
{
    private readonly NpyRowReader _rows;
    private readonly int _alphabet;

    /// <summary>Opens the file and checks its shape.</summary>
    public LabelFile(string path, int streams, Constellation constellation)
    {
        (_rows, _alphabet) = (NpyRowReader.Open(path), constellation.Size);
        if (_rows.RowLength != streams || _rows.Shape.Count > 2)
        {
            _rows.Dispose();
            string shape = ArrayShape.Show(_rows.Shape);
            throw BadInput.In(path, $"the shape is {shape}, but labels for --streams {streams} need [vectors, {streams}].");
        }
    }

    /// <summary>The number of rows.</summary>
    public long Vectors => _rows.Rows;

    /// <inheritdoc/>
    public int Read(long index, Span<byte> labels) => _rows.ReadIndices(index, labels, _alphabet);

    int IWideSymbolSource.Read(long index, int streams, Span<byte> indices)
    {
        if (streams == _rows.RowLength)
        {
            return Read(index, indices);
        }

        using var scratch = Scratch.Open();
        Span<byte> wide = scratch.Take<byte>(indices.Length / streams * _rows.RowLength);
        int vectors = Read(index, wide);
        for (int vector = 0; vector < vectors; vector++)
        {
            wide.Slice(vector * _rows.RowLength, streams).CopyTo(indices[(vector * streams)..]);
        }

        return vectors;
    }

    /// <inheritdoc/>
    public void Dispose() => _rows.Dispose();
}
