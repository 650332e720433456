namespace Stream1Bit.Coding.Tests;

/// <summary>Blocks in which some LLRs are far weaker than others.</summary>
public class MixedLlrTests
{
    private const float Infinity = float.PositiveInfinity;

    [Theory]
    [InlineData(16896, 0.3, 3f, 400f)]
    [InlineData(16896, 0.3, 3f, Infinity)]
    [InlineData(16896, 0.3, 0.01f, 3f)]
    [InlineData(16896, 0.8, 1e-20f, 20f)]
    [InlineData(25344, 0.4, 3e20f, Infinity)]
    public void A_weak_start_with_every_sign_right_is_good(int codedBits, double share, float weak, float huge)
    {
        var block = new MixedBlock(new(8448, codedBits, 1), new(1), (_, db) => db);
        float[] llrs = [.. block.Bits.Select((bit, i) => (1 - (2 * bit)) * (i < share * codedBits ? weak : huge))];
        Assert.True(block.Decodes(llrs, 12));
    }

    [Theory]
    [InlineData(808, 379, 2112, -3, 2, 16)]
    [InlineData(808, 379, 2112, -3, 2, 20)]
    [InlineData(808, 379, 2112, -3, 2, 60)]
    [InlineData(15368, 600, 26000, -2, 1, 35)]
    public void A_far_stronger_retransmission_mends_a_weak_one(
        int dataBits, int rate, int codedBits, double firstDb, int version, double secondDb)
    {
        var random = new Random(1);
        TransportBlockCode first = new(dataBits, rate / 1024.0, codedBits, 2);
        TransportBlockCode second = new(dataBits, rate / 1024.0, codedBits, 2, redundancyVersion: version);
        for (int block = 0; block < 40; block++)
        {
            byte[] data = Bits.Pack(Bits.Random(random, dataBits)), decoded = new byte[data.Length];
            float[] softBuffer = new float[first.SoftBufferLength];
            Assert.False(first.CombineAndDecode(Receive(first, data, firstDb), softBuffer, decoded, 12).IsGood);
            Assert.True(second.CombineAndDecode(Receive(second, data, secondDb), softBuffer, decoded, 12).IsGood);
            Assert.Equal(data, decoded);
        }

        float[] Receive(TransportBlockCode code, byte[] data, double db) => Array.ConvertAll(
            TransportBlockCodeTests.Send(code, data), llr => MixedBlock.Llr(llr < 0 ? 1 : 0, db, MixedBlock.Gaussian(random)));
    }

    [Fact]
    public void Right_signs_are_enough_at_any_magnitudes() => ForSeeds(2000, random =>
    {
        var block = new MixedBlock(RandomCode(random), random, (_, db) => db);
        Func<double, double> order = RandomOrder(random);
        float[] levels = [.. new float[random.Next(2, 6)].Select(_ => MathF.Pow(10, (12 * random.NextSingle()) - 2.9f))];
        levels[0] = random.GetItems([levels[0], Infinity], 1)[0];
        double skew = Math.Exp((6 * random.NextDouble()) - 3);
        float Size(int i) => levels[(int)(Math.Pow(order((i + 0.5) / block.Bits.Length), skew) * levels.Length)];
        Assert.True(block.Decodes([.. block.Bits.Select((bit, i) => (1 - (2 * bit)) * Size(i))], 12));
    });

    [Fact]
    public void Raising_correct_LLRs_keeps_a_block_good() => ForSeeds(1000, random =>
    {
        // At the very limit any change tips some blocks over, in the oracle too. These have 0.5 dB and four iterations in hand.
        MixedBlock block = RandomMixture(random);
        float[] llrs = block.Llrs(block.Threshold(each => block.Decodes(each, 8), steps: 6) + 0.5);
        bool wasGood = block.Decodes(llrs, 8);
        Func<double, double> order = RandomOrder(random);
        double share = random.NextDouble();
        float factor = random.GetItems([1.5f, 3, 10, 100, 1e6f, Infinity], 1)[0];
        float[] raised = [.. llrs.Select((llr, i) =>
            llr * (1 - (2 * block.Bits[i])) > 0 && order((i + 0.5) / llrs.Length) < share ? llr * factor : llr)];
        Assert.True(!wasGood || block.Decodes(raised, 12));
    });

    [Fact]
    public void Any_mixture_decodes_near_where_the_oracle_does()
    {
        int blocks = 0, close = 0, far = 0;
        ForSeeds(300, random =>
        {
            MixedBlock block = RandomMixture(random);
            double db = block.Threshold(llrs => block.OracleDecodes(llrs, 8), steps: 7);
            if (db < MixedBlock.MostDb)
            {
                blocks++;
                close += block.Decodes(block.Llrs(db + 0.5), 8) ? 1 : 0;
                far += block.Decodes(block.Llrs(db + 3), 12) ? 0 : 1;
            }
        });

        // Three blocks in four are within half a dB. Three in a thousand are 3 dB off, where the weak bits hold next to nothing.
        Assert.InRange(blocks, 200, 300);
        Assert.InRange(close, (0.75 * blocks) - (Expect.Sigmas * Math.Sqrt(blocks * 0.75 * 0.25)), blocks);
        Assert.InRange(far, 0, (0.003 * blocks) + (Expect.Sigmas * Math.Sqrt(0.003 * blocks)));
    }

