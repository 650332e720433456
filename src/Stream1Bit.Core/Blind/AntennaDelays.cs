using System.Numerics;
using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>Finds by how much each antenna is late, from when it receives a preamble's known symbols.</summary>
/// <param name="known">What was sent.</param>
/// <param name="waveform">The pulses, or null for one sample per symbol.</param>
/// <param name="antennas">The receive antennas.</param>
internal sealed class AntennaDelays(KnownSymbols known, Waveform? waveform, int antennas)
{
    /// <summary>In samples, between any two antennas.</summary>
    public const int Longest = 256;

    /// <summary>The symbols by which a front end's count may be off the samples' own time.</summary>
    public const int TimingSlack = 16;

    /// <summary>A timing error of so many symbols leaves its interference 30 dB under the signal, so it is left alone.</summary>
    public const double Negligible = 0.02;

    private readonly double _ratio = waveform?.Ratio ?? 1;

    /// <summary>The trial times in each symbol.</summary>
    private readonly int _phases = waveform is null ? 1 : 8;

    /// <summary>
    /// Each antenna's delay in samples, against the largest group that is in step, or null if none is seen to differ.
    /// </summary>
    /// <param name="samples">Interleaved, and upright.</param>
    /// <param name="symbol">About where the known symbols begin on some antenna.</param>
    /// <param name="carrier">In cycles per sample.</param>
    public double[]? Measure(ReadOnlySpan<float> samples, int symbol, double carrier)
    {
        int reach = (int)(Longest / _ratio) + TimingSlack, times = 2 * reach * _phases;
        float[][] shares = Shares(Filter(samples, symbol - reach, times + Preamble.KnownVectors * _phases, carrier), times);
        Arrival?[] arrivals = Array.ConvertAll(shares, ArrivalIn);
        Arrival[] seen = [.. arrivals.OfType<Arrival>()];
        if (seen.Length == 0)
        {
            return null;
        }

        Arrival usual = seen.MaxBy(one => seen.Count(one.Coincides))!;

        // Antennas that arrive together are as a rule on one radio, so they share their measurements.
        double TimeOf(Arrival arrival) => seen.Where(arrival.Coincides).Sum(one => one.Time * one.Weight)
            / seen.Where(arrival.Coincides).Sum(one => one.Weight);
        double origin = TimeOf(usual);

        // An antenna in a null of the beam is too weak to search alone, but can choose among the others' times.
        double[] delays =
        [
            .. arrivals.Select((arrival, m) => arrival ?? seen.MaxBy(other => shares[m][other.Trial]) switch
            {
                { } likeliest when known.EvidenceOf(shares[m][likeliest.Trial]) > KnownSymbols.Margin => likeliest,
                _ => usual,
            })
            .Select(arrival => usual.Coincides(arrival) ? 0 : InSamples(TimeOf(arrival) - origin, arrival.Tolerance)),
        ];
        return delays.Any(delay => delay != 0) ? delays : null;
    }

    /// <summary>A delay is as a rule a whole number of samples, so it is taken for one if it can be.</summary>
    private double InSamples(double symbols, double tolerance)
    {
        double samples = symbols * _ratio;
        return Math.Abs(samples - Math.Round(samples)) <= tolerance * _ratio ? Math.Round(samples) : Math.Round(samples, 2);
    }

    private Arrival? ArrivalIn(float[] shares)
    {
        int peak = 1 + TensorPrimitives.IndexOfMax<float>(shares.AsSpan(1..^1));
        (double before, double share, double after) = (shares[peak - 1], shares[peak], shares[peak + 1]);
        if (known.EvidenceOf(share) < KnownSymbols.Convincing)
        {
            return null;
        }

        // The Cramér–Rao bound for these pulses is about 0.4/√(E/N₀) symbols, and the tolerance four times that.
        double vertex = waveform is null ? 0 : (after - before) / (2 * (2 * share - before - after) + 1e-9);
        double deviation = 0.4 * Math.Sqrt(Math.Max(0, 1 - share) / share / Preamble.KnownVectors);
        return new(peak, (peak + vertex) / _phases, Math.Max(Negligible, 4 * deviation));
    }

    /// <summary>[antenna][trial time]: the share of the energy from then on that the known symbols explain.</summary>
    private float[][] Shares(float[] filtered, int times)
    {
        int width = 2 * antennas, length = times * width;
        float[] energy = new float[length], explained = new float[length];
        float[] byReal = new float[length], byImaginary = new float[length];
        ReadOnlySpan<float> Later(int vectors) => filtered.AsSpan(vectors * _phases * width, length);
        for (int t = 0; t < Preamble.KnownVectors; t++)
        {
            TensorPrimitives.MultiplyAdd(Later(t), Later(t), energy, energy);
        }

        for (int stream = 0; stream < known.Basis.Rows; stream++)
        {
            Array.Clear(byReal);
            Array.Clear(byImaginary);
            for (int t = 0; t < Preamble.KnownVectors; t++)
            {
                Complex weight = known.Basis[stream, t];
                TensorPrimitives.MultiplyAdd(Later(t), (float)weight.Real, byReal, byReal);
                TensorPrimitives.MultiplyAdd(Later(t), (float)weight.Imaginary, byImaginary, byImaginary);
            }

            for (int i = 0; i < length; i += 2)
            {
                (float real, float imaginary) = (byReal[i] - byImaginary[i + 1], byReal[i + 1] + byImaginary[i]);
                explained[i] += real * real + imaginary * imaginary;
            }
        }

        float ShareAt(int i) => explained[i] / (energy[i] + energy[i + 1]) is var share && float.IsFinite(share) ? share : 0;
        return
        [
            .. Enumerable.Range(0, antennas)
                .Select(m => Enumerable.Range(0, times).Select(time => ShareAt(time * width + 2 * m)).ToArray()),
        ];
    }

    /// <summary>The matched filter's output at each trial time from a symbol on, without DC and carrier.</summary>
    private float[] Filter(ReadOnlySpan<float> samples, int symbol, int count, double carrier)
    {
        PolyphaseFilter? filter = waveform is null ? null : new(waveform, _ratio);
        int margin = filter?.Reach ?? 0, width = 2 * antennas;
        int first = (int)(symbol * _ratio) - margin, length = (int)(count * _ratio / _phases) + 2 * margin + 2;
        int from = Math.Max(0, first), to = Math.Min(first + length, samples.Length / width);
        var rows = new SampleRows(antennas, length);
        rows.Load(from - first, Oversampling.WithoutMean(samples[(from * width)..(to * width)], antennas));
        rows.Rotate(length, 0, -carrier);
        SampleRows filtered = filter is null ? rows : new(antennas, count);
        filter?.Apply(rows, margin, _ratio / _phases, count, filtered);
        float[] interleaved = new float[count * width];
        filtered.Store(interleaved);
        return interleaved;
    }

    /// <param name="Trial">The nearest trial time.</param>
    /// <param name="Time">In symbols.</param>
    /// <param name="Tolerance">How far that may be off.</param>
    private sealed record Arrival(int Trial, double Time, double Tolerance)
    {
        public double Weight => 1 / (Tolerance * Tolerance);

        public bool Coincides(Arrival other) => Math.Abs(Time - other.Time) <= double.Hypot(Tolerance, other.Tolerance);
    }
}
