using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>Chooses each vector's signs so that the receiver sees the symbols themselves. It needs no dither.</summary>
internal sealed class SymbolLevelTransmitter(PrecodingTarget target, Constellation constellation, int passes) : ITransmitter
{
    public const int MostPasses = 16;

    private const int Width = SignalTile.Width;

    private readonly QamMapper _mapper = new(constellation);
    private readonly Precoder _start = new(target.Start);
    private readonly SignSearch _search = new(target.Directions);

    public void Transmit(ReadOnlySpan<byte> labels, SignalTile signs)
    {
        using var scratch = Scratch.Open();
        Span<float> targets = scratch.Take<float>(2 * target.Amplitudes.Length * Width);
        Map(labels, target.Amplitudes, targets);
        Profile.Lap(Stage.Map);
        Reach(targets, signs.Rails);
        Profile.Lap(Stage.Precode);
    }

    /// <summary>
    /// Sends a fixed sample of symbols at some amplitudes, and shows each tile's targets and by how much they were missed.
    /// </summary>
    public void Try(double[] amplitudes, int tiles, Action<ReadOnlySpan<float>, ReadOnlySpan<float>> take)
    {
        using var scratch = Scratch.Open();
        Span<float> targets = scratch.Take<float>(2 * amplitudes.Length * Width), misses = scratch.Take<float>(targets.Length);
        Span<float> signs = scratch.Take<float>(2 * target.Start.Rows * Width);
        Span<byte> indices = scratch.Take<byte>(amplitudes.Length * Width);
        var bits = new BitSource(0, RandomPurpose.Tuning, amplitudes.Length, constellation.BitsPerSymbol);
        for (int tile = 0; tile < tiles; tile++)
        {
            Checkpoints.Reach();
            bits.Fill(tile * Width, indices);
            Map(indices, amplitudes, targets);
            targets.CopyTo(misses);
            Reach(misses, signs);
            take(targets, misses);
        }
    }

    /// <summary>For each stream, the share of its target that is reached on average, and the variance about that.</summary>
    public (double Gain, double Variance)[] Measure(double[] amplitudes, int tiles)
    {
        int streams = amplitudes.Length;
        var sums = new (double Target, double Both, double Miss)[streams];
        Try(amplitudes, tiles, (targets, misses) =>
        {
            for (int rail = 0; rail < 2 * streams; rail++)
            {
                ref (double Target, double Both, double Miss) sum = ref sums[rail % streams];
                ReadOnlySpan<float> target = targets.Slice(rail * Width, Width), miss = misses.Slice(rail * Width, Width);
                sum.Target += TensorPrimitives.SumOfSquares(target);
                sum.Both += TensorPrimitives.Dot(target, miss);
                sum.Miss += TensorPrimitives.SumOfSquares(miss);
            }
        });
        return Array.ConvertAll(
            sums, sum => (1 - sum.Both / sum.Target, Math.Max(0, sum.Miss - sum.Both * sum.Both / sum.Target) / (tiles * Width)));
    }

    private void Map(ReadOnlySpan<byte> indices, double[] amplitudes, Span<float> targets)
    {
        targets.Clear();
        _mapper.Map(indices, targets);
        for (int rail = 0; rail < 2 * amplitudes.Length; rail++)
        {
            Span<float> row = targets.Slice(rail * Width, Width);
            TensorPrimitives.Multiply(row, (float)amplitudes[rail % amplitudes.Length], row);
        }
    }

    private void Reach(Span<float> targets, Span<float> signs)
    {
        _start.Apply(targets, signs);
        OneBitDac.Apply(signs);
        _search.Improve(targets, signs, passes);
    }
}
