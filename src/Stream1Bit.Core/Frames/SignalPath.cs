namespace Stream1Bit;

/// <summary>One thread's tiles, and the analogue stages between the DACs and the detectors.</summary>
internal sealed class SignalPath(LinkOptions options)
{
    private readonly ISignalStage[] _transmitStages = [.. options.TransmitStages], _receiveStages = [.. options.ReceiveStages];
    private readonly SignalTile?[] _symbols = new SignalTile[LinkLimits.MostStreams + 1];
    private float[] _blockLlrs = [];

    /// <summary>The signs, if they were made without <see cref="Transmitted"/>'s rails.</summary>
    private readonly AlignedBuffer<uint> _patterns = new(SignPatterns.Groups(options.Tx) * SignalTile.Width);
    private bool _hasPatterns;

    public SignalTile Transmitted { get; } = new(options.Tx);

    public SignalTile Received { get; } = new(options.Rx);

    public SignalTile Symbols(int streams) => _symbols[streams] ??= new(streams);

    /// <summary>Room for the LLRs of a block that this thread has all of.</summary>
    public Span<float> BlockLlrs(int count) =>
        (_blockLlrs = _blockLlrs.Length < count ? new float[count] : _blockLlrs).AsSpan(0, count);

    /// <summary>Sends labels from the placed tile. Its rails are filled only if something needs them.</summary>
    public void Transmit(ChannelState state, ReadOnlySpan<byte> indices, bool needsRails)
    {
        if (!needsRails && _transmitStages.Length == 0
            && state is { Transmitter: LinearTransmitter { IsFused: true } linear, Channel.TakesPatterns: true })
        {
            linear.Transmit(Transmitted.Position, indices, _patterns.Span);
            _hasPatterns = true;
        }
        else
        {
            state.Transmitter.Transmit(indices, Transmitted);
        }
    }

    /// <summary>The DAC's output to the receive antennas.</summary>
    public void Propagate(MimoChannel channel, Fading? fading = null)
    {
        Received.MoveTo(Transmitted.Position, Transmitted.Count);
        if (_hasPatterns)
        {
            _hasPatterns = false;
            channel.PropagateSigns(_patterns.Span, Received.Rails);
        }
        else if (_transmitStages.Length == 0)
        {
            channel.PropagateSigns(Transmitted.Rails, Received.Rails);
        }
        else
        {
            Apply(_transmitStages, Transmitted);
            channel.Propagate(Transmitted, Received);
        }

        fading?.Apply(Received);
        if (options.Cfo != 0)
        {
            new CarrierPhase(0, 0, options.Cfo).Apply(Received);
        }

        channel.AddNoise(Received);
        Profile.Lap(Stage.Channel);
    }

    /// <summary>The receive antennas to the ADC's output. Returns the number of samples clipped.</summary>
    public int Digitize(Adc? adc)
    {
        Apply(_receiveStages, Received);
        if (adc is null)
        {
            return 0;
        }

        int clipped = adc.Apply(Received);
        Profile.Lap(Stage.Adc);
        return clipped;
    }

    /// <summary>Only a user's stage can make a NaN. Returns the number of vectors that had one.</summary>
    public int BlankWhatStagesSpoilt() =>
        _transmitStages.Length + _receiveStages.Length > 0 ? Received.BlankUnusableVectors() : 0;

    private static void Apply(ISignalStage[] stages, SignalTile signal)
    {
        foreach (ISignalStage stage in stages)
        {
            stage.Apply(signal);
            Profile.Lap(Stage.Custom);
        }
    }
}
