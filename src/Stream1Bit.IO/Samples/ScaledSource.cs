using System.Numerics.Tensors;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>A source times a factor. Whoever opened <paramref name="source"/> disposes it.</summary>
internal sealed class ScaledSource(IIqSource source, float factor) : IIqSource
{
    /// <summary>The level nearest to 1 that every integer format holds, in round figures.</summary>
    private const double Ceiling = 0.99;

    public IqStreamInfo Info => source.Info;

    /// <summary>Reads a stream to its end, for the factor that brings its largest finite I or Q near full scale.</summary>
    public static float FactorToFit(IIqSource source, CancellationToken cancellation)
    {
        int width = 2 * source.Info.Channels;
        float[] buffer = new float[Math.Max(width, 1 << 16)];
        float peak = 0;
        while (source.Read(buffer, cancellation) is { Count: > 0 } block)
        {
            foreach (float value in buffer.AsSpan(0, block.Count * width))
            {
                peak = MathF.Abs(value) > peak && float.IsFinite(value) ? MathF.Abs(value) : peak;
            }
        }

        return peak == 0 ? 1 : (float)Math.Min(Ceiling / peak, float.MaxValue);
    }

    public IqBlock Read(Span<float> destination, CancellationToken cancellation = default)
    {
        IqBlock block = source.Read(destination, cancellation);
        Span<float> samples = destination[..(2 * Info.Channels * block.Count)];
        TensorPrimitives.Multiply(samples, factor, samples);
        return block;
    }

    public void Dispose()
    {
    }
}
