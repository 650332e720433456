namespace Stream1Bit.Coding.Tests;

public class ErrorRateTests
{
    [Theory]
    [InlineData(8448, 9600, 6.25, 10, 5e-3)] // srsRAN Project's three points
    [InlineData(8448, 12672, 3.5, 10, 2e-3)]
    [InlineData(8448, 16896, 1.5, 10, 2.3e-2)]
    [InlineData(8000, 16000, 1.0, 20, 0.454)] // Sionna's flooding belief propagation
    [InlineData(8000, 16000, 1.25, 20, 3.92e-3)]
    public void Qpsk_does_no_worse_than_the_peers(int blockBits, int codedBits, double db, int iterations, double peer)
    {
        Tally tally = new AwgnLink(new BlockCode(blockBits, codedBits, 2), db).Run(1000, iterations);
        Assert.InRange(tally.Errors, 0, (peer * tally.Blocks) + (Expect.Sigmas * Math.Sqrt(tally.Blocks * peer * (1 - peer))));
        Assert.Equal(0, tally.Undetected);
    }

    [Theory]
    [InlineData(512, 640, 2, 4.4)]
    [InlineData(400, 1200, 8, 10.5)]
    [InlineData(600, 750, 10, 26.6)]
    public void Bytes_are_within_three_tenths_of_a_dB_of_belief_propagation(int blockBits, int codedBits, int bits, double db)
    {
        var code = new BlockCode(blockBits, codedBits, bits);
        AssertNoWorse(new AwgnLink(code, db).RunOracle(300, 8), new AwgnLink(code, db + 0.3).Run(3000, 8));
    }

    [Theory]
    [InlineData(2, 10000, -3.5)]
    [InlineData(4, 2224, 12.7)]
    [InlineData(8, 2664, 20.1)]
    public void Clipping_and_scaling_cost_under_a_tenth_of_a_dB(int bits, int codedBits, double db)
    {
        var code = new BlockCode(2000, codedBits, bits);
        Tally exact = new AwgnLink(code, db).Run(400, 12);
        Func<float, float>[] distortions =
        [
            llr => Math.Clamp(llr, -6, 6), llr => Math.Clamp(llr, -20, 20), llr => llr * 1e-3f, llr => llr * 1e30f,
            llr => Math.Abs(llr) < 12 ? llr : llr * float.PositiveInfinity,
        ];
        Assert.All(distortions, each => AssertNoWorse(exact, new AwgnLink(code, db + 0.1).Run(400, 12, AwgnLink.Each(each))));
    }

    [Theory]
    [InlineData(0f)]
    [InlineData(float.NaN)]
    [InlineData(1e-9f)]
    [InlineData(0.01f)]
    public void An_erased_or_faded_end_costs_no_more_than_not_sending_it(float erased)
    {
        // QPSK sends the buffer's first half as first bits, and its second half as second bits.
        Tally shorter = new AwgnLink(new BlockCode(4000, 6000, 2), 3.0).Run(400, 12);
        AssertNoWorse(shorter, new AwgnLink(new BlockCode(4000, 12000, 2), 3.1).Run(400, 12, llrs =>
        {
            for (int i = 1; i < llrs.Length; i += 2)
            {
                llrs[i] = erased;
            }
        }));
    }

    [Fact]
    public void Saturated_bits_do_not_wear_away()
    {
        // Huge LLRs of dense QAM saturate most bits early. More iterations must then never undo a nearly decoded block.
        var code = new BlockCode(8448, 11264, 8);
        Tally tally = new AwgnLink(code, 20.8).Run(300, 30, AwgnLink.Each(llr => llr * 1e30f));
        Assert.InRange(tally.Errors, 0, (1e-3 * tally.Blocks) + (Expect.Sigmas * Math.Sqrt(1e-3 * tally.Blocks)));
    }

    [Fact]
    public void No_wrong_block_is_good_where_the_code_is_weakest()
    {
        // So short a code often settles on a wrong codeword, which only the CRC can catch.
        Tally tally = new AwgnLink(new BlockCode(64, 96, 2), 3).Run(20_000, 12);
        Assert.InRange(tally.Bler, 0.1, 0.9);
        Assert.Equal(0, tally.Undetected);
    }

    private static void AssertNoWorse(Tally reference, Tally tally)
    {
        // On the steep part of the curve a loss shows most.
        Assert.InRange(reference.Bler, 0.05, 0.8);
        double variance = reference.Bler * (1 - reference.Bler) * ((1.0 / reference.Blocks) + (1.0 / tally.Blocks));
        Assert.InRange(tally.Bler, 0, reference.Bler + (Expect.Sigmas * Math.Sqrt(variance)));
        Assert.Equal(0, tally.Undetected);
    }
}
