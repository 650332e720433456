namespace Stream1Bit;

/// <summary>What a vector carries. It belongs to a block of the stream, and the next block may have another.</summary>
internal readonly record struct Mcs(int Streams, Constellation Modulation, double? CodeRate = null)
{
    public int BitsPerVector => Streams * Modulation.BitsPerSymbol;

    /// <summary>The streams and the alphabet, which are all that a transmitter and a detector depend on.</summary>
    public Mcs Uncoded => this with { CodeRate = null };

    /// <summary>L^K.</summary>
    public double Hypotheses => Math.Pow(Modulation.Size, Streams);
}
