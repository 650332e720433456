using System.Numerics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Stream1Bit.IO;
using Stream1Bit.Tests.IO;

namespace Stream1Bit.Tests;

/// <summary>A guess about a channel or precoder file is told, and what cannot be read is named.</summary>
public sealed class ChannelFileTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("faults/cells_pos.mat", null, "--variable with one of 'H [2, 4]' (a stack of 2), 'user_pos [2, 3]'")]
    [InlineData("faults/sparse_pos.mat", null, "'H [8, 32]' (a sparse matrix, which cannot be read), 'pos [8, 3]'")]
    [InlineData("faults/sparse_pos.mat", "H", "'H' cannot be read: it is a sparse matrix")]
    [InlineData("faults/workspace.mat", "errors", "variable 'errors': 74199 bytes claim to unpack")]
    [InlineData("formats/big.npz", "errors", "variable 'errors'")]
    [InlineData("formats/object.mat", null, "'model' (a MATLAB object of class 'rays'")]
    [InlineData("formats/pickled.npz", null, "'H' (pickled Python objects")]
    [InlineData("formats/row.mat", null, "'g [1, 4]'")]
    [InlineData("formats/sparse-cell.mat", null, "'H{2}' cannot be read")]
    [InlineData("formats/containers-v73.mat", null, "'thin [3, 4]' (a sparse matrix")]
    [InlineData("formats/containers-v73.mat", "log", "a MATLAB object of class 'table'")]
    [InlineData("formats/containers-v73.mat", "note", "there is no numeric array 'note'")]
    [InlineData("formats/layouts.h5", "records", "Compound")]
    [InlineData("formats/layouts.h5", "lzf", "Save it with gzip")]
    [InlineData("formats/layouts.h5", "circle", "a link that leads nowhere")]
    public async Task What_could_be_the_channel_is_named_and_never_skipped(string file, string? variable, string cause)
    {
        Outcome outcome = await RunAsync(TestData.At(file), variable);
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(cause, outcome.Err);
    }

    [Theory]
    [InlineData("faults/cells.mat", null, 2, 4, "took 'H [2, 4]' (a stack of 2). --variable")]
    [InlineData("faults/cells_pos.mat", "H", 2, 4, null)]
    [InlineData("faults/reim.npy", null, 8, 32, "one complex matrix of 8 rx by 32 tx: --axes rx,tx,iq")]
    [InlineData("faults/sionna.npy", null, 4, 8, "11 complex matrices of 4 rx by 8 tx, in Sionna's order: --axes")]
    [InlineData("faults/four.npy", null, 8, 32, "NumPy's order: --axes stack,rx,tx")]
    [InlineData("faults/channel.h5", null, 2, 4, null)]
    [InlineData("faults/big-endian.mat", null, 4, 8, null)]
    [InlineData("faults/link.H.npy", null, 12, 32, null)]
    [InlineData("faults/link.H.npy", "H", 12, 32, "--variable has no effect")]
    [InlineData("faults/workspace.mat", "H", 8, 32, null)]
    [InlineData("faults/workspace.mat", null, 8, 32, "took 'H [8, 32]'. --variable picks another: it also holds 'errors")]
    [InlineData("formats/big.npz", null, 3, 4, "took 'H [2, 3, 4]'")]
    [InlineData("formats/stack-v7.mat", null, 3, 4, "MATLAB's order: --axes rx,tx,stack")]
    [InlineData("formats/beside-sparse.mat", null, 3, 4, "'links [3, 3]' (a sparse matrix")]
    [InlineData("formats/containers-v73.mat", "users(2).H", 3, 4, null)]
    public async Task A_guess_is_told_and_nothing_else_is(string file, string? variable, int rx, int tx, string? told)
    {
        Outcome outcome = await RunAsync(TestData.At(file), variable);
        JsonNode link = outcome.Json["link"]!;
        Assert.Equal((rx, tx), ((int)link["rx"]!, (int)link["tx"]!));
        AssertTold(told, outcome);
    }

    [Theory]
    [InlineData("3, 4, 2", true, null, "rx,tx,iq", 1, 3, 4, 12)]
    [InlineData("3, 4, 2", false, null, "rx,tx,iq", 1, 3, 4, 1)]
    [InlineData("2, 3, 4", false, null, "iq,rx,tx", 1, 3, 4, 12)]
    [InlineData("5, 2, 3, 4", false, null, "stack,iq,rx,tx", 5, 3, 4, 12)]
    [InlineData("3, 2, 4", false, null, "rx,iq,tx", 3, 2, 4, 0)]
    [InlineData("1, 1, 3, 1, 4, 5, 1, 2", false, null, "stack,stack,rx,stack,tx,stack,stack,iq", 5, 3, 4, 1)]
    [InlineData("1, 3, 1, 4, 5, 6", false, null, "stack,rx,stack,tx,stack,stack", 30, 3, 4, 0)]
    [InlineData("1, 3, 1, 1, 4, 1, 1", false, null, "stack,rx,stack,stack,tx,stack,stack", 1, 3, 4, 0)]
    [InlineData("3, 1, 4", false, null, "Axes of length 1 are dropped", 1, 3, 4, 0)]
    [InlineData("4, 3", false, null, "4 rx by 3 tx: --axes rx,tx", 1, 4, 3, 0)]
    [InlineData("4,", false, null, "4 rx by 1 tx: --axes rx", 1, 4, 1, 0)]
    [InlineData("3, 4, 5, 2", false, "rx,tx,subcarrier,iq", "each subcarrier is one more matrix", 5, 3, 4, 1)]
    public void Axes_are_read_as_the_warning_says(
        string shape, bool fortran, string? axes, string told, int count, int rx, int tx, double firstImaginary)
    {
        List<string> warnings = [];
        string path = _folder.Npy("<f8", shape, [.. Enumerable.Range(0, 360).Select(index => (double)index)], fortran);
        List<ComplexMatrix> stack = MatrixFile.Read(path, new() { Axes = axes, Warn = warnings.Add }, MatrixUse.Channel);
        Assert.Equal((count, rx, tx), (stack.Count, stack[0].Rows, stack[0].Columns));
        Assert.Equal(new Complex(0, firstImaginary), stack[0][0, 0]);
        IqFiles.AssertWarned(told, warnings);

        string repeated = axes ?? Regex.Match(warnings[0], "--axes ([a-z,]+)").Groups[1].Value;
        Assert.Equal(
            stack.SelectMany(matrix => matrix.Entries.ToArray()),
            MatrixFile.Read(path, new() { Axes = repeated }, MatrixUse.Channel).SelectMany(matrix => matrix.Entries.ToArray()));
    }

    [Theory]
    [InlineData("4, 32, 2", 2, "4 real matrices of 32 tx by 2 streams, in NumPy's order: --precoder-axes stack,tx,streams")]
    [InlineData("32, 3, 2", 3, "--precoder-axes tx,streams,iq")]
    [InlineData("4, 32, 1", 1, "--precoder-axes stack,tx,stack")]
    [InlineData("4, 32", 1, "--precoder-axes stack,tx")]
    [InlineData("32, 2", 2, null)]
    [InlineData("32,", 1, null)]
    public async Task A_precoder_is_read_to_fit_the_channel_and_the_reported_link_repeats_the_run(
        string shape, int streams, string? told)
    {
        var random = new Random(1);
        string precoder = _folder.Npy("<f8", shape, [.. Enumerable.Range(0, 256).Select(_ => (random.NextDouble() - 0.5) / 2)]);
        Outcome outcome = await Tool.RunAsync(
            $"""
            run --channel {TestData.At("faults", "four.npy")} --axes stack,rx,tx --precoder {precoder} --vectors 400
            --coherence 100 --json
            """);
        Assert.Equal(streams, (int)outcome.Json["link"]!["streams"]!);
        AssertTold(told, outcome);

        File.WriteAllText(_folder.At("link.json"), outcome.Json["link"]!.ToJsonString());
        JsonNode again = await Tool.ReportAsync($"run --config {_folder.At("link.json")} --vectors 400");
        Assert.Equal(outcome.Json.Errors(), again.Errors());
    }

    [Fact]
    public async Task A_precoder_file_names_the_precoder_flags()
    {
        Assert.Contains(
            "--precoder-variable with", (await Tool.RunAsync($"run --precoder {TestData.At("formats", "two.npz")}")).Err);
        Assert.Contains(
            "--precoder-axes tx names 1 axes",
            (await Tool.RunAsync($"run --precoder {TestData.At("faults", "link.W.npy")} --precoder-axes tx")).Err);
    }

    [Fact]
    public async Task The_tables_of_our_own_recording_are_no_guess()
    {
        string name = _folder.At("m");
        await Tool.ReportAsync($"run --rx 1 --tx 8 --streams 1 --vectors 300 --coherence 100 --record {name}");
        Outcome outcome = await Tool.RunAsync(
            $"decode {name}.sigmf-meta --channel {name}.channel.npy --precoder {name}.precoder.npy --json");
        Assert.Equal((await Tool.ReportAsync($"decode {name}.sigmf-meta")).Errors(), outcome.Json.Errors());
        AssertTold(null, outcome);
    }

    [Theory]
    [InlineData("--variable=H", "--variable has no effect without --channel FILE")]
    [InlineData("--axes=rx,tx", "--axes has no effect without --channel FILE")]
    [InlineData("--normalize-channel", "--normalize-channel has no effect without --channel FILE")]
    [InlineData("--precoder-variable=W", "--precoder-variable has no effect without --precoder FILE")]
    [InlineData("--precoder-axes=tx", "--precoder-axes has no effect without --precoder FILE")]
    public async Task A_flag_with_no_file_gets_a_warning(string flag, string told)
    {
        Outcome outcome = await Tool.RunAsync($"run --channel rayleigh --streams 1 --vectors 100 {flag}");
        Assert.Equal(0, outcome.ExitCode);
        AssertTold(told, outcome);
    }

    private static Task<Outcome> RunAsync(string file, string? variable) => variable is null
        ? Tool.RunAsync($"run --channel {file} --normalize-channel --streams 1 --vectors 100 --json")
        : Tool.RunAsync($"run --channel {file} --normalize-channel --streams 1 --vectors 100 --json --variable {variable}");

    private static void AssertTold(string? told, Outcome outcome)
    {
        if (told is null)
        {
            Assert.DoesNotMatch("--(precoder-)?(axes|variable)", outcome.Err);
        }
        else
        {
            Assert.Contains(told, outcome.Err);
        }
    }
}
