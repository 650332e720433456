using System.Security.Cryptography;
using System.Text;
using Stream1Bit.IO;
using static Stream1Bit.Tests.IO.IqFiles;

namespace Stream1Bit.Tests.IO;

public sealed class SigmfReadingTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("ci8", "C040")]
    [InlineData("cu8", "40C0")]
    [InlineData("ci16_le", "00C00040")]
    [InlineData("CI16_BE", "C0004000")]
    [InlineData("cu16_le", "004000C0")]
    [InlineData("cu16_be", "4000C000")]
    [InlineData("ci32_be", "C000000040000000")]
    [InlineData("cu32_le", "00000040000000C0")]
    [InlineData("cf32_be", "BF0000003F000000")]
    [InlineData("cf64_be", "BFE00000000000003FE0000000000000")]
    public void Each_datatype_has_its_scale_and_byte_order(string datatype, string hex)
    {
        _folder.Put("a.sigmf-data", Convert.FromHexString(hex));
        string meta =
            _folder.Put("a.sigmf-meta", Encoding.UTF8.GetBytes($$$"""{"global": {"core:datatype": "{{{datatype}}}"}}"""));
        Assert.Equal([-0.5f, 0.5f], Read(meta).Samples);
    }

    [Fact]
    public void Real_samples_get_a_zero_q_and_a_warning()
    {
        ReadBack read = Read(Recording(""", "core:datatype": "rf32_le" """));
        Assert.Equal(RightAnswer.SelectMany(value => new[] { value, 0 }), read.Samples);
        AssertWarned("real", read.Warnings);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    [InlineData("utf-32BE")]
    [InlineData("latin1")]
    public void Metadata_reads_in_any_encoding_with_or_without_a_mark(string name)
    {
        var encoding = Encoding.GetEncoding(name);
        byte[] text = encoding.GetBytes("// edited\r\n{\"who\": \"Tölli NaN\", \"snr\": -Infinity,}");
        Assert.All(new byte[][] { text, [.. encoding.Preamble, .. text] }, bytes =>
        {
            using var document = JsonFile.Read(_folder.Put("a.json", bytes));
            Assert.Equal("Tölli NaN", document.RootElement.GetProperty("who").GetString());
        });
    }

    [Theory]
    [InlineData("Été 1.SIGMF-META")]
    [InlineData("Été 1.Sigmf-Data")]
    public void Either_file_opens_the_recording_in_any_letter_case(string name)
    {
        string[] files =
        [
            _folder.Put("Été 1.SIGMF-META", Bytes("cf32_le.sigmf-meta")),
            _folder.Put("Été 1.Sigmf-Data", Bytes("cf32_le.sigmf-data")),
        ];
        Assert.Equal(RightAnswer, Read(_folder.At(name)).Samples);
        Assert.Equal(files, IqReader.FilesOf(_folder.At(name)), StringComparer.OrdinalIgnoreCase);
    }

    [Theory]
    [InlineData("", """{"core:sample_start": 0}, {"core:sample_start": 1.0E+2, "core:global_index": 164}""", 0, 164)]
    [InlineData("", """{"core:sample_start": 100, "core:global_index": 164}, {"core:sample_start": 0}""", 0, 164)]
    [InlineData("", """{"core:global_index": 7}, {"core:sample_start": 100}""", 7, 107)]
    [InlineData("", """{"core:global_index": 50}, {"core:sample_start": 100, "core:global_index": 0}""", 50, 150)]
    [InlineData(
        """, "core:offset": 1000""",
        """{"core:sample_start": 1000}, {"core:sample_start": 1100, "core:global_index": 1164}""", 0, 164)]
    [InlineData("", """{"core:sample_start": 0}, {"core:sample_start": 4e18}""", 0, 100)]
    public void Captures_place_the_samples_in_time(string global, string captures, long first, long hundredth)
    {
        ReadBack read = Read(Recording(global, captures));
        Assert.Equal(RightAnswer, read.Samples);
        Assert.Equal((first, hundredth), (read.Positions[0], read.Positions[100]));
    }

    [Theory]
    [InlineData(""", "core:dataset": "../a.sigmf-data" """, "same folder")]
    [InlineData(""", "core:dataset": "/a.sigmf-data" """, "same folder")]
    [InlineData(""", "core:dataset": "C:a.sigmf-data" """, "same folder")]
    [InlineData(""", "core:num_channels": 1e12""", "1 to 1024")]
    [InlineData(""", "core:num_channels": -4""", "core:num_channels is '-4'")]
    [InlineData(""", "core:num_channels": NaN""", "--channels")]
    [InlineData(""", "core:trailing_bytes": 1e15""", "more than the dataset")]
    [InlineData(""", "core:datatype": "cf16" """, "--format")]
    [InlineData(""", "core:datatype": "\ud800" """, "must be text")]
    [InlineData(" oops", "line 1 is not valid JSON")]
    public void Unusable_metadata_is_refused_with_the_cause(string global, string cause) =>
        AssertRefused(cause, () => Read(Recording(global)));

    [Fact]
    public void Oversized_metadata_is_refused()
    {
        using (FileStream file = File.Create(_folder.At("a.sigmf-meta")))
        {
            file.SetLength(JsonFile.MaxBytes + 1);
        }

        AssertRefused("64 MiB", () => Read(_folder.At("a.sigmf-meta")));
    }

    [Fact]
    public void A_checksum_may_be_upper_case_or_skipped()
    {
        string hash = Convert.ToHexString(SHA512.HashData(Bytes("cf32_le.sigmf-data")));
        Assert.Equal(RightAnswer, Read(Recording($$""", "core:sha512": "{{hash}}" """)).Samples);
        Assert.Equal(RightAnswer, Read(AsSaved("wrong-hash.sigmf-meta"), new() { SkipChecksum = true }).Samples);
    }

    [Fact]
    public void Options_supply_what_is_lacking_and_never_override()
    {
        ReadBack read = Read(AsSaved("cf32_le.sigmf-meta"), new() { SampleRate = 5, CenterFrequency = 1e9 });
        Assert.Equal((250_000, 1e9), (read.Info.SampleRate, read.Info.CenterFrequency));
        AssertWarned("--sample-rate is ignored", read.Warnings);
        AssertRefused("--channels says 2", () => Read(AsSaved("cf32_le.sigmf-meta"), new() { Channels = 2 }));
    }

    [Fact]
    public void A_collection_keeps_only_the_times_that_every_antenna_has()
    {
        Recording("", """{"core:sample_start": 0}, {"core:sample_start": 100, "core:global_index": 164}""", "gappy");
        Recording("", name: "whole");
        ReadBack read = Read(
            _folder.Put("c.sigmf-collection", """{"collection": {"core:streams": [["whole", ""], ["gappy"]]}}"""u8.ToArray()));
        Assert.Equal(Enumerable.Range(0, 100).Concat(Enumerable.Range(164, 36)).Select(time => (long)time), read.Positions);
        Assert.Equal([.. RightAnswer[(164 * 8)..(165 * 8)], .. RightAnswer[800..808]], read.Samples[1600..1616]);
    }

    [Theory]
    [InlineData("""["../a", ""]""", "same folder")]
    [InlineData("""{"name": "a", "hash": "00"}""", "--skip-checksum")]
    [InlineData("""{"name": "b"}""", "is missing")]
    public void A_bad_member_of_a_collection_is_refused(string stream, string cause)
    {
        Recording("");
        byte[] json = Encoding.UTF8.GetBytes($$$"""{"collection": {"core:streams": [{{{stream}}}]}}""");
        AssertRefused(cause, () => Read(_folder.Put("c.sigmf-collection", json)));
    }

    private string Recording(string global, string captures = "", string name = "a")
    {
        _folder.Put($"{name}.sigmf-data", Bytes("cf32_le.sigmf-data"));
        return _folder.Put($"{name}.sigmf-meta", Encoding.UTF8.GetBytes(
            $$"""{"global": {"core:datatype": "cf32_le", "core:num_channels": 4{{global}}}, "captures": [{{captures}}]}"""));
    }
}
