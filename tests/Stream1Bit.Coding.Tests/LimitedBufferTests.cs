namespace Stream1Bit.Coding.Tests;

public class LimitedBufferTests
{
    [Theory]
    [InlineData(46104, 0.6, 76824, 6, 92200, 23050)]
    [InlineData(92200, 0.92, 100210, 10, 92200, 12572)]
    [InlineData(11400, 0.2, 57000, 2, 27656, 13828)]
    [InlineData(8000, 0.5, 16000, 4, 1277992, 25344)]
    public void Every_version_has_the_plain_chains_bits_and_they_combine(
        int dataBits, double rate, int codedBits, int bits, int tbsLbrm, int nCb)
    {
        byte[] data = Bits.Random(new Random(1), dataBits), packed = Bits.Pack(data), decoded = new byte[packed.Length];
        byte[] whole = [.. data, .. PlainChain.Parity(data, [24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0])];
        float[]? softBuffer = null;
        foreach (int version in new[] { 0, 2, 3, 1 })
        {
            TransportBlockCode code =
                new TransportBlockCode(dataBits, rate, codedBits, bits, redundancyVersion: version).WithLimitedBuffer(tbsLbrm);
            Assert.Equal(nCb, code.CircularBufferBits);
            var ldpc = LdpcCode.Of(PlainChain.Graph(code.Graph), code.LiftingSize);
            byte[] expected = [.. whole.Chunk(whole.Length / code.Blocks).SelectMany(segment =>
            {
                byte[] block = code.Blocks == 1 ? segment : [.. segment, .. PlainChain.Parity(segment, PlainChain.Crc24BPowers)];
                byte[] codeword = PlainChain.CheckedCodeword(ldpc, block);
                int[] places = PlainChain.Places(ldpc, block.Length, codedBits / code.Blocks, bits, version, nCb);
                return places.Select(place => codeword[place]);
            })];
            ushort[] symbols = new ushort[code.Symbols];
            code.Encode(packed, symbols);
            Assert.True(expected.SequenceEqual(Bits.OfIndices(symbols, bits)), $"Version {version} differs.");

            softBuffer ??= new float[code.SoftBufferLength];
            Assert.True(code.CombineAndDecode(Bits.CleanLlrs(expected, 1), softBuffer, decoded, 12).IsGood);
            Assert.Equal(packed, decoded);
        }
    }

    // Worked from TS 38.214 §5.1.3.2. The last but one is the largest transport block of 256-QAM.
    [Theory]
    [InlineData(1, 6, 1, 27656)]
    [InlineData(32, 6, 1, 27656)]
    [InlineData(33, 6, 1, 57376)]
    [InlineData(106, 6, 1, 92200)]
    [InlineData(273, 8, 4, 1277992)]
    [InlineData(275, 10, 4, 1573768)]
    public void The_reference_size_follows_the_standard(int resourceBlocks, int bits, int layers, int expected) =>
        Assert.Equal(expected, LimitedBuffer.TransportBlockBits(resourceBlocks, bits, layers));

    [Theory]
    [InlineData(0, 6, 1, "mostResourceBlocks")]
    [InlineData(276, 6, 1, "mostResourceBlocks")]
    [InlineData(100, 4, 1, "mostBitsPerSymbol")]
    [InlineData(100, 6, 5, "mostLayers")]
    public void What_is_out_of_range_is_refused(int resourceBlocks, int bits, int layers, string name) =>
        Assert.Throws<ArgumentOutOfRangeException>(name, () => LimitedBuffer.TransportBlockBits(resourceBlocks, bits, layers));

    [Fact]
    public void A_buffer_shorter_than_a_block_is_refused_with_the_least_size()
    {
        var code = new TransportBlockCode(46104, 0.6, 76824, 6);
        var refusal = Assert.Throws<ArgumentOutOfRangeException>("tbsLbrm", () => code.WithLimitedBuffer(30975));
        Assert.Contains("at least 30976,", refusal.Message, StringComparison.Ordinal);
        Assert.Equal(22 * 352, code.WithLimitedBuffer(30976).CircularBufferBits);
        Assert.Equal(66 * 352, code.WithLimitedBuffer(int.MaxValue).CircularBufferBits);
    }
}
