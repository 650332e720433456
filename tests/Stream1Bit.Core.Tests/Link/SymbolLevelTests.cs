using System.Numerics;

namespace Stream1Bit.Core.Tests;

public sealed class SymbolLevelTests
{
    private static readonly LinkOptions Link = new() { Transmitter = TransmitterKind.SymbolLevel, Coherence = 20_000 };

    [Theory]
    [InlineData(128, 6, 2)]
    [InlineData(33, 1, 1)]
    [InlineData(1, 1, 2)]
    [InlineData(70, 16, 3)]
    public void The_search_gives_the_plain_algorithms_signs(int tx, int streams, int passes)
    {
        LinkOptions link = Link with { Tx = tx, Streams = streams, Passes = passes, Channel = new RayleighChannel() };
        ChannelState state = ChannelPreparer.Draw(link, 0, 0)();
        (var signs, byte[] indices) = (new SignalTile(tx), new byte[64 * streams]);
        state.Bits.Fill(0, indices);
        state.Transmitter.Transmit(indices, signs);
        Assert.All(signs.Rails.ToArray(), rail => Assert.Equal(OneBitDac.Level(tx), Math.Abs(rail)));

        (double[] rails, int compared) = (new double[2 * tx], 0);
        for (int vector = 0; vector < 64; vector++)
        {
            (int[] expected, double closestCall) = PlainSearch(state.Believed, indices.AsSpan(vector * streams, streams), passes);
            signs.CopyVector(vector, rails);

            // A call that float32 cannot make sends the search another way.
            if (closestCall > 1e-7)
            {
                Assert.Equal(expected, rails.Select(Math.Sign));
                compared++;
            }
        }

        Assert.InRange(compared, 48, 64);
    }

    [Fact]
    public void It_errs_under_a_tenth_as_often_as_the_papers_link()
    {
        ErrorCounts Run(LinkOptions link) =>
            Enumerable.Range(0, 20).Select(channel => new ChannelSimulation(link, channel).Run(10_000)[0])
                .Aggregate((a, b) => a + b);
        Assert.InRange(Run(Link).Ser!.Value, 0, Math.Min(1e-4, Run(new() { Coherence = 20_000 }).Ser!.Value / 10));
    }

    [Fact]
    public void Any_precoder_brings_the_symbols_to_the_receiver()
    {
        // Its columns are neither orthogonal nor singular vectors, nor of unit norm.
        ComplexMatrix channel = Link.Channel.Draw(16, 128, 1, 0);
        var matched = new ComplexMatrix(128, 2, (n, k) => 7 * Complex.Conjugate(channel[6 * k, n]));
        LinkOptions link = Link with { Streams = 2, Precoders = [matched], SnrDb = 10 };
        Assert.InRange(new ChannelSimulation(link, 0).Run(20_000)[0].Ser!.Value, 0, 1e-4);
    }

    [Theory]
    [InlineData(null, 0)]
    [InlineData(3, 0)]
    [InlineData(null, 512)]
    public void The_projections_llrs_are_as_sure_as_they_should_be(int? adcBits, int pilots)
    {
        ChannelState state = ChannelPreparer.Draw(Link with { SnrDb = -8, AdcBits = adcBits, Pilots = pilots }, 0, 0)();
        (SignalTile signs, SignalTile received) = (new(128), new(16));
        (byte[] indices, float[] llrs) = (new byte[64 * 3], new float[64 * 12]);
        (double expected, long wrong) = (0, 0);
        for (int position = 0; position < 20_000; position += 64)
        {
            state.Bits.Fill(position, indices);
            signs.MoveTo(position, 64);
            state.Transmitter.Transmit(indices, signs);
            state.Channel!.Propagate(signs, received);
            state.Channel.AddNoise(received);
            state.Adc?.Apply(received);
            state.Linear.ComputeLlrs(received, 20, llrs);
            expected += llrs.Sum(llr => 1 / (1 + Math.Exp(Math.Abs(llr))));
            wrong += llrs.Where((llr, i) => llr < 0 != ((indices[i / 4] >> (3 - i % 4) & 1) == 1)).Count();
        }

        // Max-log, and taking every error for Gaussian, cost far more than the count's own 1% deviation.
        Assert.InRange(wrong / expected, 0.8, 1.25);
    }

