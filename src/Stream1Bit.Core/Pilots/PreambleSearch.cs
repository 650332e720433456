using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// Finds where a block starts, knowing neither channel, gain nor carrier. Pilots one period apart differ by a known
/// quarter turn, so the normalised products y(t)ᴴ y(t + P) are correlated with those turns.
/// </summary>
internal sealed class PreambleSearch
{
    /// <summary>
    /// Away from a preamble the statistic is exponential with mean 1: a false start once in e³⁰ ≈ 10¹³ vectors.
    /// </summary>
    private const float Threshold = 30;

    private readonly int _period, _width;
    private readonly Leveller? _leveller;

    /// <summary>The expected turns: each is 1, j, −1 or −j.</summary>
    private readonly Complex[] _rotations;

    /// <param name="preamble">What to look for.</param>
    /// <param name="expectsInterference">Whether loud directions are to be turned down first.</param>
    public PreambleSearch(Preamble preamble, bool expectsInterference)
    {
        (_period, Pilots, _width) = (preamble.Period, preamble.Pilots, 2 * preamble.Sounding.Rx);
        _leveller = expectsInterference ? new(preamble.Sounding.Rx) : null;

        // The statistic cannot exceed the number of products, so there must be well over the threshold.
        int needed = preamble.Sounding.FewestToFind;
        Require.That(
            preamble.Pilots >= needed,
            $"--pilots is {preamble.Pilots}, but finding blocks with no --channel needs at least {needed}, so they repeat.");
        _rotations =
        [
            .. preamble.TimeScrambling.Skip(_period).Zip(preamble.TimeScrambling, (later, earlier) => later * Complex.Conjugate(earlier)),
        ];
    }

    public int Pilots { get; }

    /// <summary>The first vector at which all the pilots of a block begin in <paramref name="samples"/>, or −1.</summary>
    public int Find(ReadOnlySpan<float> samples) => Find(samples, mayBeInverted: false)?.Start ?? -1;

    /// <summary>The same for samples that may have been conjugated.</summary>
    public (int Start, bool IsInverted)? FindEitherWayUp(ReadOnlySpan<float> samples) => Find(samples, mayBeInverted: true);

    private (int Start, bool IsInverted)? Find(ReadOnlySpan<float> samples, bool mayBeInverted)
    {
        int starts = samples.Length / _width - Pilots + 1, together = _leveller is null ? 2 * Pilots : Pilots / 2;
        for (int first = 0; first < starts; first += together)
        {
            int count = Math.Min(together, starts - first);
            if (FindAmong(count, samples.Slice(first * _width, (count - 1 + Pilots) * _width), mayBeInverted) is { } found)
            {
                return found with { Start = first + found.Start };
            }
        }

        return null;
    }

    private unsafe (int Start, bool IsInverted)? FindAmong(int starts, ReadOnlySpan<float> samples, bool mayBeInverted)
    {
        using var scratch = Scratch.Open();
        int vectors = samples.Length / _width, stride = Gemm.PaddedColumns<float>(_width), length = Pilots - _period;
        Span<float> rows = scratch.Take<float>(vectors * stride), products = scratch.Take<float>(2 * (vectors - _period));
        if (_leveller is not null)
        {
            // These vectors are pilots wherever among the starts the block begins. Data would have its own modes turned down.
            _leveller.Learn(samples[((starts - 1) * _width)..(Pilots * _width)]);
            _leveller.Apply(samples, rows);
        }
        else
        {
            rows.Clear();
            for (int t = 0; t < vectors; t++)
            {
                samples.Slice(t * _width, _width).CopyTo(rows[(t * stride)..]);
            }
        }

        fixed (float* first = rows, results = products)
        {
            Simd.Run(new Products(first, stride, vectors - _period, _period, results));
        }

        // With a and b the sums over the real and the imaginary turns, the correlation is a − j b, or a + j b if inverted.
        Span<float> a = scratch.Take<float>(2 * starts), b = scratch.Take<float>(2 * starts);
        a.Clear();
        b.Clear();
        for (int t = 0; t < length; t++)
        {
            Span<float> sums = _rotations[t].Imaginary == 0 ? a : b;
            float sign = (float)(_rotations[t].Real + _rotations[t].Imaginary);
            TensorPrimitives.MultiplyAdd(products.Slice(2 * t, 2 * starts), sign, sums, sums);
        }

        double energy = TensorPrimitives.SumOfSquares<float>(products[..(2 * length)]);
        for (int start = 0, i = 0, q = 1; start < starts; start++, i += 2, q += 2)
        {
            ReadOnlySpan<float> window = products.Slice(2 * start, 2 * length);
            energy += start == 0 ? 0 : window[^1] * window[^1] + window[^2] * window[^2];
            float upright = new Vector2(a[i] + b[q], a[q] - b[i]).LengthSquared();
            float inverted = mayBeInverted ? new Vector2(a[i] - b[q], a[q] + b[i]).LengthSquared() : 0;
            if (Math.Max(upright, inverted) > Threshold * energy + 1e-3)
            {
                return (start, inverted > upright);
            }

            energy -= window[0] * window[0] + window[1] * window[1];
        }

        return null;
    }

    /// <summary>aᴴ b / (‖a‖ ‖b‖) for each row a and the row b a period later, or 0 for silence and NaN.</summary>
    private readonly unsafe struct Products(float* rows, int stride, int count, int period, float* results) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            TFloats signs = Phasor.Signs<TFloats>();
            for (int t = 0; t < count; t++)
            {
                TFloats real = default, imaginary = default, early = default, late = default;
                for (float* at = rows + t * stride, end = at + stride; at < end; at += TFloats.Count)
                {
                    TFloats a = TFloats.Load(at), b = TFloats.Load(at + period * stride);
                    (real, imaginary) =
                        (TFloats.MultiplyAdd(a, b, real), TFloats.MultiplyAdd(TFloats.SwapPairs(a), b, imaginary));
                    (early, late) = (TFloats.MultiplyAdd(a, a, early), TFloats.MultiplyAdd(b, b, late));
                }

                float norms = MathF.Sqrt(TFloats.Sum(early)) * MathF.Sqrt(TFloats.Sum(late));
                (results[2 * t], results[2 * t + 1]) =
                    float.IsNormal(norms) ? (TFloats.Sum(real) / norms, TFloats.Sum(imaginary * signs) / norms) : (0, 0);
            }
        }
    }
}
