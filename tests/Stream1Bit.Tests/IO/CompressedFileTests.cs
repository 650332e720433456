using System.IO.Compression;
using Stream1Bit.IO;
using static Stream1Bit.Tests.IO.IqFiles;

namespace Stream1Bit.Tests.IO;

public sealed class CompressedFileTests : IDisposable
{
    private static readonly byte[] Plain = Bytes("right-answer.cf32");

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Gzipped_samples_read_as_the_unpacked_file_does()
    {
        string path = TestData.At("faults", "iq.cs16.gz");
        using (var packed = new GZipStream(File.OpenRead(path), CompressionMode.Decompress))
        using (FileStream unpacked = File.Create(_folder.At("iq.cs16")))
        {
            packed.CopyTo(unpacked);
        }

        (ReadBack read, ReadBack expected) = (Read(path), Read(_folder.At("iq.cs16")));
        Assert.Equal(expected.Info, read.Info);
        Assert.Equal(expected.Samples, read.Samples);
        Assert.Empty(read.Warnings);
    }

    [Theory]
    [InlineData("right-answer.cf32", "a.CF32.GZ", null, true)]
    [InlineData("right-answer.cf32", "a.bin.gz", "cf32", true)]
    [InlineData("array.npy", "a.npy.gz", null, false)]
    [InlineData("archive.sigmf", "a.gz", null, false)]
    public void What_is_inside_gzip_is_found(string original, string name, string? format, bool isHeaderless)
    {
        string path = _folder.Put(name, Gzip(Bytes(original)));
        Assert.Equal(RightAnswer, Read(path, new() { Format = format, Channels = 4 }).Samples);
        Assert.Equal(isHeaderless, IqReader.IsHeaderless(path));
    }

    [Fact]
    public void Joined_members_are_whole_and_a_cut_file_is_not()
    {
        ReadBack joined = Read(_folder.Put("joined.cf32.gz", [.. Gzip(Plain[..1000]), .. Gzip(Plain[1000..])]));
        Assert.Equal(RightAnswer, joined.Samples);
        Assert.Empty(joined.Warnings);

        ReadBack cut = Read(_folder.Put("cut.cf32.gz", Gzip(Plain)[..3000]));
        Assert.InRange(cut.Samples.Length, 1, RightAnswer.Length - 1);
        Assert.Equal(RightAnswer[..cut.Samples.Length], cut.Samples);
        Assert.Contains("gzip data does not end as it should", cut.Warnings[0]);
    }

    [Theory]
    [InlineData("a.cs16.xz", "FD377A585A00", "a.cs16.xz | stream1bit info - --format ci16_le")]
    [InlineData("a.cf32.zst", "28B52FFD00", "zstd -dc")]
    [InlineData("a.bin.lz4", "04224D1800", "lz4 -dc")]
    [InlineData("a.sigmf.bz2", "425A683900", "Unpack it first: bzip2 -dk")]
    public void Other_compressors_are_named(string name, string hex, string advice) =>
        AssertRefused(advice, () => Read(_folder.Put(name, Convert.FromHexString(hex))));

    [Fact]
    public void Gzip_that_cannot_be_read_is_named()
    {
        AssertRefused("gzip -dk", () => Read(_folder.Put("a.wav.gz", Gzip(Bytes("auxi.wav")))));
        Assert.Contains("gzip -dc", Read(_folder.Put("a.cs8", Gzip(Plain))).Warnings[0]);
    }

    [Fact]
    public void Measuring_can_be_cancelled() => Assert.Throws<OperationCanceledException>(
        () => Read(_folder.Put("a.cf32.gz", Gzip(Plain)), new() { Cancellation = new(canceled: true) }));

    private static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }
}
