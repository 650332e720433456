namespace Stream1Bit;

/// <summary>What a vector carries. It belongs to a block of the stream, and the next block may have another.</summary>
internal readonly record struct Mode(int Streams, Constellation Modulation, double? CodeRate = null)
{
    public int BitsPerVector => Streams * Modulation.BitsPerSymbol;

    /// <summary>L^K.</summary>
    public double Hypotheses => Math.Pow(Modulation.Size, Streams);
}
