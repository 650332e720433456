using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;

namespace Stream1Bit;

/// <summary>The level of the symbols that some interleaved vectors hold, over the one that the data should have.</summary>
internal delegate double LevelMeter(ReadOnlySpan<float> vectors);

/// <summary>
/// Undoes the steps of an AGC during one coherence interval, on all antennas or on some. A step of the received power is taken
/// for one of gain only if undoing it restores the symbols' level, which the end of the signal and an interferer's burst do not.
/// </summary>
internal sealed class GainFollower
{
    /// <summary>It should see so many vectors past a step. They give the new gain to about 0.1 dB.</summary>
    public const int LookAhead = 1024;

    /// <summary>The level of so many vectors at the start is the one to keep. More would let a slow ramp drag it along.</summary>
    public const int ReferenceVectors = 2048;

    /// <summary>In natural logarithms of power: how far a restored level may be off, and how far by chance alone.</summary>
    private const double MostError = 0.4, Chance = 0.05;

    /// <summary>An antenna whose step is within this many variances of the others', or of none, is taken to share it.</summary>
    private const double Shared = 10;

    private readonly int _antennas;
    private readonly PowerSteps _steps;
    private readonly LevelMeter _meter;
    private readonly double _lowestLevel, _leastFirstStep;

    /// <summary>The energy of a vector of data at level 1.</summary>
    private readonly double _dataEnergy;

    /// <summary>Each antenna's energy so far without the steps, and the vectors that it was summed over.</summary>
    private readonly double[] _energies;
    private long _vectors;

    /// <summary>From each position on, what each antenna's amplitude is divided by.</summary>
    private readonly List<(long Position, double[] Gains)> _changes = [];
    private long _examinedTo;

    /// <param name="known">A preamble's known vectors, which are like the data.</param>
    /// <param name="meter">Measures the symbols' level.</param>
    /// <param name="lowestLevel">A level under this cannot be told from the end of the signal.</param>
    /// <param name="leastFirstStep">How far the first data's level may be off without a step, as a natural logarithm.</param>
    public GainFollower(Excerpt known, LevelMeter meter, double lowestLevel, double leastFirstStep)
    {
        _antennas = known.Antennas;
        _meter = meter;
        _lowestLevel = lowestLevel;
        _leastFirstStep = leastFirstStep;
        _energies = new double[_antennas];
        double[] totals = known.ToMatrix().RowEnergies();
        _dataEnergy = totals.Mean() / meter(known.Samples);

        // The variance of 64 vectors is itself a fifth off, and is nearly 0 for strong QPSK.
        _steps = new(_antennas, 0.03 + 1.5 * totals.Variance() / Math.Pow(totals.Mean(), 2));
    }

    /// <summary>Whether the gain has stepped in this coherence interval.</summary>
    public bool HasStepped => _changes.Count > 0;

    /// <summary>Looks for steps before a position, and returns where the last new one is.</summary>
    /// <param name="position">That of the first vector.</param>
    /// <param name="vectors">Interleaved, and as they were received.</param>
    /// <param name="end">The position. The vectors after it serve to measure the steps.</param>
    public long? Examine(long position, ReadOnlySpan<float> vectors, long end)
    {
        long from = Math.Max(position, _examinedTo);
        if (from >= end)
        {
            return null;
        }

        _examinedTo = end;
        _changes.RemoveRange(0, Math.Max(0, _changes.FindLastIndex(change => change.Position <= position)));
        vectors = vectors[((int)(from - position) * 2 * _antennas)..];
        long? last = null;
        foreach (Plateau plateau in _steps.Find(vectors).TakeWhile(plateau => from + plateau.First < end))
        {
            int length = Math.Min(plateau.End - plateau.First, LookAhead);
            ReadOnlySpan<float> opening = vectors.Slice(plateau.First * 2 * _antennas, length * 2 * _antennas);
            if ((_vectors == 0 ? Begin(plateau, opening) : Follow(plateau, opening, end - from)) is { } gains)
            {
                last = from + plateau.First;
                _changes.Add((last.Value, gains));
            }
        }

        return last;
    }

    /// <summary>Forgets the steps from a position on, which turned out to be the next preamble's.</summary>
    public void CancelFrom(long position) => _changes.RemoveAll(change => change.Position >= position);

