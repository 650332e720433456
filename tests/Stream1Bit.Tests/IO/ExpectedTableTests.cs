using System.Globalization;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;
using static Stream1Bit.Tests.IO.IqFiles;

namespace Stream1Bit.Tests.IO;

/// <summary>Files saved by other tools, against the tables that say what they hold.</summary>
public sealed class ExpectedTableTests
{
    public static TheoryData<string, string, string, double> AsSavedRows()
    {
        TheoryData<string, string, string, double> rows = [];
        foreach (string[] row in Rows(AsSaved("expected.tsv")))
        {
            rows.Add(row[0], row[1], row[2], Number(row[3]));
        }

        return rows;
    }

    [Theory]
    [MemberData(nameof(AsSavedRows))]
    public void One_capture_reads_the_same_however_it_was_saved(string file, string flags, string expect, double tolerance)
    {
        if (expect == "refused")
        {
            AssertRefused("--", () => Read(AsSaved(file), Options(flags)));
            return;
        }

        ReadBack read = Read(AsSaved(file), Options(flags));
        AssertClose(RightAnswer, read.Samples, tolerance);
        Assert.Equal((4, 200), (read.Info.Channels, read.Info.Samples));
        Assert.Equal(expect == "same+warning" ? 1 : 0, read.Warnings.Count);
    }

    [SkippableFact]
    public void Third_party_recordings_give_their_known_figures() => Assert.All(Rows(TestData.ThirdParty("expected.tsv")), row =>
    {
        ReadBack read = Read(TestData.ThirdParty(row[0]), Options(row[1]));
        using IIqSource source = IqReader.Open(TestData.ThirdParty(row[0]), Options(row[1]));
        Assert.Equal(Number(row[2]), read.Info.Channels);
        Assert.Equal(Number(row[3]), read.Positions.Length);
        Assert.Equal(read.Positions.Length, read.Info.Samples);
        Assert.Equal(row[4] == "" ? null : Number(row[4]), read.Info.SampleRate);
        Assert.Equal(1, IqStatistics.Measure(source).Rms / Number(row[5]), 1e-6);
        AssertClose([(float)Number(row[6]), (float)Number(row[7])], read.Samples[^2..], 1e-6);
    });

    [SkippableTheory]
    [InlineData("gnuradio/test_16bit_1chunk.wav", "pairs of channels")]
    [InlineData("scipy/test-44100Hz-le-1ch-4bytes-early-eof.wav", "pairs of channels")]
    [InlineData("scipy/test-8000Hz-le-3ch-5S-24bit-rf64.wav", "pairs of channels")]
    [InlineData("scipy/test-8000Hz-le-1ch-1byte-ulaw.wav", "MuLaw")]
    [InlineData("libsigmf/example2.sigmf-meta", "metadata only")]
    [InlineData("open5G_phy/763450KHz_7680KSPS_low_gain.sigmf-meta", "is missing")]
    [InlineData("sigmf-rs/extensions.sigmf-meta", "is missing")]
    [InlineData("sigmf/sigmf_logo.sigmf-meta", "is missing")]
    public void Third_party_files_without_iq_are_refused_with_the_cause(string file, string cause)
    {
        string path = TestData.ThirdParty(file);
        AssertRefused(cause, () => Read(path));
    }

    [SkippableTheory]
    [InlineData("isac-precoding/Rd.mat", 1, 64, 64)]
    [InlineData("ndarray-npy/example_c64_big_endian_fortran.npy", 2, 3, 4)]
    [InlineData("scipy/test3dmatrix_7.4_GLNX86.mat", 4, 2, 3)]
    [InlineData("scipy/testcomplex_6.1_SOL2.mat", 1, 1, 9)]
    [InlineData("scipy/testcomplex_7.4_GLNX86.mat", 1, 1, 9)]
    [InlineData("scipy/testhdf5_7.4_GLNX86.mat", 1, 1, 9)]
    public void Third_party_matrices_have_their_shapes(string file, int count, int rows, int columns)
    {
        IReadOnlyList<ComplexMatrix> stack = MatrixFile.Read(TestData.ThirdParty(file));
        Assert.Equal((count, rows, columns), (stack.Count, stack[0].Rows, stack[0].Columns));
    }

    [SkippableTheory]
    [InlineData("nist-qd/street-canyon.npy", "nist-qd/street-canyon.mat")]
    [InlineData("scipy/testcomplex_6.1_SOL2.mat", "scipy/testcomplex_6.5.1_GLNX86.mat")]
    public void Third_party_twins_hold_the_same_entries(string first, string second) => Assert.Equal(
        MatrixFile.Read(TestData.ThirdParty(first)).SelectMany(matrix => matrix.Entries.ToArray()),
        MatrixFile.Read(TestData.ThirdParty(second)).SelectMany(matrix => matrix.Entries.ToArray()));

    private static IEnumerable<string[]> Rows(string path) => File.ReadLines(path).Skip(1).Select(line => line.Split('\t'));

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static IqReadOptions Options(string flags)
    {
        string? After(string flag) => flags.Split(' ').SkipWhile(word => word != flag).ElementAtOrDefault(1);
        return new() { Format = After("--format"), Channels = After("--channels") is { } count ? (int)Number(count) : null };
    }
}
