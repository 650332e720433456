using System.Formats.Tar;
using System.IO.Compression;
using Stream1Bit.IO;
using static Stream1Bit.Tests.IO.IqFiles;

namespace Stream1Bit.Tests.IO;

public sealed class SigmfArchiveTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public static TheoryData<string> Kinds => ["sigmf", "sigmf.gz", "sigmf.zip"];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Several_recordings_need_a_choice(string kind)
    {
        string path = Pack(
            kind, Members("./deep/é/", "headers.dat", "headers.sigmf-meta", "wrong-hash.sigmf-meta", "wrong-hash.sigmf-data"));
        AssertRefused("--recording with one of 'deep/é/headers'", () => Read(path));
        AssertRefused("sha512", () => Read(path, new() { Recording = "wrong-hash" }));
        Assert.Equal(RightAnswer, Read(path, new() { Recording = "headers" }).Samples);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_collection_finds_its_recordings_in_any_layout(string kind)
    {
        var antennas =
            Enumerable.Range(0, 4).SelectMany(n => Members($"{n}/", $"antenna{n}.sigmf-data", $"antenna{n}.sigmf-meta"));
        string path = Pack(kind, [.. antennas, .. Members("", "array.sigmf-collection"), ("._array.sigmf-collection", [0])]);
        Assert.Equal(RightAnswer, Read(path).Samples);
    }

    [Fact]
    public void A_collection_is_not_chosen_over_other_recordings_in_silence()
    {
        string[] antennas = [.. IqReader.FilesOf(AsSaved("array.sigmf-collection")).Select(file => Path.GetFileName(file))];
        Assert.Empty(Read(Pack("sigmf", Members("", antennas))).Warnings);
        string path = Pack("sigmf", Members("", [.. antennas, "cu8.sigmf-meta", "cu8.sigmf-data"]));
        AssertWarned("'array.sigmf-collection' is read. --recording chooses another recording: 'cu8'", Read(path).Warnings);
        Assert.Empty(Read(path, new() { Recording = "cu8" }).Warnings);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_path_that_leaves_the_archive_is_refused(string kind) =>
        AssertRefused("leaves the archive", () => Read(Pack(kind, Members("../", "cu8.sigmf-meta", "cu8.sigmf-data"))));

    [Theory]
    [InlineData("sigmf.gz")]
    [InlineData("sigmf.zip")]
    public void A_bomb_is_refused_in_little_memory(string kind)
    {
        string path = Pack(kind, [.. Members("", "cu8.sigmf-meta"), ("cu8.sigmf-data", new byte[65 << 20])]);
        long before = GC.GetAllocatedBytesForCurrentThread();
        AssertRefused("bomb", () => Read(path));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    private static (string Name, byte[] Content)[] Members(string folder, params string[] names) =>
        [.. names.Select(name => (folder + name, Bytes(name)))];

    private string Pack(string kind, (string Name, byte[] Content)[] members)
    {
        string path = _folder.At($"archive.{kind}");
        using FileStream file = File.Create(path);
        if (kind == "sigmf.zip")
        {
            using var zip = new ZipArchive(file, ZipArchiveMode.Create);
            foreach ((string name, byte[] content) in members)
            {
                using Stream entry = zip.CreateEntry(name).Open();
                entry.Write(content);
            }

            return path;
        }

        using var tar = new TarWriter(kind == "sigmf" ? file : new GZipStream(file, CompressionLevel.Optimal));
        foreach ((string name, byte[] content) in members)
        {
            tar.WriteEntry(new PaxTarEntry(TarEntryType.RegularFile, name) { DataStream = new MemoryStream(content) });
        }

        return path;
    }
}
