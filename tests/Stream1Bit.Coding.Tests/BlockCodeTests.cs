using CsCheck;

namespace Stream1Bit.Coding.Tests;

public class BlockCodeTests
{
    public static TheoryData<int, int, int> Shapes { get; } = new()
    {
        { 8448, 9388, 4 }, { 8448, 42240, 8 }, { 3000, 6000, 6 }, { 301, 400, 2 }, { 25, 124, 2 },
    };

    [Theory]
    [InlineData(8448, 9600, 1, 384)]
    [InlineData(8448, 42240, 1, 384)]
    [InlineData(3841, 19200, 1, 176)]
    [InlineData(3840, 7680, 2, 384)]
    [InlineData(3840, 5000, 1, 176)]
    [InlineData(317, 400, 1, 15)]
    [InlineData(316, 400, 2, 40)]
    [InlineData(192, 400, 2, 32)]
    [InlineData(600, 1200, 2, 72)]
    public void The_graph_and_lifting_size_follow_the_standard(int blockBits, int codedBits, int graph, int z)
    {
        var code = new BlockCode(blockBits, codedBits, 2);
        Assert.Equal((graph, z), (code.Graph, code.LiftingSize));
    }

    [Fact]
    public void Any_size_and_rate_gives_the_plain_chains_bits_and_decodes_if_it_can_be_made() =>
        Gen.Select(Gen.OneOf(Gen.Int[25, 400], Gen.Int[25, 8448]), Gen.Int[20, 95], Gen.Int[1, 5], Gen.Int[0, 3]).Holds(
            each =>
            {
                (int blockBits, int percent, int bits, int version) = (each.Item1, each.Item2, 2 * each.Item3, each.Item4);
                int codedBits = ((100 * blockBits / percent / bits) + 1) * bits;
                var code = new BlockCode(blockBits, codedBits, bits, version);
                var ldpc = LdpcCode.Of(PlainChain.Graph(code.Graph), code.LiftingSize);
                byte[] data = Bits.Random(new Random(blockBits), code.DataBits);
                byte[] crc = PlainChain.Parity(data, PlainChain.Crc24BPowers);
                byte[] codeword = PlainChain.CheckedCodeword(ldpc, [.. data, .. crc]);
                ushort[] symbols = new ushort[code.Symbols];
                byte[] decoded = new byte[code.DataBytes];

                // The spare bits of the last byte must not matter.
                code.Encode(Bits.Pack([.. data, .. Enumerable.Repeat<byte>(1, (8 * code.DataBytes) - code.DataBits)]), symbols);
                int[] places = PlainChain.Places(ldpc, blockBits, codedBits, bits, version);
                Assert.Equal(Array.ConvertAll(places, place => codeword[place]), Bits.OfIndices(symbols, bits));

                bool isGood = code.Decode(Bits.CleanLlrs(symbols, bits), decoded, 6).IsGood;
                Assert.Equal(BlockCode.CanMake(blockBits, codedBits, bits, version), isGood);
                Assert.True(isGood || version > 0 || (code.Graph == 2 && percent > 70));
                Assert.True(!isGood || decoded.SequenceEqual(Bits.Pack(data)));
            },
            count: 600);

    [Theory]
    [InlineData(24, 100, 2, 0, "blockBits")]
    [InlineData(8449, 20000, 2, 0, "blockBits")]
    [InlineData(1000, 1000, 2, 0, "codedBits")]
    [InlineData(1000, 2002, 4, 0, "codedBits")]
    [InlineData(1000, int.MaxValue, 1, 0, "codedBits")]
    [InlineData(1000, 3000, 3, 0, "bitsPerSymbol")]
    [InlineData(1000, 3000, 12, 0, "bitsPerSymbol")]
    [InlineData(1000, 3000, 0, 0, "bitsPerSymbol")]
    [InlineData(1000, 3000, 2, 4, "redundancyVersion")]
    public void What_is_out_of_range_is_refused(int blockBits, int codedBits, int bits, int version, string name)
    {
        Assert.False(BlockCode.CanMake(blockBits, codedBits, bits, version));
        Assert.Throws<ArgumentOutOfRangeException>(name, () => new BlockCode(blockBits, codedBits, bits, version));
    }

    [Fact]
    public void A_block_with_too_little_parity_for_its_punctured_bits_cannot_be_made()
    {
        Assert.True(BlockCode.CanMake(8448, 8894, 2));
        Assert.False(BlockCode.CanMake(8448, 8450, 2));
        Assert.False(BlockCode.CanMake(8448, 9600, 2, redundancyVersion: 1));
    }

    [Fact]
    public void Wrong_lengths_are_refused()
    {
        var code = new BlockCode(104, 200, 2);
        Assert.Throws<ArgumentException>("data", () => code.Encode(new byte[11], new byte[100]));
        Assert.Throws<ArgumentException>("symbols", () => code.Encode(new byte[10], new byte[99]));
        Assert.Throws<ArgumentException>("llrs", () => code.Decode(new float[199], new byte[10], 1));
        Assert.Throws<ArgumentException>("data", () => code.Decode(new float[200], new byte[9], 1));
        Assert.Throws<ArgumentOutOfRangeException>("mostIterations", () => code.Decode(new float[200], new byte[10], 0));
    }

