using System.Text.Json;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;
using static Stream1Bit.Tests.IO.IqFiles;

namespace Stream1Bit.Tests.IO;

/// <summary>Reading while a sink is still open sees exactly what killing the process would leave.</summary>
public sealed class InterruptedWriterTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("a.sigmf-meta")]
    [InlineData("a.sigmf")]
    [InlineData("a.sigmf-collection")]
    [InlineData("a.wav")]
    [InlineData("a.npy")]
    public void An_unfinished_recording_opens_with_all_that_was_written(string name)
    {
        using IIqSink sink = IqWriter.Create(_folder.At(name), FourAntennas);
        Assert.Empty(Read(_folder.At(name)).Samples);
        sink.Write(0, RightAnswer.AsSpan(0, 800));
        sink.Write(300, RightAnswer.AsSpan(800));
        Assert.Equal(RightAnswer, Read(_folder.At(name)).Samples);
    }

    [Fact]
    public void Tens_of_thousands_of_gaps_are_on_disk_before_their_samples()
    {
        const int Gaps = 30_000;
        string path = _folder.At("a.sigmf-meta");
        using IIqSink sink = IqWriter.Create(path, new(1));
        HashSet<long> lengths = [];
        for (int gap = 0; gap < Gaps; gap++)
        {
            sink.Write(5 + 3 * gap, [1, 0]);
            lengths.Add(new FileInfo(path).Length);
        }

        Assert.Equal(Enumerable.Range(0, Gaps).Select(gap => 5 + 3L * gap), Read(path).Positions);
        Assert.InRange(lengths.Count, 2, 2 * Math.Log2(Gaps));
    }

    [Fact]
    public void Metadata_stops_at_its_limit_with_an_error_and_stays_valid()
    {
        string path = _folder.At("a.sigmf-meta");
        using var meta = new SigmfMetaWriter(path, new(1), extraGlobal: null, maxBytes: 10_000);
        int index = 0;
        Assert.Throws<IOException>(() =>
        {
            while (++index < 1000)
            {
                meta.AddCapture(index, 2 * index);
            }
        });

        using var document = JsonDocument.Parse(File.ReadAllBytes(path));
        Assert.Equal(index, document.RootElement.GetProperty("captures").GetArrayLength());
        Assert.InRange(new FileInfo(path).Length, 9_900, 10_000);
    }

    [SkippableFact]
    public void A_full_disk_is_reported_by_the_write_and_leaves_the_metadata()
    {
        Skip.IfNot(File.Exists("/dev/full"));
        File.CreateSymbolicLink(_folder.At("a.sigmf-data"), "/dev/full");
        using (IIqSink sink = IqWriter.Create(_folder.At("a.sigmf-meta"), FourAntennas))
        {
            Assert.Throws<IOException>(() => sink.Write(0, RightAnswer));
        }

        File.Delete(_folder.At("a.sigmf-data"));
        _folder.Put("a.sigmf-data", Bytes("right-answer.cf32")[..100]);
        Assert.Equal(RightAnswer[..24], Read(_folder.At("a.sigmf-meta")).Samples);
    }
}
