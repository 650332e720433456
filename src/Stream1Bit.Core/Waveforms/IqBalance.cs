using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// Measures and removes each antenna's DC and IQ imbalance. Where the samples are x + ε x* + d, d is their mean, and about that
/// mean ε is E x² / 2 E|x|², because signal and noise are circular.
/// </summary>
internal sealed unsafe class IqBalance(int antennas)
{
    /// <summary>What each stretch keeps of those before it: some thousand are remembered.</summary>
    private const double Memory = 0.999;

    /// <summary>A larger image than this is no radio's, but a signal that is not circular.</summary>
    private const double MostImage = 0.2;

    private readonly int _stride = SampleRows.StrideOf(antennas);
    private readonly (Complex Mean, Complex Square, double Power)[] _sums = new (Complex, Complex, double)[antennas];

    /// <summary>Three rows each: the sums of x, of x² and of I Q; and d, what multiplies x, and what its swapped pairs.</summary>
    private readonly SampleRows _moments = new(antennas, 3), _correction = new(antennas, 3);
    private double _weight, _symbols;

    /// <summary>The mean of |d|² over the antennas.</summary>
    public double DcPower { get; private set; }

    /// <summary>The mean of |ε|².</summary>
    public double ImagePower { get; private set; }

    /// <summary>Takes a stretch. Each counts by the inverse of its power, so that a spike does no harm.</summary>
    public void Measure(SampleRing ring, long from, long to, double symbols)
    {
        Simd.Run(new Moments(ring.Stretch(from, to), ring.Width, (int)(to - from), _moments));
        double total = 0;
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            total += MomentsOf(antenna, to - from).Power;
        }

        if (total > 0)
        {
            (_weight, _symbols) = (Memory * _weight + 1 / total, Memory * _symbols + symbols);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                (var sum, var now) = (_sums[antenna], MomentsOf(antenna, to - from));
                _sums[antenna] = (Memory * sum.Mean + now.Mean / total, Memory * sum.Square + now.Square / total,
                    Memory * sum.Power + now.Power / total);
            }
        }
    }

    /// <summary>Brings the correction up to date. The part of the images that chance explains is left alone.</summary>
    public void Update()
    {
        (DcPower, ImagePower) = (0, 0);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            DcPower += Math.Pow(Dc(antenna).Magnitude, 2) / antennas;
            ImagePower += Math.Pow(Image(antenna).Magnitude, 2) / antennas;
        }

        double trust = ImagePower > 0 ? Math.Max(0, 1 - 1 / (2 * _symbols * ImagePower)) : 0;
        Span<float> dc = _correction.Rows(0, 1), straight = _correction.Rows(1, 1), crossed = _correction.Rows(2, 1);
        for (int antenna = 0, i = 0, q = 1; antenna < antennas; antenna++, i += 2, q += 2)
        {
            Complex image = trust * Image(antenna);
            (dc[i], dc[q]) = ((float)Dc(antenna).Real, (float)Dc(antenna).Imaginary);
            (straight[i], straight[q]) = ((float)(1 - image.Real), (float)(1 + image.Real));
            crossed[i] = crossed[q] = (float)-image.Imaginary;
        }
    }

    /// <summary>
    /// Writes (x − d) − ε (x − d)* for a stretch, from one of the rows on, with row i turned by i × some cycles.
    /// </summary>
    public void Correct(SampleRing ring, long from, long to, SampleRows rows, int firstRow, double cyclesPerRow)
    {
        (Complex start, Complex step) = (Phasor.Of(firstRow * cyclesPerRow), Phasor.Of(cyclesPerRow));
        fixed (float* corrected = rows.Rows(firstRow, (int)(to - from)))
        {
            Simd.Run(new Correction(ring.Stretch(from, to), ring.Width, (int)(to - from), _correction, corrected, start, step));
        }
    }

    private Complex Dc(int antenna) => _weight > 0 ? _sums[antenna].Mean / _weight : 0;

    private Complex Image(int antenna)
    {
        Complex image = _sums[antenna].Power > 0 ? _sums[antenna].Square / (2 * _sums[antenna].Power) : 0;
        return image.Magnitude <= MostImage ? image : 0;
    }

    private (Complex Mean, Complex Square, double Power) MomentsOf(int antenna, double count)
    {
        float* sums = _moments.First + 2 * antenna;
        (double i, double q) = (sums[0] / count, sums[1] / count);
        (double ii, double qq) = (sums[_stride] / count - i * i, sums[_stride + 1] / count - q * q);

        // What is left of a constant is rounding error.
        return (new(i, q), new(ii - qq, 2 * (sums[2 * _stride] / count - i * q)), Math.Max(ii + qq, 1e-4 * (i * i + q * q)));
    }

    private readonly struct Moments(float* first, int width, int count, SampleRows sums) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            for (int column = 0; column < width; column += TFloats.Count)
            {
                TFloats sum = default, squares = default, products = default;
                for (float* at = first + column, end = at + count * width; at < end; at += width)
                {
                    TFloats x = TFloats.Load(at);
                    (sum, squares) = (sum + x, TFloats.MultiplyAdd(x, x, squares));
                    products = TFloats.MultiplyAdd(x, TFloats.SwapPairs(x), products);
                }

                TFloats.Store(sum, sums.First + column);
                TFloats.Store(squares, sums.First + sums.Stride + column);
                TFloats.Store(products, sums.First + 2 * sums.Stride + column);
            }
        }
    }

    private readonly struct Correction(
        float* first, int width, int count, SampleRows terms, float* corrected, Complex start, Complex step) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            (nint stride, nint columns, TFloats signs, Complex rotation) = (terms.Stride, width, Phasor.Signs<TFloats>(), start);
            float* dc = terms.First, straight = dc + stride, crossed = straight + stride, to = corrected;
            for (float* row = first, end = row + count * columns; row < end; row += columns, to += stride, rotation *= step)
            {
                TFloats cosine = TFloats.All((float)rotation.Real), sine = TFloats.All((float)rotation.Imaginary) * signs;
                for (nint column = 0; column < columns; column += TFloats.Count)
                {
                    TFloats x = TFloats.Load(row + column) - TFloats.Load(dc + column);
                    x = TFloats.MultiplyAdd(
                        x, TFloats.Load(straight + column), TFloats.SwapPairs(x) * TFloats.Load(crossed + column));
                    TFloats.Store(TFloats.MultiplyAdd(x, cosine, TFloats.SwapPairs(x) * sine), to + column);
                }
            }
        }
    }
}