    [Fact]
    public void Labels_of_ten_bits_are_not_cut_to_bytes()
    {
        Assert.Throws<ArgumentException>("symbols", () => new BlockCode(104, 200, 10).Encode(new byte[10], new byte[20]));
        Assert.Throws<ArgumentException>(
            "symbols", () => new TransportBlockCode(80, 0.5, 200, 10).Encode(new byte[10], new byte[20]));
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Silence_noise_and_NaN_are_never_good(int blockBits, int codedBits, int bits)
    {
        var code = new BlockCode(blockBits, codedBits, bits);
        var random = new Random(1);
        Func<int, float>[] inputs =
        [
            _ => 0, _ => -0f, _ => float.NaN, _ => float.Epsilon, _ => 1e-6f, i => i % 3 == 0 ? 1e-12f : 1e-6f,
            _ => random.NextSingle() - 0.5f,
            _ => BitConverter.Int32BitsToSingle((int)random.NextInt64()),
            _ => random.Next(2) == 0 ? float.PositiveInfinity : float.NegativeInfinity,

            // These agree with the block of zeros, but with many others too.
            i => i < blockBits / 8 ? 20 : 0,
            i => i < blockBits / 8 ? 20 : float.NaN,
        ];
        foreach (Func<int, float> input in inputs)
        {
            float[] llrs = [.. Enumerable.Range(0, codedBits).Select(input)];
            Assert.Equal(new DecodeResult(false, 12), code.Decode(llrs, new byte[code.DataBytes], 12));
        }
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Zeros_and_ones_that_were_sent_decode_at_once_at_any_scale(int blockBits, int codedBits, int bits)
    {
        var code = new BlockCode(blockBits, codedBits, bits);
        foreach (byte bit in new byte[] { 0, 1 })
        {
            byte[] data = Bits.Pack(Enumerable.Repeat(bit, code.DataBits)), symbols = new byte[code.Symbols];
            code.Encode(data, symbols);
            foreach (float magnitude in new[] { 1e-3f, 1, 6, 1e9f, float.MaxValue, float.PositiveInfinity })
            {
                byte[] decoded = [.. data.Select(value => (byte)~value)];
                Assert.Equal(new DecodeResult(true, 1), code.Decode(Bits.CleanLlrs(symbols, bits, magnitude), decoded, 12));
                Assert.Equal(data, decoded);
            }
        }
    }

    [Fact]
    public void A_codeword_with_the_wrong_CRC_is_not_good()
    {
        var code = new BlockCode(8448, 9600, 2);
        byte[] data = Bits.Pack(Bits.Random(new Random(1), code.DataBits)), symbols = new byte[code.Symbols];
        new CodeBlock(LdpcCode.Of(BaseGraph.One, 384), 8448, Crc.Crc24A, 9600, 2, 0).Encode(data, symbols);
        byte[] decoded = new byte[code.DataBytes];
        Assert.False(code.Decode(Bits.CleanLlrs(symbols, 2), decoded, 3).IsGood);
        Assert.Equal(data, decoded);
    }

    [Theory]
    [InlineData(4, true)]
    [InlineData(5, false)]
    public void A_few_cycles_of_wrong_parity_do_not_cost_the_block(int cycles, bool isGood)
    {
        const int Z = 384;
        var code = new BlockCode(22 * Z, 24 * Z, 1);
        byte[] data = Bits.Pack(Bits.Random(new Random(1), code.DataBits)), symbols = new byte[code.Symbols];
        code.Encode(data, symbols);
        float[] llrs = Bits.CleanLlrs(symbols, 1);
        for (int i = 0; i < 10 * cycles; i += 10)
        {
            foreach (int place in new[] { (20 * Z) + i + 1, (21 * Z) + i, (22 * Z) + i, (23 * Z) + i })
            {
                llrs[place] *= -100;
            }
        }

        byte[] decoded = new byte[code.DataBytes];
        Assert.Equal(new DecodeResult(isGood, 12), code.Decode(llrs, decoded, 12));
        Assert.Equal(data, decoded);
    }

    [Fact]
    public void A_failed_block_gives_a_guess_better_than_the_channels()
    {
        var code = new BlockCode(8448, 16896, 2);
        var link = new AwgnLink(code, 1.5);
        link.Send();
        byte[] decoded = new byte[code.DataBytes];
        Assert.Equal(new DecodeResult(false, 3), code.Decode(link.Llrs, decoded, 3));

        // Uncoded QPSK errs on Q(√1.41) of its bits.
        int wrong = decoded.Zip(link.Sent, (got, sent) => int.PopCount(got ^ sent)).Sum();
        Assert.InRange(wrong, 1, 0.117 * code.DataBits);
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Calls_allocate_nothing(int blockBits, int codedBits, int bits)
    {
        var code = new BlockCode(blockBits, codedBits, bits);
        var link = new AwgnLink(code, 30);
        byte[] symbols = new byte[code.Symbols], data = new byte[code.DataBytes];
        link.Run(1, 12);
        long before = GC.GetAllocatedBytesForCurrentThread();
        code.Encode(link.Sent, symbols);
        code.Decode(link.Llrs, data, 12);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public async Task Results_depend_on_neither_the_thread_nor_what_it_did_before()
    {
        BlockCode[] codes = [new(8448, 16896, 2), new(500, 1000, 2), new(3000, 6000, 2), new(100, 600, 2)];
        Tally[] alone = [.. codes.Select(Run)];
        Assert.Equal(alone, await Task.WhenAll(codes.Select(code => Task.Run(() => Run(code)))));
        Assert.All(await Task.WhenAll(codes.Select(_ => Task.Run(() => Run(codes[0])))), tally => Assert.Equal(alone[0], tally));

        static Tally Run(BlockCode code) => new AwgnLink(code, 1.1).Run(40, 12);
    }
}
