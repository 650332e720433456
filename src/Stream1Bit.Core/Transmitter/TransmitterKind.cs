namespace Stream1Bit;

/// <summary>A named way to make an <see cref="ITransmitter"/> for each channel.</summary>
public sealed class TransmitterKind
{
    private readonly Func<LinkModel, long, ITransmitter> _prepare;

    /// <summary>Describes a transmitter of your own. <paramref name="prepare"/> runs once a channel, off the hot path.</summary>
    public TransmitterKind(string name, Func<LinkModel, ITransmitter> prepare)
        : this(name, (model, _) => new Quantized(prepare(model)))
    {
    }

    private TransmitterKind(string name, Func<LinkModel, long, ITransmitter> prepare)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        (Name, _prepare) = (name, prepare);
    }

    /// <summary>The paper's: precoding, dither and the DACs.</summary>
    public static TransmitterKind Linear { get; } = new("linear", (model, seed) => new LinearTransmitter(model, seed));

    /// <summary>The name in options and reports.</summary>
    public string Name { get; }

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal ITransmitter Prepare(LinkModel model, long seed) => _prepare(model, seed);

    /// <summary>The channel relies on every rail being exactly at the DAC's level.</summary>
    private sealed class Quantized(ITransmitter transmitter) : ITransmitter
    {
        public void Transmit(ReadOnlySpan<byte> labels, SignalTile signs)
        {
            transmitter.Transmit(labels, signs);
            Profile.Lap(Stage.Precode);
            OneBitDac.Apply(signs);
            Profile.Lap(Stage.Dac);
        }
    }
}
