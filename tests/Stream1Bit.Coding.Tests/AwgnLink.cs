namespace Stream1Bit.Coding.Tests;

/// <summary>What became of some blocks. A block that is not good is an error even if its data is right.</summary>
internal readonly record struct Tally(int Blocks, int Errors, int Undetected, long Iterations)
{
    public double Bler => (double)Errors / Blocks;

    public double MeanIterations => (double)Iterations / Blocks;
}

/// <summary>Seeded random blocks in Gray-labelled square QAM through white Gaussian noise, with max-log LLRs.</summary>
internal sealed class AwgnLink(BlockCode code, double esN0Db, int seed = 1)
{
    private readonly Random _random = new(seed);
    private readonly ushort[] _symbols = new ushort[code.Symbols];
    private readonly float[] _levels = Levels(code.BitsPerSymbol / 2);
    private readonly float _n0 = (float)Math.Pow(10, -esN0Db / 10);

    public byte[] Sent { get; } = new byte[code.DataBytes];

    public float[] Llrs { get; } = new float[code.CodedBits];

    /// <summary>A distortion that treats every LLR alike.</summary>
    public static Action<float[]> Each(Func<float, float> distort) => llrs =>
    {
        for (int i = 0; i < llrs.Length; i++)
        {
            llrs[i] = distort(llrs[i]);
        }
    };

    /// <summary>Sends blocks and decodes them, after <paramref name="distort"/> has had its way with their LLRs.</summary>
    public Tally Run(int blocks, int mostIterations, Action<float[]>? distort = null)
    {
        byte[] decoded = new byte[code.DataBytes];
        return Count(blocks, decoded, () =>
        {
            distort?.Invoke(Llrs);
            return code.Decode(Llrs, decoded, mostIterations);
        });
    }

    /// <summary>The same with the oracle's belief propagation.</summary>
    public Tally RunOracle(int blocks, int mostIterations)
    {
        byte[] decoded = new byte[code.DataBytes];
        return Count(blocks, decoded, () => Oracle.Decode(code, Llrs, Sent, decoded, mostIterations));
    }

    /// <summary>Fills <see cref="Sent"/> and <see cref="Llrs"/> with the next block.</summary>
    public void Send()
    {
        _random.NextBytes(Sent);
        Sent[^1] &= (byte)(0xFF << ((8 * code.DataBytes) - code.DataBits));
        code.Encode(Sent, _symbols);
        int bits = code.BitsPerSymbol;
        for (int i = 0; i < _symbols.Length; i++)
        {
            float radius = MathF.Sqrt(-_n0 * (float)Math.Log(1 - _random.NextDouble()));
            (float sin, float cos) = MathF.SinCos(MathF.Tau * _random.NextSingle());
            SendRail(_symbols[i] >> 1, radius * cos, Llrs.AsSpan(i * bits));
            SendRail(_symbols[i], radius * sin, Llrs.AsSpan((i * bits) + 1));
        }
    }

    /// <summary>The amplitude of each label of a rail, for symbols of unit energy.</summary>
    private static float[] Levels(int bits)
    {
        int count = 1 << bits;
        float[] levels = new float[count];
        for (int i = 0; i < count; i++)
        {
            levels[i ^ (i >> 1)] = (count - 1 - (2 * i)) / MathF.Sqrt(2 * ((count * count) - 1) / 3f);
        }

        return levels;
    }

    /// <summary>A rail has every other bit of a label, as in TS 38.211, so the strongest bits come first.</summary>
    private void SendRail(int index, float noise, Span<float> llrs)
    {
        int bits = code.BitsPerSymbol / 2, level = 0;
        for (int bit = 0; bit < bits; bit++)
        {
            level |= ((index >> (2 * bit)) & 1) << bit;
        }

        float received = _levels[level] + noise;
        for (int bit = 0; bit < bits; bit++)
        {
            float toZero = float.MaxValue, toOne = float.MaxValue;
            for (int other = 0; other < _levels.Length; other++)
            {
                ref float nearest = ref ((other >> bit) & 1) == 0 ? ref toZero : ref toOne;
                nearest = float.MinNative(nearest, (received - _levels[other]) * (received - _levels[other]));
            }

            llrs[2 * (bits - 1 - bit)] = (toOne - toZero) / _n0;
        }
    }

    private Tally Count(int blocks, byte[] decoded, Func<DecodeResult> decode)
    {
        int errors = 0, undetected = 0;
        long iterations = 0;
        for (int block = 0; block < blocks; block++)
        {
            Send();
            DecodeResult result = decode();
            bool isRight = decoded.SequenceEqual(Sent);
            errors += result.IsGood && isRight ? 0 : 1;
            undetected += result.IsGood && !isRight ? 1 : 0;
            iterations += result.Iterations;
        }

        return new Tally(blocks, errors, undetected, iterations);
    }
}
