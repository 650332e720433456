using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>The level and the health of a stream of IQ samples.</summary>
/// <param name="Samples">The time indices read.</param>
/// <param name="Rms">The root of the mean of I² + Q² over the finite samples of all channels, or 0 if there are none.</param>
/// <param name="Peak">The largest finite magnitude.</param>
/// <param name="NonFinite">The complex samples with a NaN or infinite part.</param>
/// <param name="LostSamples">The time indices missing between the first and the last.</param>
public sealed record IqStatistics(long Samples, double Rms, double Peak, long NonFinite, long LostSamples)
{
    /// <summary>Reads a stream to its end.</summary>
    public static IqStatistics Measure(IIqSource source, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(source);
        int width = 2 * source.Info.Channels;
        float[] buffer = new float[Math.Max(width, 1 << 16)];
        long samples = 0, nonFinite = 0, lost = 0, expected = 0;
        double energy = 0, peakPower = 0;
        while (source.Read(buffer, cancellation) is { Count: > 0 } block)
        {
            lost += samples > 0 ? block.Position - expected : 0;
            (samples, expected) = (samples + block.Count, block.Position + block.Count);
            for (int index = 0; index < block.Count * width; index += 2)
            {
                double power = (double)buffer[index] * buffer[index] + (double)buffer[index + 1] * buffer[index + 1];
                if (double.IsFinite(power))
                {
                    (energy, peakPower) = (energy + power, power > peakPower ? power : peakPower);
                }
                else
                {
                    nonFinite++;
                }
            }
        }

        long finite = samples * source.Info.Channels - nonFinite;
        return new(samples, Math.Sqrt(energy / Math.Max(1, finite)), Math.Sqrt(peakPower), nonFinite, lost);
    }
}
