namespace Stream1Bit;

/// <summary>
/// A stage of your own, such as phase noise or an amplifier's distortion. Threads call it at once and tiles come in
/// any order, some twice, so make what it does a function of <see cref="SignalTile.Position"/>.
/// </summary>
public interface ISignalStage
{
    /// <summary>Changes the signal in place.</summary>
    void Apply(SignalTile signal);
}
