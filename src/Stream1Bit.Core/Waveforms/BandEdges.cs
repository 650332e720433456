using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>What one stretch of samples says of their timing and carrier, over their power at the band's edges.</summary>
/// <param name="Line">The symbol-rate line. Its phase is minus the timing's, in cycles.</param>
/// <param name="Tilt">The same, weighted by how far from the edges' nominal places it arose.</param>
internal readonly record struct EdgeReading(Complex Line, Complex Tilt);

/// <summary>
/// The two roll-offs of the band hold the same signal, a symbol rate apart. Their product, summed over the antennas, is a line
/// whose phase is the timing, whatever the data and the carrier. Noise and interference add nothing to it on average.
/// </summary>
internal sealed unsafe class BandEdges
{
    private readonly double _ratio, _offsetPerTilt;
    private readonly int _hop;

    /// <summary>A window times the cosine and the sine of half the symbol rate, from the middle outwards.</summary>
    private readonly float[] _even, _odd;

    public BandEdges(Waveform waveform)
    {
        // Wide enough for a roll-off that is as far off the carrier as it may be.
        double windowSymbols = 2 / (0.65 * waveform.RollOff + 0.07), half = windowSymbols * waveform.Ratio / 2;
        (_ratio, Reach, _hop) = (waveform.Ratio, (int)half, Math.Max(1, (int)(half / 2)));
        double[] window =
            [.. Enumerable.Range(0, Reach + 1).Select(k => (k == 0 ? 0.5 : 1) * (1 + double.CosPi(k / half)) / half)];

        // DC must not pass.
        double leak = window.Select((weight, k) => weight * double.CosPi(k / _ratio)).Sum() / window.Sum();
        _even = [.. window.Select((weight, k) => (float)(weight * (double.CosPi(k / _ratio) - leak)))];
        _odd = [.. window.Select((weight, k) => (float)(weight * double.SinPi(k / _ratio)))];
        _offsetPerTilt = Waveform.WidestOffset / TiltAt(Waveform.WidestOffset, waveform.RollOff, window);
    }

    /// <summary>A stretch is read with so many samples more on each side, and one hop.</summary>
    public int Margin => Reach + _hop;

    private int Reach { get; }

    /// <summary>The carrier offset in cycles a symbol, from the ratio of the summed tilt to the summed line.</summary>
    public double OffsetOf(double tilt) => Math.Clamp(tilt * _offsetPerTilt, -Waveform.WidestOffset, Waveform.WidestOffset);

    /// <summary>Reads the samples between two positions, the first of which is at a time in symbols.</summary>
    /// <param name="ring">The samples.</param>
    /// <param name="from">The first position.</param>
    /// <param name="to">The end.</param>
    /// <param name="time">That of the first position.</param>
    /// <param name="centred">Copies samples between two positions with their band moved to 0, unless it is there.</param>
    public EdgeReading Read(SampleRing ring, long from, long to, double time, Func<long, long, SampleRows>? centred)
    {
        // The hops run on from stretch to stretch, so that what the data adds at one end is taken away at the next.
        long first = Math.Max(from, ring.Start + Margin);
        first += (_hop - (first - ring.Start) % _hop) % _hop;
        int hops = (int)((Math.Min(to, ring.End - Reach) - first + _hop - 1) / _hop);
        if (hops <= 0)
        {
            return default;
        }

        long end = first + (hops - 1) * _hop + Reach + 1;
        SampleRows? moved = centred?.Invoke(first - Margin, end);
        int width = moved?.Stride ?? ring.Width;
        float* middle = (moved is null ? ring.Stretch(first - Margin, end) : moved.First) + Reach * width;
        double* sums = stackalloc double[5];
        Complex start = Phasor.Of(-time - (first - from) / _ratio);
        Simd.Run(new Kernel(this, middle, width, hops, start, sums));
        return sums[4] > 0 && double.IsFinite(sums[4])
            ? new(new Complex(sums[0], sums[1]) / sums[4], new Complex(sums[2], sums[3]) * Phasor.Of(_hop / _ratio / 2) / sums[4])
            : default;
    }

