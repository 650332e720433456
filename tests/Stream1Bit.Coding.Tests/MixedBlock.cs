namespace Stream1Bit.Coding.Tests;

/// <summary>A random block of one bit per symbol, whose bits each have their own SNR. Its noise is the same at any SNR.</summary>
internal sealed class MixedBlock
{
    public const double LeastDb = -12, MostDb = 12;

    private readonly BlockCode _code;
    private readonly Func<double, double, double> _level;
    private readonly byte[] _sent;
    private readonly double[] _noise;

    /// <param name="code">Of one bit per symbol.</param>
    /// <param name="random">Draws the data and the noise.</param>
    /// <param name="level">A bit's Es/N0 in dB, from its place in the block (0 to 1) and that of the weak bits.</param>
    public MixedBlock(BlockCode code, Random random, Func<double, double, double> level)
    {
        _code = code;
        _level = level;
        _sent = new byte[code.DataBytes];
        random.NextBytes(_sent);
        _sent[^1] &= (byte)(0xFF << ((8 * code.DataBytes) - code.DataBits));
        Bits = new byte[code.CodedBits];
        code.Encode(_sent, Bits);
        _noise = Array.ConvertAll(Bits, _ => Gaussian(random));
    }

    public byte[] Bits { get; }

    public static double Gaussian(Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());

    /// <summary>The true LLR of a bit on a rail of QPSK. It is 0 at −∞ dB, and infinite at +∞.</summary>
    public static float Llr(int bit, double esN0Db, double noise)
    {
        double deviation = 2 * Math.Pow(10, esN0Db / 20);
        return (float)(deviation * (((0.5 - bit) * deviation) + noise));
    }

    public float[] Llrs(double weakDb) =>
        [.. Bits.Select((bit, i) => Llr(bit, _level((i + 0.5) / Bits.Length, weakDb), _noise[i]))];

    public bool Decodes(float[] llrs, int mostIterations)
    {
        byte[] decoded = new byte[_sent.Length];
        return _code.Decode(llrs, decoded, mostIterations).IsGood && decoded.SequenceEqual(_sent);
    }

    public bool OracleDecodes(float[] llrs, int mostIterations) =>
        Oracle.Decode(_code, llrs, _sent, new byte[_sent.Length], mostIterations).IsGood;

    /// <summary>Bisects for the weak bits' Es/N0 from which the block decodes. <see cref="MostDb"/> means never.</summary>
    public double Threshold(Func<float[], bool> decodes, int steps)
    {
        (double low, double high) = (LeastDb, MostDb);
        for (int step = 0; step < steps; step++)
        {
            double db = (low + high) / 2;
            (low, high) = decodes(Llrs(db)) ? (low, db) : (db, high);
        }

        return high;
    }
}
