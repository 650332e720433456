using System.Numerics.Tensors;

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
        if (!values.IsEmpty)
        {
            Values += values.Length;
            _top.Add(values, TensorPrimitives.MaxNumber(values), Values);
            _bottom.Add(values, -TensorPrimitives.MinNumber(values), Values);
        }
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
