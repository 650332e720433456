namespace Stream1Bit;

/// <summary>Flat fading with receiver noise: y = √ρ H x + z, z ~ CN(0, I).</summary>
public sealed class MimoChannel(ComplexMatrix channel, double snrDb, long seed)
{
    private readonly float[] _stacked = channel.Stacked<float>(Math.Pow(10, snrDb / 20));

    /// <summary>y = √ρ H x.</summary>
    public void Propagate(SignalTile transmitted, SignalTile received) => received.SetToProduct(_stacked, transmitted);

    /// <summary>y ← y + z.</summary>
    public void AddNoise(SignalTile received) => GaussianNoise.Add(seed, RandomPurpose.Noise, 1, received);
}
