using System.Text;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;
using static Stream1Bit.Tests.IO.IqFiles;

namespace Stream1Bit.Tests.IO;

public sealed class WavReadingTests : IDisposable
{
    private static readonly byte[] Format = Bytes("never-closed.wav")[12..36];
    private static readonly byte[] Samples = Bytes("never-closed.wav")[44..];

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Chunks_may_come_in_any_order_padded_or_not()
    {
        byte[] data = Chunk("data", Samples), odd = Chunk("note", [1, 2, 3]);
        byte[][] layouts =
        [
            [.. data, .. Format],
            [.. odd, 0, .. Format, .. data, .. odd, 0],
            [.. Format, .. odd, .. data],
            [.. Format, .. Chunk("data", []), .. Chunk("data", Samples[..160]), .. odd, 0, .. Chunk("data", Samples[160..])],
            [.. Format, .. data, .. "ID3"u8, .. new byte[64]],
        ];
        Assert.All(layouts, layout =>
        {
            ReadBack read = Read(Wav(layout));
            AssertClose(RightAnswer, read.Samples, 1e-4);
            Assert.Empty(read.Warnings);
        });
    }

    [Theory]
    [InlineData(0u)]
    [InlineData(160u)]
    [InlineData(2_000_000_000u)]
    [InlineData(uint.MaxValue)]
    public void A_wrong_size_is_repaired_with_a_warning(uint size)
    {
        ReadBack read = Read(Wav([.. Format, .. Chunk("data", Samples, size)]));
        AssertClose(RightAnswer, read.Samples, 1e-4);
        AssertWarned("size in the header", read.Warnings);
    }

    [Fact]
    public void Samples_that_look_like_a_chunk_header_are_still_samples()
    {
        byte[] samples = [.. Chunk("x>k?", new byte[8]), .. Samples];
        Assert.Equal(201, Read(Wav([.. Format, .. Chunk("data", samples, size: 0)])).Info.Samples);
    }

    [SkippableFact]
    public void A_size_that_wrapped_past_4_GiB_is_unwrapped()
    {
        Skip.If(OperatingSystem.IsWindows(), "Files are not sparse by default.");
        string path = Wav([.. Format, .. Chunk("data", Samples)]);
        using (FileStream file = File.OpenWrite(path))
        {
            file.Position = file.Length + (1L << 32);
            file.Write(Chunk("LIST", new byte[32]));
        }

        using IIqSource source = IqReader.Open(path);
        Assert.Equal(200 + (1L << 28), source.Info.Samples);
    }

    [Fact]
    public void The_centre_frequency_comes_from_auxi_or_the_name()
    {
        Assert.Equal(433_920_000, Read(AsSaved("auxi.wav")).Info.CenterFrequency);
        string named = _folder.Put("SDRSharp_20240101_120000Z_7100kHz_IQ.WAV", Bytes("sox-24bit.wav"));
        Assert.Equal(7_100_000, Read(named).Info.CenterFrequency);
    }

    private static byte[] Chunk(string id, byte[] content, uint? size = null) =>
        [.. Encoding.ASCII.GetBytes(id), .. BitConverter.GetBytes(size ?? (uint)content.Length), .. content];

    private string Wav(byte[] chunks) => _folder.Put("a.wav", Chunk("RIFF", [.. "WAVE"u8, .. chunks]));
}
