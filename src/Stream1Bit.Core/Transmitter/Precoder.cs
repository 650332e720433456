namespace Stream1Bit;

/// <summary>Spreads K symbols over N antennas: x = W s.</summary>
public sealed class Precoder(ComplexMatrix weights)
{
    private readonly float[] _stacked = weights.Stacked<float>();

    /// <summary>
    /// W for a channel: its principal right singular vectors, each of unit norm and turned so that its
    /// first entry of at least half the largest magnitude is real and positive.
    /// </summary>
    public static ComplexMatrix Svd(ComplexMatrix channel, int streams) => new Eigenmodes(channel).PrincipalDirections(streams);

    /// <summary>x = W s.</summary>
    public void Apply(SignalTile symbols, SignalTile transmitted) => transmitted.SetToProduct(_stacked, symbols);

    /// <summary>The same on bare rails, laid out as in a tile.</summary>
    internal void Apply(ReadOnlySpan<float> symbols, Span<float> transmitted) =>
        Gemm.Multiply(_stacked, symbols, SignalTile.Width, transmitted);
}