    /// <summary>Takes the steps out of interleaved vectors from a position on.</summary>
    public void Undo(long position, Span<float> vectors)
    {
        int width = 2 * _antennas;
        for (int i = _changes.Count - 1; i >= 0 && !vectors.IsEmpty; i--)
        {
            int first = (int)Math.Clamp(_changes[i].Position - position, 0, vectors.Length / width) * width;
            Divide(vectors[first..], _changes[i].Gains);
            vectors = vectors[..first];
        }
    }

    private static void Divide(Span<float> vectors, double[] gains)
    {
        Span<float> factors = stackalloc float[2 * gains.Length];
        for (int i = 0; i < factors.Length; i++)
        {
            factors[i] = (float)(1 / gains[i / 2]);
        }

        for (; !vectors.IsEmpty; vectors = vectors[factors.Length..])
        {
            TensorPrimitives.Multiply(vectors[..factors.Length], factors, vectors);
        }
    }

    /// <summary>Takes the first data as the reference. Returns its gains, if they stepped during the preamble.</summary>
    private double[]? Begin(Plateau plateau, ReadOnlySpan<float> opening)
    {
        double level = _meter(opening);
        if (!(level > _lowestLevel && Math.Abs(Math.Log(plateau.Powers[^1] / level / _dataEnergy)) < MostError))
        {
            return null;
        }

        double deviation = Math.Sqrt(_steps.VarianceOf(_antennas) / plateau.Measured);
        bool hasStepped = Math.Abs(Math.Log(level)) > _leastFirstStep + 4 * deviation;
        double[] gains = AllAt(hasStepped ? Math.Sqrt(level) : 1);
        Learn(plateau, gains, Math.Min(plateau.Measured, LookAhead));
        return hasStepped ? gains : null;
    }

    /// <summary>A later plateau's gains, if they have stepped. From <paramref name="end"/> on it will come again.</summary>
    private double[]? Follow(Plateau plateau, ReadOnlySpan<float> opening, long end)
    {
        double[] gains = HasStepped ? _changes[^1].Gains : AllAt(1);
        if (Stepped(plateau, gains) is not { } stepped)
        {
            Learn(plateau, gains, Math.Min(plateau.End, end) - plateau.First);
            return null;
        }

        double before = LevelWith(opening, gains), error = Math.Abs(Math.Log(LevelWith(opening, stepped)));
        return before > _lowestLevel && error < MostError && error < Math.Abs(Math.Log(before)) + Chance ? stepped : null;
    }

    private double[] AllAt(double gain) => [.. Enumerable.Repeat(gain, _antennas)];

    /// <summary>The gains that a plateau shows, or null if the present ones explain it.</summary>
    private double[]? Stepped(Plateau plateau, double[] gains)
    {
        double[] expected = [.. gains.Select((gain, m) => gain * gain * _energies[m] / _vectors)];
        double total = Math.Log(plateau.Powers[^1] / expected.Sum());

        // A dead antenna has no gain of its own.
        double[] steps =
            [.. plateau.Powers.Zip(expected, (now, before) => now * before > 0 ? Math.Log(now / before) : total)];
        double variance = 1.0 / _vectors + 1.0 / plateau.Measured;
        bool Exceeds(double step, double variances) => step * step > variances * variance;
        if (!Exceeds(total, PowerSteps.Significant * _steps.VarianceOf(_antennas))
            && !steps.Any(step => Exceeds(step, PowerSteps.Significant)))
        {
            return null;
        }

        bool isCommon = !steps.Any(step => Exceeds(step - total, Shared));
        return [.. gains.Zip(steps, (gain, step) => gain * Math.Exp((isCommon ? total : Exceeds(step, Shared) ? step : 0) / 2))];
    }

    private double LevelWith(ReadOnlySpan<float> vectors, double[] gains)
    {
        using var scratch = Scratch.Open();
        Span<float> levelled = scratch.Take<float>(vectors.Length);
        vectors.CopyTo(levelled);
        Divide(levelled, gains);
        return _meter(levelled);
    }

    private void Learn(Plateau plateau, double[] gains, long count)
    {
        count = Math.Min(count, ReferenceVectors - _vectors);
        _vectors += count;
        for (int m = 0; m < _antennas; m++)
        {
            _energies[m] += count * plateau.Powers[m] / (gains[m] * gains[m]);
        }
    }
}
