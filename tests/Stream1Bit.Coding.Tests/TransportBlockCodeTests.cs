namespace Stream1Bit.Coding.Tests;

public class TransportBlockCodeTests
{
    [Theory]
    [InlineData(1, 0.1, 200, 1, 1, 1)]
    [InlineData(3824, 0.5, 7680, 2, 1, 1)]
    [InlineData(3825, 0.5, 7680, 4, 2, 1)]
    [InlineData(8426, 0.8, 10566, 6, 1, 2)]
    [InlineData(10005, 0.2, 50016, 8, 3, 3)]
    [InlineData(25104, 0.9, 28000, 10, 2, 3)]
    [InlineData(50194, 0.05, 1000000, 2, 4, 14)]
    public void Data_comes_back(int dataBits, double rate, int codedBits, int bits, int layers, int blocks)
    {
        var code = new TransportBlockCode(dataBits, rate, codedBits, bits, layers);
        byte[] data = Bits.Pack(Bits.Random(new Random(1), code.DataBits)), decoded = new byte[code.DataBytes];
        Assert.Equal(blocks, code.Blocks);
        Assert.True(code.Decode(Send(code, data), decoded, 12).IsGood);
        Assert.Equal(data, decoded);
        Assert.False(code.Decode(new float[codedBits], decoded, 12).IsGood);
    }

    [Fact]
    public void Transmissions_that_fail_alone_decode_together()
    {
        TransportBlockCode first = new(16000, 0.8, 12000, 4), second = new(16000, 0.8, 12000, 2, redundancyVersion: 1);
        byte[] data = Bits.Pack(Bits.Random(new Random(1), 16000)), decoded = new byte[2000];
        float[] softBuffer = new float[first.SoftBufferLength];
        Assert.False(first.CombineAndDecode(Send(first, data), softBuffer, decoded, 30).IsGood);
        Assert.False(second.Decode(Send(second, data), decoded, 30).IsGood);
        Assert.True(second.CombineAndDecode(Send(second, data), softBuffer, decoded, 30).IsGood);
        Assert.Equal(data, decoded);
    }

    [Fact]
    public void Good_code_blocks_of_different_transport_blocks_are_not_a_good_whole()
    {
        var code = new TransportBlockCode(16000, 0.8, 20000, 2);
        var random = new Random(1);
        float[] one = Send(code, Bits.Pack(Bits.Random(random, 16000)));
        float[] other = Send(code, Bits.Pack(Bits.Random(random, 16000)));
        Assert.Equal(new DecodeResult(false, 1), code.Decode([.. one[..10000], .. other[10000..]], new byte[2000], 12));
    }

    [Fact]
    public void A_size_that_does_not_split_evenly_is_refused_with_the_nearest()
    {
        var refusal = Assert.Throws<ArgumentOutOfRangeException>("dataBits", () => new TransportBlockCode(20002, 0.5, 40000, 2));
        Assert.Contains("is 20001.", refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0, 0.5, 100, 1, "dataBits")]
    [InlineData(40, double.NaN, 100, 1, "targetRate")]
    [InlineData(40, 1, 100, 1, "targetRate")]
    [InlineData(40, 0.5, 102, 2, "codedBits")]
    [InlineData(40, 0.5, 0, 1, "codedBits")]
    [InlineData(40, 0.5, 100, 5, "layers")]
    public void What_is_out_of_range_is_refused(int dataBits, double rate, int codedBits, int layers, string name) =>
        Assert.Throws<ArgumentOutOfRangeException>(name, () => new TransportBlockCode(dataBits, rate, codedBits, 2, layers));

    internal static float[] Send(TransportBlockCode code, byte[] data)
    {
        ushort[] symbols = new ushort[code.Symbols];
        code.Encode(data, symbols);
        return Bits.CleanLlrs(symbols, code.BitsPerSymbol);
    }
}
