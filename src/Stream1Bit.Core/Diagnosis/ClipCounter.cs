using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Stream1Bit;

/// <summary>
/// Counts the I and Q values that a radio has clipped. They pile up at the largest and the smallest value, which also shows a
/// 12-bit converter in 16-bit words, and clipping in floats.
/// </summary>
/// <param name="fullScale">The magnitude at which a value counts even if it is alone.</param>
internal sealed class ClipCounter(float fullScale)
{
    /// <summary>A sound signal meets its own extreme a few times if it is looped.</summary>
    private const int FewestPiled = 12;

    /// <summary>It does so more often if it is only a few steps high, but stays under this share from one step RMS on.</summary>
    private const double LeastShare = 5e-4;

    private readonly Extreme _top = new(1, fullScale), _bottom = new(-1, fullScale);

    /// <summary>The values so far.</summary>
    public long Values { get; private set; }

    public long Clipped => _top.Clipped + _bottom.Clipped;

    public void Add(ReadOnlySpan<float> values)
    {
        (float least, float most) = Range(values);
        Values += values.Length;
        _top.Add(values, most, Values);
        _bottom.Add(values, -least, Values);
    }

    /// <summary>The range of 0 and the values that are not NaN. Every sample passes here, so both ends take one pass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (float Least, float Most) Range(ReadOnlySpan<float> values)
    {
        Vector<float> lows = default, highs = default;
        foreach (Vector<float> some in MemoryMarshal.Cast<float, Vector<float>>(values))
        {
            Vector<float> numbers = some & Vector.Equals<float>(some, some);
            lows = Vector.MinNative(lows, numbers);
            highs = Vector.MaxNative(highs, numbers);
        }

        (float least, float most) = (0, 0);
        for (int lane = 0; lane < Vector<float>.Count; lane++)
        {
            float last = lane < values.Length ? values[^(lane + 1)] : 0;
            least = float.MinNumber(least, float.MinNumber(lows[lane], last));
            most = float.MaxNumber(most, float.MaxNumber(highs[lane], last));
        }

        return (least, most);
    }

    private sealed class Extreme(int sign, float fullScale)
    {
        private float _magnitude;
        private long _count;
        private bool _isPile;

        public long Clipped => _isPile ? _count : 0;

        public void Add(ReadOnlySpan<float> values, float furthest, long seen)
        {
            if (furthest > _magnitude && float.IsFinite(furthest))
            {
                _magnitude = furthest;
                _count = 0;
                _isPile = furthest >= fullScale;
            }

            if (_magnitude > 0 && furthest >= _magnitude)
            {
                _count += values.Count(sign * _magnitude);
                _isPile |= _count >= Math.Max(FewestPiled, LeastShare * seen);
            }
        }
    }
}
