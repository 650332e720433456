using System.IO.Compression;
using System.Numerics;
using System.Text;
using Stream1Bit.IO;
using static Stream1Bit.Tests.IO.IqFiles;

namespace Stream1Bit.Tests.IO;

public sealed class MatrixFileTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("stack.npy", null)]
    [InlineData("stack-fortran-be.npy", null)]
    [InlineData("stack.npz", null)]
    [InlineData("two.npz", "H")]
    [InlineData("stack-v6.mat", null)]
    [InlineData("stack-v7.mat", null)]
    [InlineData("stack-v73.mat", null)]
    [InlineData("stack-v73-plain.mat", null)]
    [InlineData("cells.mat", null)]
    [InlineData("cells.mat", "H")]
    [InlineData("struct.mat", "result.H")]
    [InlineData("struct.mat", "result")]
    [InlineData("users.mat", null)]
    [InlineData("beside-sparse.mat", null)]
    [InlineData("big-struct.mat", "s.H")]
    [InlineData("containers-v73.mat", "cells")]
    [InlineData("containers-v73.mat", "users.H")]
    [InlineData("containers-v73.mat", "result.H")]
    [InlineData("layouts.h5", "/site/a/H")]
    [InlineData("layouts.h5", "site")]
    [InlineData("layouts.h5", "swapped")]
    [InlineData("layouts.h5", "parts")]
    public void One_stack_reads_the_same_however_it_was_saved(string name, string? variable)
    {
        IReadOnlyList<ComplexMatrix> stack = MatrixFile.Read(TestData.At("formats", name), new() { Variable = variable });
        Assert.Equal(2, stack.Count);
        Assert.All(stack, (matrix, index) => Assert.Equal(
            new ComplexMatrix(3, 4, (row, column) => (100 * index + 10 * row + column) * new Complex(1, -1)).Entries.ToArray(),
            matrix.Entries.ToArray()));
    }

    [Theory]
    [InlineData("12, 1", null, 1, 12, 1)]
    [InlineData("1, 12", null, 1, 1, 12)]
    [InlineData("12,", null, 1, 12, 1)]
    [InlineData("12,", "tx", 1, 1, 12)]
    [InlineData("1, 1, 12", null, 1, 1, 12)]
    [InlineData("3, 4, 1", null, 1, 3, 4)]
    [InlineData("3, 4, 1", "stack,tx,streams", 3, 4, 1)]
    [InlineData("1, 2, 1, 2, 3", null, 2, 2, 3)]
    [InlineData("3, 1, 4", "TX, RX", 1, 4, 3)]
    [InlineData("2, 3, 2", "stack,rx,stack", 4, 3, 1)]
    public void Axes_are_assigned(string shape, string? axes, int count, int rows, int columns)
    {
        IReadOnlyList<ComplexMatrix> stack = MatrixFile.Read(_folder.Npy("<f8", shape, new double[12]), new() { Axes = axes });
        Assert.Equal((count, rows, columns), (stack.Count, stack[0].Rows, stack[0].Columns));
    }

    [Fact]
    public void Named_axes_move_the_entries() =>
        Assert.Equal(123, MatrixFile.Read(TestData.At("formats", "stack.npy"), new() { Axes = "tx,rx,stack" })[3][2, 1].Real);

    [Theory]
    [InlineData("<f8", "2, 2", null, "[1, 0]")]
    [InlineData("<f8", "2, 2", "rx,rx", "--axes")]
    [InlineData("<f8", "2, 2", "stack,rx,tx", "names 3 axes")]
    [InlineData("<f8", "4, 1", "iq,rx", "its length is 4")]
    [InlineData("<c8", "2, 2", "iq,rx", "already complex")]
    [InlineData("<f8", "2, 2", "iq,iq", "unusable")]
    [InlineData("<f8", "0, 2", null, "no dense numeric array")]
    [InlineData("<c16", "4294967296, 4294967296", null, "cut short")]
    [InlineData("|O", "2, 2", null, "not objects")]
    public void An_unusable_array_is_refused_with_the_cause(string descr, string shape, string? axes, string cause) =>
        AssertRefused(cause, () => MatrixFile.Read(_folder.Npy(descr, shape, [1, 2, double.NaN, 4]), new() { Axes = axes }));

    [Fact]
    public void Several_candidates_are_listed() =>
        AssertRefused(
            "--variable with one of 'H [2, 3, 4]', 'W [3, 2]'", () => MatrixFile.Read(TestData.At("formats", "two.npz")));

    [Fact]
    public void Hdf5_entries_kept_in_another_file_are_refused()
    {
        // The fixture's placeholder leaves room for the absolute path of a file that exists.
        byte[] bytes = File.ReadAllBytes(TestData.At("formats", "external-v73.mat"));
        byte[] target = Encoding.UTF8.GetBytes(_folder.Put("elsewhere", Bytes("right-answer.cf32")) + '\0');
        target.CopyTo(bytes, bytes.AsSpan().IndexOf("xxxxxxxx"u8));
        AssertRefused("not stored in this file", () => MatrixFile.Read(_folder.Put("a.mat", bytes)));
    }

    [Fact]
    public void Hdf5_links_that_name_each_other_are_refused() =>
        AssertRefused("in a circle", () => MatrixFile.Read(TestData.At("formats", "circle.h5")));

    [Fact]
    public void Big_endian_hdf5_holds_what_its_twin_does() => Assert.Equal(
        Assert.Single(MatrixFile.Read(TestData.At("faults", "big-endian.H.npy"))).Entries.ToArray(),
        Assert.Single(MatrixFile.Read(TestData.At("faults", "big-endian.mat"))).Entries.ToArray());

    [Fact]
    public void The_memory_limit_holds() =>
        AssertRefused(
            "--memory-limit", () => MatrixFile.Read(TestData.At("formats", "stack.npz"), new() { MemoryLimitBytes = 100 }));

    [Fact]
    public void A_compressed_variable_that_claims_gigabytes_is_refused()
    {
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Optimal))
        {
            zlib.Write([14, 0, 0, 0, 0, 0, 0, 0xF0]);
        }

        byte[] header = File.ReadAllBytes(TestData.At("formats", "stack-v7.mat"))[..128], variable = packed.ToArray();
        string path = _folder.Put("a.mat", [.. header, 15, 0, 0, 0, .. BitConverter.GetBytes(variable.Length), .. variable]);
        AssertRefused("bomb", () => MatrixFile.Read(path));
    }
}
