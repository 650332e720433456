namespace Stream1Bit;

/// <summary>What became of a detector's code blocks.</summary>
public readonly record struct CodedCounts
{
    /// <summary>The blocks that have gone by, lost ones included.</summary>
    public long Blocks { get; internal init; }

    /// <summary>Those that were lost, failed their check, or passed it and were wrong.</summary>
    public long BlockErrors { get; internal init; }

    /// <summary>Those that were not decoded, because some of their vectors were dropped or lost.</summary>
    public long LostBlocks { get; internal init; }

    /// <summary>Those that passed their check and differ from the reference.</summary>
    public long UndetectedErrors { get; internal init; }

    /// <summary>The decoded bits, net of CRCs, that were compared with a reference.</summary>
    public long Bits { get; internal init; }

    /// <summary>Those that were wrong.</summary>
    public long BitErrors { get; internal init; }

    /// <summary>The bits, net of CRCs, in blocks without error.</summary>
    public long GoodBits { get; internal init; }

    /// <summary>The block error rate, or null before the first block.</summary>
    public double? Bler => Blocks > 0 ? (double)BlockErrors / Blocks : null;

    /// <summary>The bit error rate after decoding, or null if nothing was compared.</summary>
    public double? Ber => Bits > 0 ? (double)BitErrors / Bits : null;

    /// <summary>The decoder's iterations for a block, or null if none was decoded.</summary>
    public double? MeanIterations => Blocks > LostBlocks ? (double)Iterations / (Blocks - LostBlocks) : null;

    internal long Iterations { get; init; }

    /// <summary>The vectors that the blocks took.</summary>
    internal long Vectors { get; init; }

    /// <summary>The counts of two runs together.</summary>
    public static CodedCounts operator +(CodedCounts a, CodedCounts b) => a.Plus(b, 1);

    /// <summary>What was counted after <paramref name="b"/>.</summary>
    public static CodedCounts operator -(CodedCounts a, CodedCounts b) => a.Plus(b, -1);

    private CodedCounts Plus(CodedCounts other, int sign) => new()
    {
        Blocks = Blocks + sign * other.Blocks,
        BlockErrors = BlockErrors + sign * other.BlockErrors,
        LostBlocks = LostBlocks + sign * other.LostBlocks,
        UndetectedErrors = UndetectedErrors + sign * other.UndetectedErrors,
        Bits = Bits + sign * other.Bits,
        BitErrors = BitErrors + sign * other.BitErrors,
        GoodBits = GoodBits + sign * other.GoodBits,
        Iterations = Iterations + sign * other.Iterations,
        Vectors = Vectors + sign * other.Vectors,
    };
}
