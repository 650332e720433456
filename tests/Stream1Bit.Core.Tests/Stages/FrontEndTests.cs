using System.Numerics;
using System.Numerics.Tensors;
using CsCheck;

namespace Stream1Bit.Core.Tests;

public sealed class FrontEndTests
{
    [Fact]
    public void The_filter_is_the_plain_sum_of_pulses() =>
        Gen.Select(Gen.Int[1, 19], Gen.Double[0.1, 1], Gen.Double[1, 9], Gen.Int[1, 9]).Holds((antennas, rollOff, ratio, count) =>
        {
            var waveform = new Waveform(1, ratio, rollOff);
            var filter = new PolyphaseFilter(waveform, ratio);
            (int rows, double time, int width) =
                (2 * filter.Reach + (int)(count * ratio) + 2, filter.Reach + rollOff / 2, 2 * antennas);
            (float[] samples, float[] found) = (White(rows, antennas), new float[count * width]);
            SampleRows input = new(antennas, rows), output = new(antennas, count);
            input.Load(0, samples);
            filter.Apply(input, time, ratio, count, output);
            output.Store(found);
            for (int i = 0; i < found.Length; i++)
            {
                double expected = Enumerable.Range(0, rows)
                    .Sum(row => samples[row * width + i % width] * waveform.Pulse((row - time) / ratio - i / width) / ratio);

                // Times are rounded to 1/256 of a symbol, and the pulse's ends are cut.
                Expect.Near(expected, found[i], 0.03);
            }
        });

    [Theory]
    [InlineData(0.1, 1.25, 0)]
    [InlineData(0.25, 2.4, 0)]
    [InlineData(1, 64, 0)]
    [InlineData(0.35, 3.7, (1L << 42) + 5)]
    public void Shaped_vectors_come_back_with_their_positions(double rollOff, double ratio, long start)
    {
        var waveform = new Waveform(1, ratio, rollOff);
        (float[] sent, List<float> samples, long? first) = (White(1500, 3), [], null);
        var shaper = new PulseShaper(waveform, 3);
        SampleTaker take = (position, part) =>
        {
            Assert.Equal((first ??= position) + samples.Count / 6, position);
            samples.AddRange(part);
        };
        shaper.Write(start, sent.AsSpan(0, 600), take);
        shaper.Write(start + 100, sent.AsSpan(600), take);
        shaper.Complete(take);

        (long position, float[] received) = Receive(new(waveform, 3, FrontEndTask.Replay), [.. samples], 3, first!.Value);
        Assert.Equal((start, sent.Length), (position, received.Length));
        Assert.InRange(ErrorDb(sent, received), -90, -40);
    }

    [Theory]
    [InlineData(0.1, 1.25, 200, 0.05, 0)]
    [InlineData(0.25, 2.4, -200, -0.05, 3L << 40)]
    [InlineData(1, 2, 80, 0.02, 0)]
    [InlineData(0.5, 19.3, -30, -0.031, 1L << 47)]
    public void A_radios_faults_are_found_and_removed(double rollOff, double ratio, double ppm, double offset, long start)
    {
        const int Antennas = 5, Vectors = 16_000;
        var radio = new Radio(new(1, ratio, rollOff)) { ClockPpm = ppm, Offset = offset, Noise = 0, Dc = 3, Image = 0.056 };
        float[] sent = White(Vectors, Antennas);
        var frontEnd = new FrontEnd(radio.Waveform, Antennas, FrontEndTask.Search);
        float[] received = Receive(frontEnd, radio.Record(sent, Antennas), Antennas, start).Vectors;

        // The front end leaves the carrier in, and counts the symbols from wherever it began.
        double ErrorAt(int delay)
        {
            Complex At(float[] rails, int i) => new(rails[2 * i], rails[2 * i + 1]);
            Complex agreement = Enumerable.Range(0, Vectors * Antennas)
                .Select(i =>
                    At(received, i + delay * Antennas) * Phasor.Of(-offset * (i / Antennas)) * Complex.Conjugate(At(sent, i)))
                .Aggregate(Complex.Add);
            double energy = TensorPrimitives.SumOfSquares<float>(received.AsSpan(delay * 2 * Antennas, sent.Length));
            return 10 * Math.Log10(1 - Math.Pow(agreement.Magnitude, 2) / energy / TensorPrimitives.SumOfSquares<float>(sent));
        }

        Assert.InRange(Enumerable.Range(39, 4).Min(ErrorAt), -90, -26);
        Expect.Near(ppm, frontEnd.Readings.Drift!.Value * 1e6, 3);
        Expect.Near(9, frontEnd.Readings.DcPower!.Value, 0.2);
        Expect.Near(0.056, Math.Sqrt(frontEnd.Readings.ImagePower!.Value), 0.01);
    }

