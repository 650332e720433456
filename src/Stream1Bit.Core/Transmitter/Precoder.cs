using System.Numerics;

namespace Stream1Bit;

/// <summary>Spreads K symbols over N antennas: x = W s.</summary>
public sealed class Precoder(ComplexMatrix weights)
{
    private readonly float[] _stacked = weights.Stacked<float>();

    /// <summary>
    /// W for a channel: its principal right singular vectors, each of unit norm and turned so that its
    /// first entry of at least half the largest magnitude is real and positive.
    /// </summary>
    public static ComplexMatrix Svd(ComplexMatrix channel, int streams) => Svd(new ChannelModes(channel), streams);

    /// <summary>x = W s.</summary>
    public void Apply(SignalTile symbols, SignalTile transmitted) => transmitted.SetToProduct(_stacked, symbols);

    internal static ComplexMatrix Svd(ChannelModes modes, int streams)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(streams, modes.Projected.Rows);
        ComplexMatrix adjoint = modes.Projected.OrthonormalRows(streams);
        Complex[] turns = [.. Enumerable.Range(0, streams).Select(stream => AnchorPhase(adjoint.Row(stream).ToArray()))];
        return new(adjoint.Columns, streams, (antenna, stream) => Complex.Conjugate(adjoint[stream, antenna]) * turns[stream]);
    }

    private static Complex AnchorPhase(Complex[] entries)
    {
        double half = entries.Max(entry => entry.Magnitude) / 2;
        Complex anchor = entries.First(entry => entry.Magnitude >= half);
        return anchor / anchor.Magnitude;
    }
}
