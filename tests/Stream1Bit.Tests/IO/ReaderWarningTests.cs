using Stream1Bit.IO;
using static Stream1Bit.Tests.IO.IqFiles;

namespace Stream1Bit.Tests.IO;

/// <summary>A reader says what it picked, and what looks wrong.</summary>
public sealed class ReaderWarningTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("rx0 rx1 rx10 rx2", "'rx10.cf32' comes before 'rx2.cf32'")]
    [InlineData("day3_ant10_b day3_ant9_a", "out of order")]
    [InlineData("10/rx 2/rx", "out of order")]
    [InlineData("rx0 rx1 rx1", "more than once")]
    [InlineData("rx8 rx9 rx10", null)]
    [InlineData("rx08 rx9 rx010", null)]
    [InlineData("north2 east1", null)]
    public void The_order_of_numbered_files_is_checked_and_kept(string names, string? warning)
    {
        string[] paths = [.. names.Split(' ').Select(name => _folder.At(name + ".cf32"))];
        foreach (string path in paths)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            Write(path, [Array.IndexOf(paths, path), 0], new() { Overwrite = true }, new(1));
        }

        ReadBack read = Read(paths);
        Assert.Equal(paths.SelectMany(path => new float[] { Array.IndexOf(paths, path), 0 }), read.Samples);
        Assert.Equal(warning is null ? [] : [true], read.Warnings.Select(text => text.Contains(warning ?? "")));
    }

    [Fact]
    public void Mono_saved_as_stereo_is_noticed() => AssertWarned("I equals Q", Read(TestData.At("faults", "same.wav")).Warnings);

    [Theory]
    [InlineData(1, "I equals Q")]
    [InlineData(-1, "I equals -Q")]
    [InlineData(0, "Q is 0")]
    public void One_real_antenna_among_sound_ones_is_named(float factor, string finding)
    {
        float[] samples = [.. RightAnswer.Select((value, at) => at % 8 == 5 ? factor * RightAnswer[at - 1] : value)];
        List<string> warnings = Read(Write(_folder.At("a.npy"), samples)).Warnings;
        AssertWarned(finding, warnings);
        AssertWarned("antenna 2", warnings);
    }

    [Fact]
    public void A_constant_start_is_not_mono() =>
        Assert.Empty(Read(Write(_folder.At("a.npy"), [.. Enumerable.Repeat(0.1f, 8000), .. RightAnswer])).Warnings);

    [Fact]
    public void Tuning_from_a_name_is_announced_unless_it_is_given()
    {
        string path = _folder.Put("gqrx_20240101_120000_144800000_1800000_fc.raw", Bytes("right-answer.cf32"));
        AssertWarned("144800000 Hz is taken from the file's name", Read(path, new() { SampleRate = 1 }).Warnings);
        AssertWarned("1800000 is taken from the file's name", Read(path, new() { CenterFrequency = 1 }).Warnings);
    }

    [Fact]
    public void A_header_that_contradicts_the_name_is_announced() =>
        AssertWarned("has a WAV header", Read(_folder.Put("a.cs16", Bytes("auxi.wav"))).Warnings);

    [Fact]
    public void A_square_array_says_which_axis_is_time() =>
        AssertWarned("read as [time, antenna]", Read(_folder.Npy("<c8", "4, 4", Bytes("right-answer.cf32")[..128])).Warnings);

    [Fact]
    public void Antennas_on_different_carriers_say_which_is_taken()
    {
        string Antenna(string name, double hertz) =>
            Write(_folder.At(name), RightAnswer, info: new(1) { CenterFrequency = hertz });
        AssertWarned("1000 and 2000 Hz. The first", Read([Antenna("a.sigmf", 1000), Antenna("b.sigmf", 2000)]).Warnings);
    }

    [Fact]
    public void An_overriding_format_reads_the_bytes_of_any_container()
    {
        var asFloats = new IqReadOptions { Format = "cf32", OverridesFormat = true };
        byte[] floats = Bytes("right-answer.cf32");
        byte[] byAntenna = [.. Enumerable.Range(0, 4).SelectMany(antenna => Bytes($"antenna{antenna}.sigmf-data"))];
        Assert.Equal(RightAnswer, Read(_folder.Npy("<c16", "100, 4", floats), asFloats).Samples);
        Assert.Equal(RightAnswer, Read(_folder.Npy("<c16", "100, 4", byAntenna, true), asFloats).Samples);

        byte[] wav = File.ReadAllBytes(Write(_folder.At("a.wav"), RightAnswer, new() { Format = "ci32" }));
        Assert.Equal(RightAnswer, Read(_folder.Put("b.wav", [.. wav[..^floats.Length], .. floats]), asFloats).Samples);
    }
}
