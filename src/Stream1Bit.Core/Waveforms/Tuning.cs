using System.Numerics.Tensors;
using MathNet.Numerics;

namespace Stream1Bit;

/// <summary>How a signal lies in a capture.</summary>
/// <param name="Centre">The frequency that the matched filter is centred on, in cycles per sample of the capture.</param>
/// <param name="IsInverted">Whether the spectrum is mirrored, as it is when I and Q are swapped.</param>
/// <param name="Delays">By how many samples each antenna is late, or null if they are in step.</param>
internal sealed record Tuning(double Centre, bool IsInverted = false, double[]? Delays = null)
{
    /// <summary>Half the taps of a fractional delay. Under a Hann window they pass 85% of the band.</summary>
    private const int HalfTaps = 16;

    /// <summary>Whether <see cref="Apply"/> would only copy.</summary>
    public bool LeavesSamples => !IsInverted && Delays is null;

    /// <summary>Where the centre is once the spectrum is upright.</summary>
    public double UprightCentre => IsInverted ? -Centre : Centre;

    /// <summary>The samples on either side of one that <see cref="Apply"/> reads for it.</summary>
    public int Reach => Delays is null ? 0 : (int)Math.Ceiling(Delays.Max(Math.Abs)) + HalfTaps;

    /// <summary>
    /// Gives interleaved samples from row <paramref name="first"/> on, upright and in step. Beyond their ends they are 0.
    /// </summary>
    public void Apply(ReadOnlySpan<float> samples, int antennas, int first, Span<float> destination)
    {
        if (Delays is null)
        {
            samples.Slice(first * 2 * antennas, destination.Length).CopyTo(destination);
        }

        for (int antenna = 0; antenna < Delays?.Length; antenna++)
        {
            Advance(samples, antenna, first + Delays[antenna], destination);
        }

        for (int q = 1; IsInverted && q < destination.Length; q += 2)
        {
            destination[q] = -destination[q];
        }
    }

    /// <summary>Gives one antenna's samples from a time on, which may lie between two of them.</summary>
    private void Advance(ReadOnlySpan<float> samples, int antenna, double time, Span<float> destination)
    {
        int width = 2 * Delays!.Length, count = destination.Length / width, whole = (int)Math.Floor(time);
        using var scratch = Scratch.Open();
        Span<float> own = scratch.Take<float>(2 * (count + 2 * HalfTaps));
        for (int i = 0, at = (whole - HalfTaps) * width + 2 * antenna; i < own.Length; i += 2, at += width)
        {
            (own[i], own[i + 1]) = (uint)at < samples.Length ? (samples[at], samples[at + 1]) : (0, 0);
        }

        Span<float> moved = own.Slice(2 * HalfTaps, 2 * count);
        if (time != whole)
        {
            moved = scratch.Take<float>(2 * count);
            moved.Clear();
            for (int tap = 1; tap <= 2 * HalfTaps; tap++)
            {
                double distance = tap - HalfTaps - (time - whole);
                float weight = (float)(Trig.Sinc(distance) * (1 + double.CosPi(distance / HalfTaps)) / 2);
                TensorPrimitives.MultiplyAdd(own.Slice(2 * tap, 2 * count), weight, moved, moved);
            }
        }

        for (int i = 0, at = 2 * antenna; i < moved.Length; i += 2, at += width)
        {
            (destination[at], destination[at + 1]) = (moved[i], moved[i + 1]);
        }
    }
}
