namespace Stream1Bit;

/// <summary>Where the link's channel matrices come from.</summary>
public abstract record ChannelModel
{
    /// <summary>The number of channels after which the sequence repeats, or null if it never does.</summary>
    public virtual int? Period => null;

    /// <summary>Channel number <paramref name="index"/>, [rx, tx]. The same arguments must give the same matrix.</summary>
    public abstract ComplexMatrix Draw(int rx, int tx, long seed, long index);

    /// <summary>Throws <see cref="InvalidInputException"/> if the model cannot serve a link of this size.</summary>
    public virtual void Validate(int rx, int tx)
    {
    }
}
