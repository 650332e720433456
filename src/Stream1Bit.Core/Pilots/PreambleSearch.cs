using System.Numerics;
using System.Numerics.Tensors;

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

    /// <summary>The statistic cannot exceed the number of products, so there must be well over the threshold.</summary>
    private const int FewestProducts = 64;

    private readonly int _period, _stride;

    /// <summary>The expected turns as (Re, Im) pairs, and the same times j.</summary>
    private readonly float[] _inPhase, _quadrature;

    public PreambleSearch(Preamble preamble, int rx)
    {
        (_period, _stride) = (preamble.Period, 2 * rx);
        int needed = _period + Math.Max(_period, FewestProducts);
        Require.That(
            preamble.Pilots >= needed,
            $"--pilots is {preamble.Pilots}, but finding blocks with no --channel needs at least {needed}, so they repeat.");
        Complex[] turns =
        [
            .. preamble.TimeTurns.Skip(_period).Zip(preamble.TimeTurns, (later, earlier) => later * Complex.Conjugate(earlier)),
        ];
        _inPhase = [.. turns.SelectMany(turn => new[] { (float)turn.Real, (float)turn.Imaginary })];
        _quadrature = [.. turns.SelectMany(turn => new[] { (float)-turn.Imaginary, (float)turn.Real })];
    }

    /// <summary>The first vector at which all the pilots of a block begin in <paramref name="samples"/>, or −1.</summary>
    public int Find(ReadOnlySpan<float> samples)
    {
        using var scratch = Scratch.Open();
        int count = Math.Max(0, samples.Length / _stride - _period), length = _inPhase.Length / 2;
        Span<float> products = scratch.Take<float>(2 * count);
        Span<double> energyBefore = scratch.Take<double>(count + 1);
        energyBefore[0] = 0;
        for (int t = 0; t < count; t++)
        {
            (float real, float imaginary) = Product(
                samples.Slice(t * _stride, _stride), samples.Slice((t + _period) * _stride, _stride));
            (products[2 * t], products[2 * t + 1]) = (real, imaginary);
            energyBefore[t + 1] = energyBefore[t] + real * real + imaginary * imaginary;
        }

        for (int start = 0; start + length <= count; start++)
        {
            ReadOnlySpan<float> window = products.Slice(2 * start, 2 * length);
            float real = TensorPrimitives.Dot(window, _inPhase), imaginary = TensorPrimitives.Dot(window, _quadrature);
            if (real * real + imaginary * imaginary > Threshold * (energyBefore[start + length] - energyBefore[start]) + 1e-3)
            {
                return start;
            }
        }

        return -1;
    }

    /// <summary>aᴴ b / (‖a‖ ‖b‖), or 0 for silence and NaN.</summary>
    private static (float Real, float Imaginary) Product(ReadOnlySpan<float> a, ReadOnlySpan<float> b)
    {
        float imaginary = 0;
        for (int i = 0; i < a.Length; i += 2)
        {
            imaginary += a[i] * b[i + 1] - a[i + 1] * b[i];
        }

        float norms = TensorPrimitives.Norm(a) * TensorPrimitives.Norm(b);
        return float.IsNormal(norms) ? (TensorPrimitives.Dot(a, b) / norms, imaginary / norms) : (0, 0);
    }
}