    [Theory]
    [InlineData(0.1, 1.25)]
    [InlineData(0.25, 2.4)]
    [InlineData(0.8, 31.7)]
    public void The_symbol_rate_shows_in_oversampled_samples_alone(double rollOff, double ratio)
    {
        float[] vectors = White((int)(60_000 / ratio), 4);
        Oversampling? found = Oversampling.Find(new Radio(new(1, ratio, rollOff)) { Noise = 0.2, Dc = 2 }.Record(vectors, 4), 4);
        Expect.Near(1, ratio * found!.Value.SymbolsPerSample, found.Value.IsSharp ? 3e-4 : 0.1);
        Assert.Null(Oversampling.Find(White(60_000, 4), 4));
    }

    [Fact]
    public void A_tuning_delays_each_antenna_as_the_plain_formula_does() =>
        Gen.Select(Gen.Double[-40, 40].Array[1, 5], Gen.Double[-0.4, 0.4], Gen.Bool).Holds((delays, frequency, isInverted) =>
        {
            delays[0] = Math.Round(delays[0]);
            int antennas = delays.Length;
            float[] samples = [.. Enumerable.Range(0, 200 * antennas)
                .Select(i => Phasor.Of(frequency * (i / antennas))).SelectMany(x => new[] { (float)x.Real, (float)x.Imaginary })];
            float[] found = new float[2 * 7 * antennas];
            new Tuning(0, isInverted, delays).Apply(samples, antennas, 90, found);
            for (int i = 0; i < 7 * antennas; i++)
            {
                Complex expected = Phasor.Of((isInverted ? -frequency : frequency) * (90 + i / antennas + delays[i % antennas]));
                Expect.Near(0, (new Complex(found[2 * i], found[2 * i + 1]) - expected).Magnitude, 0.01);
            }
        });

    [Fact]
    public void Clipped_values_are_the_plain_count_at_full_scale() =>
        Gen.Select(Gen.Int[-2, 3].Array[0, 70], Gen.Int[1, 40]).Holds(drawn =>
        {
            float[] values = [-1, 1, .. drawn.Item1.Select(step => step == 3 ? float.NaN : step / 2f)];
            var counter = new ClipCounter(fullScale: 1);
            Array.ForEach([.. values.Chunk(drawn.Item2)], part => counter.Add(part));
            Assert.Equal(values.Count(x => Math.Abs(x) == 1), counter.Clipped);
        });

    [Fact]
    public void A_step_of_power_is_placed_and_measured_as_plain_means_give_it() =>
        Gen.Select(Gen.Int[1, 21], Gen.Int[130, 500]).Holds(drawn =>
        {
            (int antennas, int at) = drawn;
            float[] samples =
                [.. White(640, antennas).Select((x, i) => x * (1 + i / 2 % antennas) * (i / (2 * antennas) < at ? 1 : 3))];
            List<Plateau> found = new PowerSteps(antennas, totalVariance: 0.1).Find(samples);
            Assert.Equal([(0, at), (at, 640)], found.Select(plateau => (plateau.First, plateau.End)));
            Assert.All(Enumerable.Range(0, antennas), m => Expect.Near(9, found[1].Powers[m] / Math.Pow(1 + m, 2), 0.01));
        });

    [Fact]
    public void A_spectrum_has_a_tone_in_its_place_and_at_its_power()
    {
        var spectrum = new Spectrum(1, 64);
        spectrum.Add([.. Enumerable.Range(0, 256)
            .Select(t => 3 * Phasor.Of(-t / 8.0)).SelectMany(x => new[] { (float)x.Real, (float)x.Imaginary })]);
        Assert.Equal(32 - 8, TensorPrimitives.IndexOfMax<double>(spectrum.Of(0)));
        Expect.Near(9, spectrum.Mean().Average(), 1e-5);
    }

    [Fact]
    public void A_tile_holds_each_sample_where_its_indices_say() =>
        Gen.Select(Gen.Int[1, 21], Gen.Int[1, 64]).Holds(shape =>
        {
            (int antennas, int count) = shape;
            (float[] samples, SignalTile tile) = (White(count, antennas), new(antennas));
            tile.Load(0, samples);
            Assert.All(
                Enumerable.Range(0, count * antennas),
                i => Assert.Equal(new(samples[2 * i], samples[2 * i + 1]), tile[i % antennas, i / antennas]));
            Assert.Equal(samples, Excerpt.Of(tile).Samples);
        });

    private static float[] White(int vectors, int antennas)
    {
        var random = new RandomStream(1, RandomPurpose.Tuning, 0);
        return [.. Enumerable.Range(0, 2 * vectors * antennas).Select(_ => random.NextWord() >> 31 == 0 ? 0.707f : -0.707f)];
    }

    private static double ErrorDb(float[] sent, float[] received) =>
        20 * Math.Log10(TensorPrimitives.Distance<float>(sent, received) / TensorPrimitives.Norm<float>(sent));

    private static (long Position, float[] Vectors) Receive(
        FrontEnd frontEnd, ReadOnlySpan<float> samples, int antennas, long start)
    {
        frontEnd.Restart(start);
        (long position, float[] vectors) = (frontEnd.Position, new float[samples.Length]);
        return (position, vectors[..(frontEnd.ReadAll(samples, vectors) * 2 * antennas)]);
    }
}
