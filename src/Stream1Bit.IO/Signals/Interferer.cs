using System.Numerics;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>
/// A recording that reaches the receiver as a plane wave, looped, one sample a vector. Add it to
/// <see cref="LinkOptions.ReceiveStages"/>.
/// </summary>
public sealed class Interferer : ISignalStage, IDisposable
{
    private readonly SpooledSignal _signal;
    private readonly Complex _phaseStep;
    private readonly double _amplitude;

    /// <summary>Reads <paramref name="source"/>, which has one channel, to its end.</summary>
    /// <param name="source">The interfering signal.</param>
    /// <param name="inrDb">Its mean power on each antenna, over the noise's.</param>
    /// <param name="angleDegrees">Where it comes from, measured from broadside.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public Interferer(IIqSource source, double inrDb, double angleDegrees = 0, CancellationToken cancellation = default)
    {
        Require.That(source.Info.Channels == 1, $"The interferer has {source.Info.Channels} channels, but must have one.");
        Require.InRange("--inr-db", inrDb, -100, 100);
        Require.InRange("--interferer-angle-deg", angleDegrees, -90, 90);
        (_amplitude, _phaseStep) = (Math.Pow(10, inrDb / 20), ScattererChannel.PhaseStep(angleDegrees));
        _signal = new(source, "interferer", cancellation);
    }

    /// <inheritdoc/>
    public void Apply(SignalTile signal)
    {
        Span<float> samples = stackalloc float[2 * signal.Count];
        for (int filled = 0; filled < signal.Count;)
        {
            filled += _signal.Read((signal.Position + filled) % _signal.Length, samples[(2 * filled)..]);
        }

        Complex weight = _amplitude;
        for (int antenna = 0; antenna < signal.Antennas; antenna++, weight *= _phaseStep)
        {
            Span<float> real = signal.Real(antenna), imaginary = signal.Imaginary(antenna);
            (float cosine, float sine) = ((float)weight.Real, (float)weight.Imaginary);
            for (int vector = 0; vector < real.Length; vector++)
            {
                real[vector] += samples[2 * vector] * cosine - samples[2 * vector + 1] * sine;
                imaginary[vector] += samples[2 * vector] * sine + samples[2 * vector + 1] * cosine;
            }
        }
    }

    /// <inheritdoc/>
    public void Dispose() => _signal.Dispose();
}
