using System.Security.Cryptography;
using System.Text.Json;
using Json.Schema;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;
using static Stream1Bit.Tests.IO.IqFiles;

namespace Stream1Bit.Tests.IO;

public sealed class IqWriterTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("a.sigmf-meta", null, 0)]
    [InlineData("a.sigmf-data", "ci16_be", 2e-5)]
    [InlineData("a.SIGMF-META", "cu32_le", 1e-7)]
    [InlineData("a.sigmf", "cf64_be", 0)]
    [InlineData("a.sigmf-collection", "cu8", 4e-3)]
    [InlineData("a.wav", null, 0)]
    [InlineData("a.wav", "ci24", 1e-7)]
    [InlineData("a.wav", "cu8", 4e-3)]
    [InlineData("a.npy", "cf32_be", 0)]
    [InlineData("a.cu8", null, 4e-3)]
    [InlineData("a.cs8", null, 4e-3)]
    [InlineData("a.sc16q11", null, 2.5e-4)]
    [InlineData("a.cs32", null, 1e-7)]
    public void What_is_written_reads_back(string name, string? format, double tolerance)
    {
        float[] samples = [.. Enumerable.Repeat(RightAnswer, 50).SelectMany(block => block)];
        ReadBack read = Read(Write(_folder.At(name), samples, new() { Format = format }), new() { Channels = 4 });
        AssertClose(samples, read.Samples, tolerance);
        Assert.Empty(read.Warnings);
        Assert.Equal(IqWriter.FilesOf(_folder.At(name), 4).Where(File.Exists).Order(), Directory.GetFiles(_folder.Root).Order());
    }

    [Theory]
    [InlineData("a.sigmf", 28e9)]
    [InlineData("a.wav", 2.4e9)]
    [InlineData("a.wav", 28e9)]
    public void The_tuning_survives(string name, double hertz)
    {
        IqStreamInfo info = FourAntennas with { CenterFrequency = hertz, Samples = 200 };
        Assert.Equal(info, Read(Write(_folder.At(name), RightAnswer, info: info)).Info);
    }

    [Fact]
    public void Integers_are_clipped_and_counted()
    {
        List<string> warnings = [];
        string path = Write(_folder.At("a.cs8"), [2, -2, float.NaN, 0.012f], new() { Warn = warnings.Add }, new(1));
        Assert.Equal([127, 128, 0, 2], File.ReadAllBytes(path));
        AssertWarned("3 of 4", warnings);
    }

    [Theory]
    [InlineData("a.txt", null, 1.0, "names no format")]
    [InlineData("a.cs16", "cf32", 1.0, "name says ci16_le")]
    [InlineData("a.npy", "ci16", 1.0, "no complex integers")]
    [InlineData("a.wav", null, null, "--sample-rate")]
    [InlineData("a.wav", null, 2e8, "byte rate")]
    [InlineData("a.sigmf-meta", null, 0.5, "--sample-rate")]
    public void A_refused_output_leaves_no_file(string name, string? format, double? rate, string cause)
    {
        AssertRefused(cause, () => IqWriter.Create(_folder.At(name), new(4) { SampleRate = rate }, new() { Format = format }));
        Assert.Empty(Directory.GetFiles(_folder.Root));
    }

    [Fact]
    public void A_copy_keeps_gaps_or_warns_that_it_cannot()
    {
        List<string> warnings = [];
        foreach (string name in new[] { "a.sigmf", "a.cf32" })
        {
            using IIqSource source = IqReader.Open(AsSaved("lost-samples.sigmf-meta"));
            using IIqSink sink = IqWriter.Create(_folder.At(name), source.Info, new() { Warn = warnings.Add });
            Assert.Equal(200, IqCopy.Copy(source, sink));
        }

        Assert.Equal(164, Read(_folder.At("a.sigmf")).Positions[100]);
        AssertWarned("a.cf32", warnings);
    }

    [SkippableFact]
    public void Sigmf_output_passes_the_schema()
    {
        JsonSchema schema =
            JsonSchema.FromFile(TestData.ThirdParty("sigmf-schema", "sigmf-schema.json"), new() { SchemaRegistry = new() });
        using (IIqSink sink = IqWriter.Create(_folder.At("a.sigmf-collection"), FourAntennas))
        {
            sink.Write(5, RightAnswer);
            sink.Write(500, RightAnswer);
        }

        using var document = JsonDocument.Parse(File.ReadAllBytes(_folder.At("a-0.sigmf-meta")));
        Assert.True(schema.Evaluate(document.RootElement).IsValid);
    }

    [Fact]
    public void A_collection_lists_objects_with_true_hashes_or_none()
    {
        string path = _folder.At("a.sigmf-collection");
        (string?, string?) Listed()
        {
            using var document = JsonDocument.Parse(File.ReadAllBytes(path));
            JsonElement stream = document.RootElement.GetProperty("collection").GetProperty("core:streams")[3];
            return (stream.GetProperty("name").GetString(), stream.GetProperty("hash").GetString());
        }

        string Hash() => Convert.ToHexStringLower(SHA512.HashData(File.ReadAllBytes(_folder.At("a-3.sigmf-meta"))));
        using IIqSink sink = IqWriter.Create(path, FourAntennas);
        sink.Write(0, RightAnswer);
        Assert.Equal(("a-3", Hash()), Listed());
        sink.Write(500, RightAnswer);
        Assert.Equal(("a-3", ""), Listed());
        sink.Complete();
        Assert.Equal(("a-3", Hash()), Listed());
    }

    [Fact]
    public void A_wav_byte_rate_is_unsigned()
    {
        string path = Write(_folder.At("a.wav"), RightAnswer, info: new(16) { SampleRate = 30.72e6 });
        byte[] bytes = File.ReadAllBytes(path);
        Assert.Equal(3_932_160_000, BitConverter.ToUInt32(bytes, bytes.AsSpan().IndexOf("fmt "u8) + 16));
        Assert.Equal(30.72e6, Read(path).Info.SampleRate);
        Assert.Equal(RightAnswer, Read(path).Samples);
    }

    [Fact]
    public void A_wav_that_is_never_closed_has_the_header_of_a_closed_one()
    {
        using IIqSink sink = IqWriter.Create(_folder.At("open.wav"), FourAntennas);
        sink.Write(0, RightAnswer.AsSpan(0, 800));
        sink.Write(100, RightAnswer.AsSpan(800));
        using FileStream open = InputFile.OpenRead(_folder.At("open.wav"));
        Assert.Equal(File.ReadAllBytes(Write(_folder.At("closed.wav"), RightAnswer)), open.ReadBytes((int)open.Length));
    }

    [SkippableTheory]
    [InlineData("cf32")]
    [InlineData("ci16")]
    public void Sox_reads_our_wav(string format)
    {
        ExternalTool.Run(
            "sox", Write(_folder.At("a.wav"), RightAnswer, new() { Format = format }), "-t", "f32", _folder.At("sox.cf32"));
        AssertClose(RightAnswer, Read(_folder.At("sox.cf32")).Samples, 2e-5);
    }

    [SkippableFact]
    public void Numpy_reads_our_arrays()
    {
        using (var indices = NpyWriter<long>.Create(_folder.At("labels.npy"), [], overwrite: false))
        {
            indices.Append([7, 8]);
        }

        string printed = ExternalTool.Numpy(
            "a = np.load(sys.argv[1]); print(a.shape, (a.ravel() == np.fromfile(sys.argv[2], 'c8')).all(), np.load(sys.argv[3]))",
            Write(_folder.At("a.npy"), RightAnswer), AsSaved("right-answer.cf32"), _folder.At("labels.npy"));
        Assert.Equal("(200, 4) True [7 8]", printed);
    }

    [Theory]
    [InlineData("a.sigmf-meta", "cf32")]
    [InlineData("a.sigmf-collection", "ci8")]
    [InlineData("a.wav", "ci16")]
    [InlineData("a.npy", "cf64")]
    public void The_steady_state_allocates_nothing(string name, string format)
    {
        static long Allocated(Action<int> step)
        {
            step(0);
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int block = 1; block < 100; block++)
            {
                step(block);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        using (IIqSink sink = IqWriter.Create(_folder.At(name), FourAntennas, new() { Format = format }))
        {
            Assert.Equal(0, Allocated(block => sink.Write(200 * block, RightAnswer)));
        }

        using IIqSource source = IqReader.Open(_folder.At(name));
        float[] buffer = new float[1600];
        Assert.Equal(0, Allocated(_ => source.Read(buffer)));
    }
}
