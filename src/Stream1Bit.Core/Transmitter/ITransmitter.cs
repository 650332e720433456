namespace Stream1Bit;

/// <summary>
/// Chooses the DACs' signs for the labels to be sent. One is prepared for each channel, and several threads call it.
/// </summary>
public interface ITransmitter
{
    /// <summary>
    /// Fills <paramref name="signs"/>, which is already placed in the stream, for <paramref name="labels"/>, [vectors, streams].
    /// Only each rail's sign is kept. Tiles come in any order, some twice, so make them a function of the tile's position.
    /// </summary>
    void Transmit(ReadOnlySpan<byte> labels, SignalTile signs);
}
