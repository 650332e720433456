namespace Stream1Bit;

/// <summary>The paper's transmitter: x_q = Q(W s + d).</summary>
internal sealed class LinearTransmitter(LinkModel model, long seed) : ITransmitter
{
    private const int Width = SignalTile.Width;

    private readonly QamMapper _mapper = new(model.Constellation);
    private readonly Precoder _precoder = new(model.Precoder);
    private readonly GaussianDither _dither = new(seed, model.DitherDbm);

    public void Transmit(ReadOnlySpan<byte> labels, SignalTile signs)
    {
        if (model.DitherVariance > 0)
        {
            using var scratch = Scratch.Open();
            Span<float> symbols = Map(labels, scratch);
            Profile.Lap(Stage.Map);
            _precoder.Apply(symbols, signs.Rails);
        }
        else
        {
            PrecodeInDouble(labels, signs);
        }

        Quantize(signs);
    }

    /// <summary>Sends any signal in place of symbols.</summary>
    public void Transmit(SignalTile symbols, SignalTile signs)
    {
        _precoder.Apply(symbols, signs);
        Quantize(signs);
    }

    /// <summary>The dither of the tile at <paramref name="position"/>, for <see cref="Retransmit"/>.</summary>
    public Span<float> DitherAt(long position, Scratch scratch)
    {
        Span<float> dither = scratch.Take<float>(2 * model.Tx * Width);
        dither.Clear();
        GaussianNoise.Add(seed, RandomPurpose.Dither, model.DitherVariance, position, dither);
        return dither;
    }

    /// <summary>What would have been sent had each lane's labels met the dither of one of a tile's vectors.</summary>
    public void Retransmit(ReadOnlySpan<byte> labels, ReadOnlySpan<int> vectors, ReadOnlySpan<float> dither, Span<float> signs)
    {
        using var scratch = Scratch.Open();
        _precoder.Apply(Map(labels, scratch), signs);
        SignalTile.AddColumns(dither, vectors, 1, signs);
        OneBitDac.Apply(signs);
    }

    private Span<float> Map(ReadOnlySpan<byte> labels, Scratch scratch)
    {
        Span<float> symbols = scratch.Take<float>(2 * model.Streams * Width);
        symbols.Clear();
        _mapper.Map(labels, symbols);
        return symbols;
    }

    private void Quantize(SignalTile precoded)
    {
        Profile.Lap(Stage.Precode);
        _dither.Apply(precoded);
        Profile.Lap(Stage.Dither);
        OneBitDac.Apply(precoded);
        Profile.Lap(Stage.Dac);
    }

    /// <summary>With no dither, a rail at or near 0 must get the very sign that the detectors expect.</summary>
    private void PrecodeInDouble(ReadOnlySpan<byte> labels, SignalTile transmitted)
    {
        using var scratch = Scratch.Open();
        Span<double> precoded = scratch.Take<double>(2 * model.Tx);
        Span<float> rails = transmitted.Rails;
        for (int vector = 0; vector < transmitted.Count; vector++)
        {
            model.Precode(labels.Slice(vector * model.Streams, model.Streams), precoded);
            for (int rail = 0; rail < precoded.Length; rail++)
            {
                rails[rail * Width + vector] = (float)precoded[rail];
            }
        }
    }
}
