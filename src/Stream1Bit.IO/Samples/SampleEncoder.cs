using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Stream1Bit.IO;

/// <summary>Turns interleaved I and Q floats into stored complex samples. Integers are rounded and clipped.</summary>
internal sealed class SampleEncoder(SampleFormat format)
{
    /// <summary>The most floats to encode at once.</summary>
    public const int BlockValues = 1 << 15;

    private readonly bool _isNative = format == SampleFormat.Float32;
    private byte[]? _stored;
    private double _signalEnergy, _roundingEnergy;

    /// <summary>How many values did not fit, NaN included.</summary>
    public long Clipped { get; private set; }

    /// <summary>Whether rounding has added an error within 20 dB of the signal.</summary>
    public bool IsCoarse => _signalEnergy > 0 && _roundingEnergy > _signalEnergy / 100;

    /// <summary>The result is valid until the next call.</summary>
    public ReadOnlySpan<byte> Encode(ReadOnlySpan<float> values)
    {
        if (_isNative)
        {
            return MemoryMarshal.AsBytes(values);
        }

        _stored ??= new byte[BlockValues * sizeof(double)];
        Span<byte> stored = _stored.AsSpan(0, values.Length * format.Bits / 8);
        if (format.Kind != NumberKind.Float)
        {
            Quantize(values, _stored);
        }
        else if (format.Bits == 64)
        {
            TensorPrimitives.ConvertTruncating(values, stored.As<double>());
        }
        else
        {
            values.CopyTo(stored.As<float>());
        }

        if (format.BigEndian)
        {
            ByteOrder.Swap(stored, format.Bits);
        }

        return stored;
    }

    private void Quantize(ReadOnlySpan<float> values, Span<byte> stored)
    {
        double scale = format.FullScale;
        double zero = format.Zero;
        int width = format.Bits / 8;
        double lowest = format.Kind == NumberKind.Signed ? -scale : 0;
        double highest = lowest + 2 * scale - 1;
        (double signal, double rounding) = (_signalEnergy, _roundingEnergy);
        for (int index = 0; index < values.Length; index++)
        {
            double exact = values[index] * scale, level = Math.Round(exact + zero);
            if (level >= lowest && level <= highest)
            {
                (signal, rounding) = (signal + exact * exact, rounding + (level - zero - exact) * (level - zero - exact));
            }
            else
            {
                level = double.IsNaN(level) ? zero : Math.Clamp(level, lowest, highest);
                Clipped++;
            }

            // One store serves every width: the next value overwrites the bytes that are too many.
            MemoryMarshal.Write(stored[(index * width)..], (int)double.ConvertToIntegerNative<long>(level));
        }

        (_signalEnergy, _roundingEnergy) = (signal, rounding);
    }
}
