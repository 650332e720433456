using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace Stream1Bit;

/// <summary>
/// A mid-rise quantiser on each rail. Its gain control sets each antenna's step to the one of least squared error for
/// Gaussian input of the given power. The output keeps the input's scale.
/// </summary>
public sealed class Adc
{
    internal const int MostBits = 16;

    private readonly int _bits;
    private readonly float[] _steps;

    /// <summary>Sets the gain for the expected |y|² of each antenna.</summary>
    public Adc(int bits, IEnumerable<double> antennaPowers)
    {
        Require.InRange("--adc-bits", bits, 1, MostBits);
        (_bits, _steps) = (bits, [.. antennaPowers.Select(power => (float)(BestSteps[bits - 1] * Math.Sqrt(power / 2)))]);
    }

    /// <summary>The slope of the output against a Gaussian input. It falls short of 1 by the relative squared error.</summary>
    internal double LinearGain => LinearGainOf(_bits);

    /// <summary>In units of the rail's RMS, for 1 bit and up.</summary>
    private static ReadOnlySpan<double> BestSteps =>
    [
        1.596, 0.9957, 0.5860, 0.3352, 0.1881, 0.1041, 0.05687, 0.03076,
        0.01650, 0.008785, 0.004650, 0.002448, 0.001284, 0.0006705, 0.0003491, 0.0001812,
    ];

    private static ReadOnlySpan<double> LinearGains => [0.6366, 0.8812, 0.9626, 0.9885, 0.9965, 0.9990];

    /// <summary>Δ, the distance between one antenna's levels.</summary>
    public double Step(int antenna) => _steps[antenna];

    /// <summary>Quantises in place, and returns how many rail samples were beyond full scale.</summary>
    public unsafe int Apply(SignalTile received)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(received.Antennas, _steps.Length);
        int clipped = 0;
        fixed (float* rails = received.Rails)
        {
            Simd.Run(new Kernel(this, rails, received.Count, &clipped));
        }

        return clipped;
    }

    /// <summary>The <see cref="LinearGain"/> of so many bits, or with null of full resolution.</summary>
    internal static double LinearGainOf(int? bits) => bits <= LinearGains.Length ? LinearGains[bits.Value - 1] : 1;

    /// <summary>
    /// The correlation of two Gaussian rails, up to 0.999, from that of their quantised values. For one bit this is the
    /// arcsine law, inverted.
    /// </summary>
    internal double InputCorrelation(double outputCorrelation)
    {
        const int Points = 600;
        const double Reach = 6;
        double[] thresholds =
            [.. Enumerable.Range(1, (1 << _bits) - 1).Select(i => (i - (1 << (_bits - 1))) * BestSteps[_bits - 1])];

        // Given the part that they share, the two outputs are independent and have the same mean.
        double Output(double correlation) => Enumerable.Range(0, Points).Sum(point =>
        {
            double shared = Reach * (2 * point + 1 - Points) / Points, spread = Math.Sqrt(2 * (1 - correlation));
            double mean = thresholds.Sum(at => SpecialFunctions.Erf((Math.Sqrt(correlation) * shared - at) / spread));
            return mean * mean * Math.Exp(-shared * shared / 2);
        });

        (double low, double high, double wanted) = (0, 0.999, outputCorrelation * Output(1));
        for (int step = 0; step < 16; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = Output(middle) < wanted ? (middle, high) : (low, middle);
        }

        return (low + high) / 2;
    }

    private readonly unsafe struct Kernel(Adc adc, float* rails, int count, int* clipped) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            TFloats half = TFloats.All(0.5f), fullScale = TFloats.All(1 << (adc._bits - 1)), top = fullScale - half;
            ulong inUse = count == 0 ? 0 : ulong.MaxValue >> (SignalTile.Width - count);
            for (int rail = 0; rail < 2 * adc._steps.Length; rail++)
            {
                float step = adc._steps[rail % adc._steps.Length];
                ulong beyond = 0;
                for (int vector = 0; vector < SignalTile.Width; vector += TFloats.Count)
                {
                    float* samples = rails + rail * SignalTile.Width + vector;
                    TFloats steps = TFloats.Load(samples) * TFloats.All(1 / step);
                    beyond |= (ulong)TFloats.LessBits(fullScale, TFloats.Abs(steps)) << vector;
                    TFloats level = TFloats.Max(TFloats.Min(TFloats.Floor(steps) + half, top), default(TFloats) - top);
                    TFloats.Store(level * TFloats.All(step), samples);
                }

                *clipped += BitOperations.PopCount(beyond & inUse);
            }
        }
    }
}