    /// <summary>The mean of sin(2π ν h) over the line's sources, at ν from the edge, for a hop of h symbols.</summary>
    private double TiltAt(double offset, double rollOff, double[] window)
    {
        const int Points = 32;
        (double tilt, double line) = (0, 0);
        for (int i = 0; i < Points; i++)
        {
            double within = (i + 0.5) / Points - 0.5, frequency = offset + within * rollOff;
            double gain = window.Select((weight, k) => weight * double.CosPi(2 * frequency * k / _ratio)).Sum();
            double source = double.CosPi(within) * gain * gain;
            (tilt, line) = (tilt + source * double.SinPi(2 * frequency * _hop / _ratio), line + source);
        }

        return tilt / line;
    }

    /// <summary>
    /// With a and b the even and the odd filter's outputs, the edges are u = a − j b and v = a + j b. The line is Σ u v*, and the
    /// tilt Σ (u v′* − u′ v*) / 2j, where ′ is the hop before. Both are brought down from the symbol rate to 0.
    /// </summary>
    private readonly struct Kernel(BandEdges edges, float* middle, int width, int hops, Complex start, double* sums) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            new Span<double>(sums, 5).Clear();
            Complex step = Phasor.Of(-edges._hop / edges._ratio);
            for (int column = 0; column < width; column += TFloats.Count)
            {
                TFloats lineRe = default, lineIm = default, tiltRe = default, tiltIm = default, power = default;
                float* at = middle + column;
                Filter(at, out TFloats a, out TFloats b);
                Complex rotation = start;
                for (int hop = 0; hop < hops; hop++, rotation *= step)
                {
                    (TFloats aBefore, TFloats bBefore) = (TFloats.SwapPairs(a), TFloats.SwapPairs(b));
                    Filter(at += edges._hop * width, out a, out b);
                    TFloats cosine = TFloats.All((float)rotation.Real), sine = TFloats.All((float)rotation.Imaginary);
                    TFloats real = a * a - b * b, minusImaginary = (a + a) * b;
                    lineRe += TFloats.MultiplyAdd(real, cosine, minusImaginary * sine);
                    lineIm += real * sine - minusImaginary * cosine;
                    (real, minusImaginary) = (a * aBefore - b * bBefore, TFloats.MultiplyAdd(a, bBefore, b * aBefore));
                    tiltRe += TFloats.MultiplyAdd(real, cosine, minusImaginary * sine);
                    tiltIm += real * sine - minusImaginary * cosine;
                    power += TFloats.MultiplyAdd(a, a, b * b);
                }

                // Lanes past the end of a row hold the next one.
                TFloats kept = TFloats.IfLess(TFloats.Indices, TFloats.All(width - column), TFloats.All(1), default);
                TFloats signs = kept * Phasor.Signs<TFloats>();
                (sums[0], sums[1]) = (sums[0] + TFloats.Sum(lineRe * kept), sums[1] + TFloats.Sum(lineIm * kept));
                (sums[2], sums[3]) = (sums[2] + TFloats.Sum(tiltRe * signs), sums[3] + TFloats.Sum(tiltIm * signs));
                sums[4] += TFloats.Sum(power * kept);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Filter<TFloats>(float* at, out TFloats a, out TFloats b)
            where TFloats : unmanaged, ILanes<TFloats, float>
        {
            (float[] even, float[] odd) = (edges._even, edges._odd);
            (a, b) = (default, default);
            float* before = at;
            for (int k = 0; k < even.Length; k++, at += width, before -= width)
            {
                TFloats late = TFloats.Load(at), early = TFloats.Load(before);
                a = TFloats.MultiplyAdd(TFloats.All(even[k]), late + early, a);
                b = TFloats.MultiplyAdd(TFloats.All(odd[k]), late - early, b);
            }
        }
    }
}
