using System.Globalization;
using System.Numerics.Tensors;

namespace Stream1Bit.Pipeline;

/// <summary>
/// Keeps the strongest stretch of some samples, so that if they cannot be decoded it can say what signals they hold.
/// </summary>
internal sealed class OversamplingWatch(IqStreamInfo info, Waveform? given, double? offsetHz, bool isBlind)
{
    private const int MostFloats = 1 << 21, MostSamples = 1 << 16;

    private readonly Lock _gate = new();
    private float[] _filling = [], _strongest = [];
    private int _filled;
    private double _power;

    /// <summary>Whether it still takes samples.</summary>
    public bool IsWatching { get; private set; } = true;

    private int Width => 2 * info.Channels;

    private double? SampleRate => given?.SampleRate ?? info.SampleRate;

    /// <summary>The <see cref="Advice"/> on the start of a source whose symbol rate is unknown. It uses samples up.</summary>
    public static string? AdviceOn(IIqSource source, IqStreamInfo info, double? offsetHz, CancellationToken stopping)
    {
        // A file may open with a long silence. A live source is given a moment, since the run is going to fail anyway.
        long mostFloats = info.Samples is null ? 2L * MostFloats : 128L * MostFloats;
        var watch = new OversamplingWatch(info, given: null, offsetHz, isBlind: false);
        float[] buffer = new float[Math.Max(1 << 16, watch.Width)];
        long taken = 0;
        while (taken < mostFloats && source.TryRead(buffer, TimeSpan.FromSeconds(2), stopping) is { Count: > 0 } block)
        {
            watch.Take(buffer.AsSpan(0, block.Count * watch.Width));
            taken += block.Count * watch.Width;
        }

        return watch.Advice();
    }

    /// <summary>The shortest decimal within a relative tolerance.</summary>
    public static double Roundest(double value, double tolerance) => Enumerable.Range(1, 17)
        .Select(digits => double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture))
        .First(rounded => Math.Abs(rounded - value) <= tolerance * Math.Abs(value));

    /// <summary>A band's frequency, which the spectrum shows to a few hundredths of its width.</summary>
    public static string Hertz(double centre, double width) =>
        Math.Abs(centre) < 0.03 * width ? "0" : Text.Of($"{Roundest(centre, 0.03 * width / Math.Abs(centre))}");

    public void Take(ReadOnlySpan<float> samples)
    {
        lock (_gate)
        {
            while (IsWatching && !samples.IsEmpty)
            {
                _filling = _filling.Length > 0 ? _filling : new float[Math.Clamp(MostFloats / Width, 1, MostSamples) * Width];
                int count = Math.Min(samples.Length, _filling.Length - _filled);
                samples[..count].CopyTo(_filling.AsSpan(_filled));
                samples = samples[count..];
                _filled = (_filled + count) % _filling.Length;
                if (_filled == 0 && TensorPrimitives.SumOfSquares<float>(_filling) is var power && !(power < 1.1 * _power))
                {
                    (_strongest, _filling, _power) = (_filling, _strongest, float.IsFinite(power) ? power : 0);
                }
            }
        }
    }

    /// <summary>What has been taken is kept.</summary>
    public void Stop() => IsWatching = false;

    /// <summary>Sentences on the symbol rate and the signal's place, or null if nothing seems wrong with them.</summary>
    public string? Advice()
    {
        Oversampling? found;
        lock (_gate)
        {
            bool isLatestBetter = _strongest.Length == 0 || (_filled > _filling.Length / 8
                && TensorPrimitives.SumOfSquares<float>(_filling.AsSpan(0, _filled)) / _filled
                        > 1.1 * _power / _strongest.Length);
            ReadOnlySpan<float> best = isLatestBetter ? _filling.AsSpan(0, _filled) : _strongest;
            found = Oversampling.Find(best, info.Channels, near: offsetHz / SampleRate ?? 0);
        }

        if (found is not var (share, isSharp, bands))
        {
            return null;
        }

        if (Math.Abs(share * given?.Ratio - 1 ?? 1) < (isSharp ? 3e-4 : 0.15))
        {
            double searched = !isBlind ? Waveform.WidestOffset * share : offsetHz is null ? 1 : share / 2;
            return bands[0].DistanceFrom(offsetHz / SampleRate ?? 0) > searched ? Listed(bands) : null;
        }

        // The roundest rate that the clock's tracking can start from.
        double tolerance = isSharp ? 2.1e-4 : 0.05, ratio = Roundest(1 / share, tolerance);
        string rate = SampleRate * share is { } hertz
            ? Text.Of($"about {Roundest(hertz, tolerance)}")
            : Text.Of($"the sample rate over {ratio}");
        string advice = given is null
            ? Text.Of($"The samples are oversampled, at about {ratio} per symbol. Give --symbol-rate, {rate}, and --roll-off.")
            : Text.Of($"--symbol-rate is {given.SymbolRate}, but the samples show a symbol rate of {rate}.");
        return bands.Length > 1 && SampleRate is not null ? $"{advice} That is the nearest signal's. {Listed(bands)}" : advice;
    }

    private string Listed(Band[] bands)
    {
        const int MostListed = 6;
        double rate = SampleRate!.Value;
        IEnumerable<string> signals = bands.Take(MostListed).Select(band => Text.Of(
            $"one {Roundest(band.Width * rate, 0.05)} Hz wide at {Hertz(band.Centre * rate, band.Width * rate)} Hz"));
        return $"The signals in the band are: {string.Join("; ", signals)}. --offset-hz says where the link's is.";
    }
}
