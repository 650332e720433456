using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>The paper's transmitter: x_q = Q(W s + d).</summary>
internal sealed class LinearTransmitter(LinkModel model, long seed) : ITransmitter
{
    private const int Width = SignalTile.Width;

    private readonly QamMapper _mapper = new(model.Constellation);
    private readonly Precoder _precoder = new(model.Precoder);
    private readonly GaussianDither _dither = new(seed, model.DitherDbm);

    /// <summary>Whether it can give <see cref="SignPatterns"/> straight away.</summary>
    public bool IsFused => model.DitherVariance > 0;

    private FusedTransmitter Fused => field ??= new(model, seed);

    private RailMeanBatch Undithered => field ??= new(model);

    public void Transmit(long position, ReadOnlySpan<byte> indices, Span<uint> patterns)
    {
        using var scratch = Scratch.Open();
        Span<float> symbols = Map(indices, scratch);
        Profile.Lap(Stage.Map);
        Fused.Transmit(position, symbols, patterns);
        Profile.Lap(Stage.Transmit);
    }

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
    public void Retransmit(ReadOnlySpan<byte> indices, ReadOnlySpan<int> vectors, ReadOnlySpan<float> dither, Span<float> signs)
    {
        using var scratch = Scratch.Open();
        _precoder.Apply(Map(indices, scratch), signs);
        SignalTile.AddColumns(dither, vectors, 1, signs);
        OneBitDac.Apply(signs);
    }

    private Span<float> Map(ReadOnlySpan<byte> indices, Scratch scratch)
    {
        Span<float> symbols = scratch.Take<float>(2 * model.Streams * Width);
        symbols.Clear();
        _mapper.Map(indices, symbols);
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
    private void PrecodeInDouble(ReadOnlySpan<byte> indices, SignalTile transmitted)
    {
        using var scratch = Scratch.Open();
        const int Batch = RailMeanBatch.Size;
        Span<double> signs = scratch.Take<double>(2 * model.Tx * Batch);
        Span<float> rounded = scratch.Take<float>(signs.Length), rails = transmitted.Rails;
        for (int first = 0; first < transmitted.Count; first += Batch)
        {
            Undithered.Compute(
                indices.Slice(first * model.Streams, Math.Min(Batch, transmitted.Count - first) * model.Streams), signs);
            TensorPrimitives.ConvertTruncating<double, float>(signs, rounded);
            for (int rail = 0; rail < 2 * model.Tx; rail++)
            {
                rounded.Slice(rail * Batch, Batch).CopyTo(rails[(rail * Width + first)..]);
            }
        }
    }
}
