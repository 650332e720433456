namespace Stream1Bit;

/// <summary>Independent CN(0, 1) entries.</summary>
public sealed record RayleighChannel : ChannelModel
{
    /// <inheritdoc/>
    public override ComplexMatrix Draw(int rx, int tx, long seed, long index)
    {
        var random = new RandomStream(seed, RandomPurpose.Channel, index);
        return new(rx, tx, (_, _) => random.NextNormalPair() * Math.Sqrt(0.5));
    }
}
