namespace Stream1Bit.Coding.Tests;

/// <summary>Exact belief propagation in floats, for redundancy version 0. It is stopped once it has the data.</summary>
internal static class Oracle
{
    /// <summary>Infinity less infinity would be NaN, and to the oracle this is as certain.</summary>
    private const float Certain = 1000;

    public static DecodeResult Decode(BlockCode code, float[] llrs, byte[] sent, byte[] decoded, int mostIterations)
    {
        var ldpc = LdpcCode.Of(code.Graph == 1 ? BaseGraph.One : BaseGraph.Two, code.LiftingSize);
        RateMatcher matcher = new CodeBlock(ldpc, code.BlockBits, Crc.Crc24B, code.CodedBits, code.BitsPerSymbol, 0).Matcher;
        int beforeFillers = code.BlockBits - ldpc.PuncturedBits;
        float[] ring = new float[matcher.RingBits];
        matcher.Accumulate(Array.ConvertAll(llrs, llr => Math.Clamp(llr, -Certain, Certain)), ring);
        IEnumerable<float> fillers = Enumerable.Repeat(Certain, ldpc.InformationBits - code.BlockBits);
        float[] codeword = [.. new float[ldpc.PuncturedBits], .. ring[..beforeFillers], .. fillers, .. ring[beforeFillers..]];
        var oracle = new PlainDecoder(ldpc, codeword, PlainDecoder.Rule.BeliefPropagation);
        for (int iteration = 1; iteration <= mostIterations; iteration++)
        {
            oracle.Iterate();
            Array.Clear(decoded);
            for (int i = 0; i < code.DataBits; i++)
            {
                decoded[i / 8] |= (byte)(oracle.Posteriors[i] < 0 ? 0x80 >> (i % 8) : 0);
            }

            if (decoded.SequenceEqual(sent))
            {
                return new DecodeResult(true, iteration);
            }
        }

        return new DecodeResult(false, mostIterations);
    }
}