    [Fact]
    public void A_detector_that_does_not_fit_names_the_one_that_does()
    {
        Assert.Equal([DetectorKind.Projection], Link.Detectors);
        Assert.All(DetectorKind.BuiltIn, kind => Assert.Contains(
            "Use --detector projection",
            Assert.Throws<InvalidInputException>((Link with { Detectors = [kind] }).Validate).Message));
        var linear = new LinkOptions { Detectors = [DetectorKind.Projection] };
        Assert.Contains("Use --detector ml", Assert.Throws<InvalidInputException>(linear.Validate).Message);
    }

    [Fact]
    public void The_slicer_and_the_demapper_equal_a_search_of_the_points()
    {
        var random = new Random(3);
        foreach (Constellation alphabet in Constellation.All)
        {
            const int Streams = 3, Vectors = 61;
            double[] gains = [1, 0.7, 0.2], variances = [0.01, 0.3, 2];
            var identity = new ComplexMatrix(Streams, Streams, (i, j) => i == j ? 1 : 0);
            var received = new SignalTile(Streams);
            received.Load(0, [.. Enumerable.Range(0, 2 * Streams * Vectors).Select(_ => 3 * random.NextSingle() - 1.5f)]);
            (byte[] indices, float[] llrs) = (new byte[Streams * Vectors], new float[Streams * Vectors * alphabet.BitsPerSymbol]);
            new LinearDetector(alphabet, identity, gains, variances).Detect(received, indices, 20, llrs);
            for (int i = 0; i < llrs.Length; i++)
            {
                (int symbol, int bit) = Math.DivRem(i, alphabet.BitsPerSymbol);
                Complex y = received[symbol % Streams, symbol / Streams];
                double Least(int value) => Enumerable.Range(0, alphabet.Size)
                    .Where(index => (index >> (alphabet.BitsPerSymbol - 1 - bit) & 1) == value)
                    .Min(index => Math.Pow((y - gains[symbol % Streams] * alphabet.Points[index]).Magnitude, 2));
                Expect.Near(Math.Clamp((Least(1) - Least(0)) / variances[symbol % Streams], -20, 20), llrs[i], 1e-4);
                Assert.Equal(alphabet.Nearest((float)y.Real, (float)y.Imaginary), indices[symbol]);
            }
        }
    }

    /// <summary>
    /// The oracle, for a precoder of scaled singular vectors. Also gives the least |product| that it took a sign of.
    /// </summary>
    private static (int[] Signs, double ClosestCall) PlainSearch(LinkModel model, ReadOnlySpan<byte> indices, int passes)
    {
        (int tx, int streams) = (model.Tx, model.Streams);
        double[] norms = [.. model.Precoder.Adjoint().RowEnergies().Select(Math.Sqrt)];
        Complex[] symbols = [.. indices.ToArray().Select(index => model.Constellation.Points[index])];
        Complex[] Column(int rail) => [.. Enumerable.Range(0, streams).Select(k =>
            Complex.Conjugate(model.Precoder[rail % tx, k]) / norms[k] / Math.Sqrt(
                2 * tx) * (rail < tx ? 1 : Complex.ImaginaryOne))];
        double Dot(Complex[] a, Complex[] b) => a.Zip(b, (p, q) => (p * Complex.Conjugate(q)).Real).Sum();
        double closestCall = double.MaxValue;
        int Sign(double value)
        {
            closestCall = Math.Min(closestCall, Math.Abs(value) * Math.Sqrt(2 * tx));
            return value < 0 ? -1 : 1;
        }

        Complex[][] columns = [.. Enumerable.Range(0, 2 * tx).Select(Column)];
        Complex[] residual = [.. symbols.Zip(norms, (symbol, norm) => symbol * norm)];
        int[] signs = [.. columns.Select(column => Sign(Dot(column, residual)))];
        void Add(int rail, int times) => residual = [.. residual.Zip(columns[rail], (r, b) => r + times * b)];
        for (int rail = 0; rail < 2 * tx; rail++)
        {
            Add(rail, -signs[rail]);
        }

        for (int step = 0; step < passes * 2 * tx; step++)
        {
            int rail = step % (2 * tx),
                sign = Sign(Dot(columns[rail], residual) + signs[rail] * Dot(columns[rail], columns[rail]));
            Add(rail, signs[rail] - sign);
            signs[rail] = sign;
        }

        return (signs, closestCall);
    }
}
