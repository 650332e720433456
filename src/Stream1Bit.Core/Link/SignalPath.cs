namespace Stream1Bit;

/// <summary>The analogue stages, from symbols to ADC, over one thread's tiles.</summary>
internal sealed class SignalPath(LinkOptions options, IStageClock clock)
{
    private readonly QamMapper _mapper = new(options.Modulation);
    private readonly ISignalStage[] _transmitStages = [.. options.TransmitStages], _receiveStages = [.. options.ReceiveStages];

    public SignalTile Symbols { get; } = new(options.Streams);

    public SignalTile Transmitted { get; } = new(options.Tx);

    public SignalTile Received { get; } = new(options.Rx);

    /// <summary>Labels to the DAC's output.</summary>
    public void Transmit(ChannelState state, long position, ReadOnlySpan<byte> labels)
    {
        _mapper.Map(position, labels, Symbols);
        clock.Lap(Stage.Map);
        if (state.Model.DitherVariance > 0)
        {
            state.Precoder.Apply(Symbols, Transmitted);
        }
        else
        {
            PrecodeInDouble(state.Model, labels);
        }

        Quantize(state);
    }

    /// <summary><see cref="Symbols"/>, which may be any signal, to the DAC's output.</summary>
    public void TransmitSymbols(ChannelState state)
    {
        state.Precoder.Apply(Symbols, Transmitted);
        Quantize(state);
    }

    /// <summary>The DAC's output to the receive antennas.</summary>
    public void Propagate(MimoChannel channel)
    {
        if (_transmitStages.Length == 0)
        {
            Received.MoveTo(Transmitted.Position, Transmitted.Count);
            channel.PropagateSigns(Transmitted.Rails, Received.Rails);
        }
        else
        {
            Apply(_transmitStages, Transmitted);
            channel.Propagate(Transmitted, Received);
        }

        if (options.Cfo != 0)
        {
            new CarrierPhase(0, 0, options.Cfo).Apply(Received);
        }

        channel.AddNoise(Received);
        clock.Lap(Stage.Channel);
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
        clock.Lap(Stage.Adc);
        return clipped;
    }

    private void Quantize(ChannelState state)
    {
        clock.Lap(Stage.Precode);
        state.Dither.Apply(Transmitted);
        clock.Lap(Stage.Dither);
        OneBitDac.Apply(Transmitted);
        clock.Lap(Stage.Dac);
    }

    /// <summary>With no dither, a rail at or near 0 must get the very sign that the detectors expect.</summary>
    private void PrecodeInDouble(LinkModel model, ReadOnlySpan<byte> labels)
    {
        using var scratch = Scratch.Open();
        Span<double> precoded = scratch.Take<double>(2 * options.Tx);
        Span<float> rails = Transmitted.Rails;
        Transmitted.MoveTo(Symbols.Position, Symbols.Count);
        for (int vector = 0; vector < Symbols.Count; vector++)
        {
            model.Precode(labels.Slice(vector * options.Streams, options.Streams), precoded);
            for (int rail = 0; rail < precoded.Length; rail++)
            {
                rails[rail * SignalTile.Width + vector] = (float)precoded[rail];
            }
        }
    }

    private void Apply(ISignalStage[] stages, SignalTile signal)
    {
        foreach (ISignalStage stage in stages)
        {
            stage.Apply(signal);
            clock.Lap(Stage.Custom);
        }
    }
}
