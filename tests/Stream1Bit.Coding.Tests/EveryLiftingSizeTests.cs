using System.Numerics;

namespace Stream1Bit.Coding.Tests;

public class EveryLiftingSizeTests
{
    public static TheoryData<int, int> Codes
    {
        get
        {
            var codes = new TheoryData<int, int>();
            foreach (int z in LdpcCode.LiftingSizes)
            {
                codes.Add(1, z);
                codes.Add(2, z);
            }

            return codes;
        }
    }

    [Fact]
    public void The_sizes_and_graphs_are_the_standards()
    {
        int[] sets = [2, 3, 5, 7, 9, 11, 13, 15];
        IEnumerable<int> sizes = sets.SelectMany(a => Enumerable.Range(0, 8).Select(j => a << j)).Where(z => z <= 384);
        Assert.Equal(sizes.Order(), LdpcCode.LiftingSizes);
        Assert.Equal(51, LdpcCode.LiftingSizes.Length);
        Assert.Equal((46, 68, 316), Shape(BaseGraph.One));
        Assert.Equal((42, 52, 197), Shape(BaseGraph.Two));

        static (int, int, int) Shape(BaseGraph graph) => (graph.Rows.Length, graph.Columns, graph.Rows.Sum(row => row.Length));
    }

    [Theory]
    [MemberData(nameof(Codes))]
    public void The_chain_equals_the_plain_one_in_both_directions(int graph, int z)
    {
        var code = LdpcCode.Of(PlainChain.Graph(graph), z);
        var random = new Random((1000 * graph) + z);
        foreach (int bitsPerSymbol in new[] { 1, 2, 4, 6, 8, 10 })
        {
            for (int version = 0; version < 4; version++)
            {
                int blockBits = code.InformationBits - random.Next(2 * z);
                int codedBits = bitsPerSymbol * random.Next(1, 3 * code.CodewordBits / 2 / bitsPerSymbol);
                int nRef = random.Next(code.InformationBits, 3 * code.CodewordBits / 2);
                var block = new CodeBlock(code, blockBits, Crc.Crc16, codedBits, bitsPerSymbol, version, nRef);
                byte[] data = Bits.Random(random, block.DataBits);
                byte[] codeword = PlainChain.CheckedCodeword(code, [.. data, .. PlainChain.Parity(data, [16, 12, 5, 0])]);
                int[] places = PlainChain.Places(code, blockBits, codedBits, bitsPerSymbol, version, nRef);

                byte[] expected = Array.ConvertAll(places, place => codeword[place]);
                Assert.Equal(expected, Encode<ushort>(block, data));
                Assert.True(bitsPerSymbol > 8 || expected.SequenceEqual(Encode<byte>(block, data)));
                AssertUndone(block, places, random.GetItems<sbyte>([-9, -5, -1, 2, 3, 7], codedBits));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Codes))]
    public void Every_width_equals_the_plain_decoder(int graph, int z)
    {
        var code = LdpcCode.Of(PlainChain.Graph(graph), z);
        var random = new Random((1000 * graph) + z);
        byte[] codeword = PlainChain.CheckedCodeword(code, Bits.Random(random, code.InformationBits));

        // The whole code with weak LLRs, a part with strong ones that converge and saturate, and any bytes at all.
        int some = random.Next(code.Graph.CoreColumns, code.Graph.Columns);
        foreach ((int columns, int mean, int spread) in new[] { (code.Graph.Columns, 8, 20), (some, 60, 66), (some, 0, 140) })
        {
            sbyte[] llrs = Array.ConvertAll(
                codeword[..(columns * z)],
                bit => sbyte.CreateSaturating((bit == 0 ? mean : -mean) + random.Next(-spread, spread + 1)));
            llrs.AsSpan(0, code.PuncturedBits).Clear();
            llrs.AsSpan(random.Next(columns) * z, z).Clear();
            AssertEveryWidthFollows<TwoMinima>(PlainDecoder.Rule.MinSumInBytes, code, llrs);
            AssertEveryWidthFollows<ThreeMinima>(PlainDecoder.Rule.ThreeMinimaInBytes, code, llrs);
        }
    }

    [Theory]
    [MemberData(nameof(Codes))]
    public void One_wrong_bit_anywhere_in_a_column_breaks_parity(int graph, int z)
    {
        var code = LdpcCode.Of(PlainChain.Graph(graph), z);
        byte[] codeword = PlainChain.CheckedCodeword(code, Bits.Random(new Random(z), code.InformationBits));
        sbyte[] llrs = Array.ConvertAll(codeword[..(code.Graph.CoreColumns * z)], bit => (sbyte)(1 - (2 * bit)));
        Assert.Equal((true, true, true), ParityAtEachWidth());
        for (int i = llrs.Length - z; i < llrs.Length; i++)
        {
            llrs[i] *= -1;
            Assert.Equal((false, false, false), ParityAtEachWidth());
            llrs[i] *= -1;
        }

        (bool, bool, bool) ParityAtEachWidth() => (
            new LayeredDecoder<ByteLanes128>(code, llrs).CoreParityHolds(),
            new LayeredDecoder<ByteLanes256>(code, llrs).CoreParityHolds(),
            new LayeredDecoder<ByteLanes512>(code, llrs).CoreParityHolds());
    }

