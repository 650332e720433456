namespace Stream1Bit.Sweeps;

/// <summary>One detector's code blocks, summed over a point's channels.</summary>
internal sealed class BlockTally(long dataVectors)
{
    private readonly SortedDictionary<int, (long Trials, long Errors)> _byMatrix = [];
    private ErrorSums _sums;
    private CodedCounts _counts;
    private long _offeredVectors;

    public long Errors => _sums.Errors;

    /// <summary>Takes a channel. <paramref name="matrix"/> is its stored matrix, if any comes twice.</summary>
    public void Add(CodedCounts counts, long offeredVectors, int? matrix)
    {
        _sums = _sums.Add(counts.Blocks, counts.BlockErrors);
        _counts += counts;
        _offeredVectors += offeredVectors;
        if (matrix is { } key)
        {
            (long trials, long errors) = _byMatrix.GetValueOrDefault(key);
            _byMatrix[key] = (trials + counts.Blocks, errors + counts.BlockErrors);
        }
    }

    public BlockFigures Figures()
    {
        ErrorRate bler = _sums.Estimate([.. _byMatrix.Values]);

        // A channel's last block is cut short by the sweep, not by the link, so only whole ones are held against it.
        double dataShare = (double)dataVectors * _sums.Channels / _offeredVectors;
        double mean = dataShare * _counts.GoodBits / _counts.Vectors, peak = dataShare * _counts.Bits / _counts.Vectors;
        return new(_counts, bler, new(mean, Math.Min(mean, peak * (1 - bler.High)), Math.Max(mean, peak * (1 - bler.Low))));
    }
}

/// <summary>What a detector's code blocks achieved at a point. The goodput is in bits per channel use.</summary>
internal sealed record BlockFigures(CodedCounts Counts, ErrorRate Bler, Estimate Goodput);

/// <summary>A mean and its 95% interval.</summary>
internal readonly record struct Estimate(double Mean, double Low, double High)
{
    public static Estimate Of(ErrorRate rate) => new(rate.Mean, rate.Low, rate.High);
}
