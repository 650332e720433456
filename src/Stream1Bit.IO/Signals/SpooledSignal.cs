using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>
/// A signal copied to a scratch file, so that its power is known before it is used and any thread can read any part
/// of it, in constant memory. Gaps are closed, and samples that are not finite become 0.
/// </summary>
internal sealed class SpooledSignal : IDisposable
{
    private readonly FileStream _file = TemporaryFile.Create();
    private readonly SafeFileHandle _handle;

    public SpooledSignal(IIqSource source, string role, CancellationToken cancellation)
    {
        float[] buffer = new float[Math.Max(2 * source.Info.Channels, 1 << 16)];
        double energy = 0;
        while (source.Read(buffer, cancellation) is { Count: > 0 } block)
        {
            Span<float> samples = buffer.AsSpan(0, 2 * block.Count * source.Info.Channels);
            foreach (ref float sample in samples)
            {
                sample = float.IsFinite(sample) ? sample : 0;
                energy += (double)sample * sample;
            }

            _file.Write(MemoryMarshal.AsBytes(samples));
            Length += samples.Length / 2;
        }

        _file.Flush();
        (_handle, Rms) = (_file.SafeFileHandle, Math.Sqrt(energy / Length));
        if (!(Rms > 1e-30))
        {
            Dispose();
            throw new InvalidInputException($"The {role} is empty or silent, so it cannot be scaled to a power.");
        }
    }

    /// <summary>The complex samples of all channels together.</summary>
    public long Length { get; }

    public double Rms { get; }

    /// <summary>Reads complex samples from <paramref name="index"/> on, at unit power, and returns how many there were.</summary>
    public int Read(long index, Span<float> destination)
    {
        Span<float> samples = destination[..(int)Math.Clamp(2 * (Length - index), 0, destination.Length)];
        for (Span<byte> rest = MemoryMarshal.AsBytes(samples); !rest.IsEmpty;)
        {
            int count = RandomAccess.Read(_handle, rest, (2 * index + samples.Length) * sizeof(float) - rest.Length);
            rest = count > 0 ? rest[count..] : throw new IOException("A scratch file was cut short.");
        }

        TensorPrimitives.Multiply(samples, (float)(1 / Rms), samples);
        return samples.Length / 2;
    }

    public void Dispose() => _file.Dispose();
}
