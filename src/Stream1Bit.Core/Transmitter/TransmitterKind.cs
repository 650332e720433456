namespace Stream1Bit;

/// <summary>A named way to make an <see cref="ITransmitter"/> for each channel.</summary>
public sealed class TransmitterKind
{
    private readonly Func<LinkModel, long, int, ITransmitter> _prepare;

    /// <summary>Describes a transmitter of your own. <paramref name="prepare"/> runs once a channel, off the hot path.</summary>
    public TransmitterKind(string name, Func<LinkModel, ITransmitter> prepare)
        : this(name, (model, _, _) => new Quantized(prepare(model)))
    {
    }

    private TransmitterKind(string name, Func<LinkModel, long, int, ITransmitter> prepare)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        (Name, _prepare) = (name, prepare);
    }

    /// <summary>The paper's: precoding, dither and the DACs.</summary>
    public static TransmitterKind Linear { get; } = new("linear", (model, seed, _) => new LinearTransmitter(model, seed));

    /// <summary>Searches for the signs that bring the symbols themselves to the receiver, whose detector is projection.</summary>
    public static TransmitterKind SymbolLevel { get; } =
        new("symbol-level", (model, _, passes) => new SymbolLevelTransmitter(new(model), model.Constellation, passes));

    /// <summary>The transmitters that <c>--transmitter</c> names.</summary>
    internal static IReadOnlyList<TransmitterKind> Named { get; } = [Linear, SymbolLevel];

    /// <summary>The name in options and reports.</summary>
    public string Name { get; }

    /// <summary>Finds a built-in transmitter by name.</summary>
    public static TransmitterKind Parse(string name) => Spelling.Find("transmitter", name, Named, kind => kind.Name);

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal ITransmitter Prepare(LinkModel model, long seed, int passes) => _prepare(model, seed, passes);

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