    [Fact]
    public void Chains_of_weak_bits_among_certain_ones_decode_within_six_tenths_of_a_dB_of_the_oracle()
    {
        var code = new BlockCode(2000, 6000, 1);
        double[] losses = [.. Enumerable.Range(1, 30)
            .Select(seed => new MixedBlock(code, new(seed), (at, db) => at < 0.55 ? db : 20))
            .Select(block => block.Threshold(llrs => block.Decodes(llrs, 8), steps: 7)
                - block.Threshold(llrs => block.OracleDecodes(llrs, 8), steps: 7))];
        (double mean, double error) = Expect.MeanOf(losses);
        Assert.InRange(error, 0.01, 0.1);
        Assert.InRange(mean, 0, 0.6 + (Expect.Sigmas * error));
    }

    [Theory]
    [InlineData(1e-3f)]
    [InlineData(8f)]
    [InlineData(1e20f)]
    public void Mixtures_decode_at_any_scale(float scale) => ForSeeds(20, random =>
    {
        // In the first the weak bits are all there is to resolve, and in the second they are only noise.
        var code = new BlockCode(2000, 4000, 1);
        MixedBlock known = new(code, random, (at, db) => at < 0.35 ? db : 30);
        MixedBlock faded = new(code, random, (at, db) => at < 0.75 ? db : -50);
        Assert.True(known.Decodes(Array.ConvertAll(known.Llrs(-1), llr => llr * scale), 12));
        Assert.True(faded.Decodes(Array.ConvertAll(faded.Llrs(4), llr => llr * scale), 12));
    });

    [Theory]
    [InlineData(9600, 2, 6)]
    [InlineData(16896, 2, -30)]
    [InlineData(42240, 2, -3.5)]
    [InlineData(11264, 8, 20)]
    public void A_block_of_one_SNR_seldom_costs_a_second_attempt(int codedBits, int bits, double db)
    {
        const int Blocks = 300;
        const double Share = 0.01;
        var link = new AwgnLink(new BlockCode(8448, codedBits, bits), db);
        int retried = Enumerable.Range(0, Blocks).Count(_ =>
        {
            link.Send();
            return GainControl.Plan(link.Llrs, 8448, new Attempt[GainControl.MostAttempts]) > 1;
        });
        Assert.InRange(retried, 0, (Share * Blocks) + (Expect.Sigmas * Math.Sqrt(Share * Blocks)));
    }

    [Theory]
    [InlineData(8f, false)]
    [InlineData(8f, true)]
    [InlineData(1e-37f, true)]
    [InlineData(float.MaxValue, false)]
    public void The_quantiser_equals_its_formula(float gain, bool keepsSigns)
    {
        var random = new Random(1);
        float[] llrs =
        [
            0, -0f, float.NaN, Infinity, -Infinity, float.Epsilon, 1 / 16f, -3 / 16f,
            .. Enumerable.Range(0, 999).Select(_ => (float)(MixedBlock.Gaussian(random) * Math.Pow(10, random.Next(-3, 3)))),
        ];
        sbyte[] steps = new sbyte[llrs.Length + Workspace.Slack];
        Quantiser.Quantise(llrs, new(gain, keepsSigns), steps);
        Assert.Equal(llrs.Select(Plainly), steps.Take(llrs.Length));

        sbyte Plainly(float llr) => (sbyte)(float.IsNaN(llr) ? 0
            : Math.Sign(llr) * Math.Clamp(MathF.Round(Math.Abs(llr) * gain), keepsSigns ? 1 : 0, MinSum.MostChannel));
    }

    private static void ForSeeds(int count, Action<Random> property) =>
        Assert.All(Enumerable.Range(1, count), seed => property(new Random(seed)));

    private static BlockCode RandomCode(Random random)
    {
        int blockBits = random.Next(500, 1200);
        return new(blockBits, (int)(blockBits / (0.15 + (0.75 * random.NextDouble()))), 1);
    }

    /// <summary>Maps places in a block to ranks, both from 0 to 1: in order, turned round, in 16 bursts, or bit by bit.</summary>
    private static Func<double, double> RandomOrder(Random random)
    {
        int[] pieces = [.. Enumerable.Range(0, random.GetItems([1, 1, 16, 10_000], 1)[0])];
        random.Shuffle(pieces);
        double rotation = random.Next(2) * random.NextDouble();
        return at => (((pieces[(int)(at * pieces.Length)] + (at * pieces.Length % 1)) / pieces.Length) + rotation) % 1;
    }

    /// <summary>Weak bits and two stronger levels, perhaps with some bits lost, perhaps all in Rayleigh block fading.</summary>
    private static MixedBlock RandomMixture(Random random)
    {
        BlockCode code = RandomCode(random);
        Func<double, double> order = RandomOrder(random);
        double spare = 1 - ((double)code.BlockBits / code.CodedBits);
        double weak = random.Next(4) == 0 ? random.NextDouble() : spare * (0.5 + random.NextDouble());
        double lost = random.Next(2) * spare * random.NextDouble() / 4, lostDb = random.GetItems([-40, -Infinity], 1)[0];
        float[] strong = random.GetItems([7, 10, 14, 20, 40, Infinity], 2);
        bool fades = random.Next(4) == 0;
        double[] fading = [.. Enumerable.Range(0, 12).Select(_ => fades ? 10 * Math.Log10(-Math.Log(random.NextDouble())) : 0)];
        return new(code, random, (at, db) => fading[(int)(12 * at)] + order(at) switch
        {
            var rank when rank < lost => lostDb,
            var rank when rank < weak => db,
            var rank => Math.Max(db, strong[rank < (1 + weak) / 2 ? 0 : 1]),
        });
    }
}
