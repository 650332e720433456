using Stream1Bit.IO;
using Stream1Bit.Pipeline;
using static Stream1Bit.Tests.IO.IqFiles;

namespace Stream1Bit.Tests.IO;

public sealed class HeaderlessTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("a.CU8", "00FF", -127.5 / 128, 127.5 / 128)]
    [InlineData("a.complex16s", "8040", -1, 0.5)]
    [InlineData("a.complex32s", "00800040", -1, 0.5)]
    [InlineData("a.sc16q11", "00F80004", -1, 0.5)]
    public void The_extension_gives_the_scale(string name, string hex, float i, float q) =>
        Assert.Equal([i, q], Read(_folder.Put(name, Convert.FromHexString(hex))).Samples);

    [Fact]
    public void A_gqrx_name_gives_the_format_and_the_tuning()
    {
        ReadBack read = Read(_folder.Put("gqrx_20240101_120000_144800000_1800000_fc.raw", Bytes("right-answer.cf32")));
        Assert.Equal(RightAnswer, read.Samples);
        Assert.Equal((1.8e6, 144.8e6), (read.Info.SampleRate, read.Info.CenterFrequency));
    }

    [Fact]
    public void Integers_read_as_floats_get_a_warning() =>
        AssertWarned("--format", Read(AsSaved("interleaved.cs16"), new() { Format = "cf32" }).Warnings);

    [Fact]
    public void One_file_an_antenna_is_cut_to_the_shortest()
    {
        string[] paths =
            [.. Enumerable.Range(0, 4).Select(n => _folder.Put($"{n}.cf32", Bytes($"antenna{n}.sigmf-data")[..^(8 * n)]))];
        ReadBack read = Read(paths, new() { Channels = 4 });
        Assert.Equal(RightAnswer[..(197 * 8)], read.Samples);
        AssertWarned("from 197 to 200", read.Warnings);
    }

    [Fact]
    public void Statistics_count_lost_and_non_finite_samples_apart()
    {
        using (IIqSink sink = IqWriter.Create(_folder.At("a.sigmf-meta"), new(1)))
        {
            sink.Write(10, [3, 4, float.NaN, 0]);
            sink.Write(19, [0, 5]);
        }

        using IIqSource source = IqReader.Open(_folder.At("a"));
        Assert.Equal(new IqStatistics(Samples: 3, Rms: 5, Peak: 5, NonFinite: 1, LostSamples: 7), IqStatistics.Measure(source));
    }

    [SkippableFact]
    public async Task A_fifo_gives_what_has_arrived_and_a_blocked_read_can_be_cancelled()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        string path = _folder.At("pipe.cs8");
        ExternalTool.Run("mkfifo", path);
        using IIqSource source = IqReader.Open(path);
        float[] buffer = new float[1000];
        using var soon = new CancellationTokenSource(TimeSpan.FromMilliseconds(20));
        Assert.Throws<OperationCanceledException>(() => source.Read(buffer, soon.Token));

        Task<IqBlock> reading = Task.Run(() => source.Read(buffer));
        using (Stream writer = OutputFile.Create(path, overwrite: false))
        {
            writer.Write([0, 0, 64]);
            Assert.Equal(new(0, 1), await reading);
            writer.Write([32]);
            Assert.Equal(new(1, 1), source.Read(buffer));
        }

        Assert.Equal([0.5f, 0.25f], buffer[..2]);
        Assert.Equal(0, source.Read(buffer).Count);
    }
}
