using System.Numerics;
using Stream1Bit.IO;
using static Stream1Bit.Tests.IO.IqFiles;

namespace Stream1Bit.Tests.IO;

public sealed class NpyStreamingTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("<c8", "200, 4", true, true)]
    [InlineData("<c8", "4, 200", false, true)]
    [InlineData("<c8", "4, 200", true, false)]
    [InlineData("<c8", "800,", false, false)]
    [InlineData("<f4", "200, 4, 2", false, false)]
    public void Samples_read_in_any_layout(string descr, string shape, bool fortran, bool antennaByAntenna)
    {
        byte[] stored = antennaByAntenna
            ? [.. Enumerable.Range(0, 4).SelectMany(antenna => Bytes($"antenna{antenna}.sigmf-data"))]
            : Bytes("right-answer.cf32");
        Assert.Equal(RightAnswer, Read(_folder.Npy(descr, shape, stored, fortran), new() { Channels = 4 }).Samples);
    }

    [Theory]
    [InlineData("|u1", false, "010203040506")]
    [InlineData("|i1", true, "010305020406")]
    [InlineData(">i2", false, "000100020003000400050006")]
    [InlineData("<u2", true, "010003000500020004000600")]
    public void Labels_read_from_any_row_in_any_layout(string descr, bool fortran, string hex)
    {
        using var reader = NpyRowReader.Open(_folder.Npy(descr, "3, 2", Convert.FromHexString(hex), fortran));
        byte[] indices = new byte[6];
        Assert.Equal(2, reader.ReadIndices(firstRow: 1, indices));
        Assert.Equal([3, 4, 5, 6, 0, 0], indices);
        AssertRefused("row 2 has the label 6", () => reader.ReadIndices(0, indices, alphabet: 6));
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(256)]
    public void A_label_outside_a_byte_is_refused(long index)
    {
        using var reader = NpyRowReader.Open(_folder.Npy("<i8", "1,", [index]));
        AssertRefused("0 to 255", () => reader.ReadIndices(0, new byte[1]));
    }

    [Theory]
    [InlineData("stack.npy")]
    [InlineData("stack-fortran-be.npy")]
    public void One_matrix_of_a_stack_reads_by_index(string name)
    {
        using var reader = NpyRowReader.Open(TestData.At("formats", name));
        Assert.Equal(new Complex(121, -121), reader.ReadMatrix(1)[2, 1]);
        AssertRefused("no matrix 2", () => reader.ReadMatrix(2));
    }

    [Fact]
    public void Flushed_whole_rows_are_readable_before_the_writer_closes()
    {
        using var writer = NpyWriter<Complex>.Create(_folder.At("a.npy"), [2, 1], overwrite: false);
        writer.Append([1, 2, 3, Complex.ImaginaryOne, 5]);
        writer.Flush();
        using var reader = NpyRowReader.Open(_folder.At("a.npy"));
        Assert.Equal([2, 2, 1], reader.Shape);
        Assert.Equal([3, Complex.ImaginaryOne], reader.ReadMatrix(1).Entries.ToArray());
    }
}