    [Theory]
    [MemberData(nameof(Codes))]
    public void Wrong_and_erased_bits_are_mended(int graph, int z)
    {
        var code = LdpcCode.Of(PlainChain.Graph(graph), z);
        var random = new Random((1000 * graph) + z);
        var block = new CodeBlock(code, code.InformationBits - 1, Crc.Crc16, 48 * z, 6, 0);
        byte[] data = Bits.Pack(Bits.Random(random, block.DataBits)), symbols = new byte[8 * z], decoded = new byte[data.Length];
        block.Encode(data, symbols);
        float[] llrs = Bits.CleanLlrs(symbols, 6, 4);
        for (int i = 0; i < z; i++)
        {
            llrs[random.Next(llrs.Length)] *= -0.5f;
            llrs[random.Next(llrs.Length)] = 0;
        }

        Assert.True(block.Decode(llrs, decoded, 12).IsGood);
        Assert.Equal(data, decoded);
    }

    private static byte[] Encode<TIndex>(CodeBlock block, byte[] data)
        where TIndex : unmanaged, IBinaryInteger<TIndex>
    {
        var symbols = new TIndex[block.Matcher.Symbols];
        block.Encode(Bits.Pack(data), symbols);
        return Bits.OfIndices(symbols, block.Matcher.BitsPerSymbol);
    }

    private static void AssertUndone(CodeBlock block, int[] places, sbyte[] llrs)
    {
        LdpcCode code = block.Code;
        float[] sums = new float[code.CodewordBits], ring = new float[block.Matcher.RingBits];
        for (int i = 0; i < places.Length; i++)
        {
            sums[places[i]] += llrs[i];
        }

        block.Matcher.Accumulate(Array.ConvertAll(llrs, llr => (float)llr), ring);
        float[] parity = sums[code.InformationBits..(code.PuncturedBits + block.BufferBits)];
        Assert.True(ring.SequenceEqual([.. sums[code.PuncturedBits..block.BlockBits], .. parity]));
        if (!block.Matcher.Repeats)
        {
            sbyte[] buffer = new sbyte[code.CodewordBits - code.PuncturedBits];
            buffer.AsSpan(0, block.Matcher.Reach).Fill(-1);
            block.Matcher.Restore([.. llrs, .. new sbyte[3 * Workspace.Slack]], buffer);
            sums.AsSpan(block.BlockBits..code.InformationBits).Fill(sbyte.MaxValue);
            Assert.True(buffer.SequenceEqual(Array.ConvertAll(sums[code.PuncturedBits..], sum => (sbyte)sum)));
        }
    }

    private static void AssertEveryWidthFollows<TRule>(PlainDecoder.Rule rule, LdpcCode code, sbyte[] llrs)
        where TRule : struct, ICheckRule
    {
        float[] whole = [.. llrs.Select(llr => (float)llr), .. new float[code.CodewordBits - llrs.Length]];
        var plain = new PlainDecoder(code, whole, rule);
        var expected = new List<(sbyte[] Posteriors, bool ParityHolds)>();
        for (int iteration = 0; iteration < 3; iteration++)
        {
            plain.Iterate();
            expected.Add((Array.ConvertAll(plain.Posteriors[..llrs.Length], llr => (sbyte)llr), plain.CoreParityHolds()));
        }

        AssertSame<ByteLanes128, TRule>(code, llrs, expected);
        AssertSame<ByteLanes256, TRule>(code, llrs, expected);
        AssertSame<ByteLanes512, TRule>(code, llrs, expected);
    }

    private static void AssertSame<TLanes, TRule>(
        LdpcCode code, sbyte[] llrs, List<(sbyte[] Posteriors, bool ParityHolds)> expected)
        where TLanes : unmanaged, IByteLanes<TLanes>
        where TRule : struct, ICheckRule
    {
        var decoder = new LayeredDecoder<TLanes>(code, llrs);
        sbyte[] actual = new sbyte[llrs.Length + Workspace.Slack];
        foreach ((sbyte[] posteriors, bool parityHolds) in expected)
        {
            decoder.Iterate<TRule>();
            decoder.ReadPosteriors(llrs.Length / code.Z, actual);
            Assert.True(actual.AsSpan().StartsWith(posteriors), $"{TLanes.Count} lanes differ.");
            Assert.Equal(parityHolds, decoder.CoreParityHolds());
        }
    }
}
