using CsCheck;

namespace Stream1Bit.Core.Tests;

/// <summary>Holds the kernels that do several steps or several vectors at once to the plain steps.</summary>
public sealed class FusedKernelTests
{
    private const int Width = SignalTile.Width;

    [Fact]
    public void The_fused_transmitter_gives_the_very_signs_of_the_three_stages() =>
        Gen.Select(Gen.Int[4, 150], Gen.Int[1, 4], Gen.Double[-20, 30], Gen.Long[0, 1L << 45])
            .Holds((tx, streams, ditherDbm, position) =>
        {
            LinkModel model = Model(tx, 4, streams, ditherDbm, seed: position);
            (byte[] indices, SignalTile symbols, SignalTile plain) = (Indices(model, Width), new(streams), new(tx));
            new QamMapper(model.Constellation).Map(position, indices, symbols);
            new Precoder(model.Precoder).Apply(symbols, plain);
            new GaussianDither(7, ditherDbm).Apply(plain);
            OneBitDac.Apply(plain);

            uint[] patterns = new uint[SignPatterns.Groups(tx) * Width];
            new LinearTransmitter(model, 7).Transmit(position, indices, patterns);
            for (int i = 0; i < tx * Width; i++)
            {
                (int antenna, int vector) = Math.DivRem(i, Width);
                uint expected = (plain[antenna, vector].Real < 0 ? 1u : 0) | (plain[antenna, vector].Imaginary < 0 ? 2u : 0);
                Assert.Equal(expected, patterns[antenna / 2 * Width + vector] >> (antenna % 2 * 2) & 3);
            }
        });

    [Fact]
    public void A_batch_of_rail_means_is_the_models() =>
        Gen.Select(Gen.Int[4, 40], Gen.Int[1, 4], Gen.Bool, Gen.Int[1, RailMeanBatch.Size])
            .Holds((tx, streams, isDithered, count) =>
        {
            LinkModel model = Model(tx, 4, streams, isDithered ? 8 : GaussianDither.Off, seed: count);
            (byte[] indices, double[] batch, double[] plain) =
                (Indices(model, count), new double[2 * tx * RailMeanBatch.Size], new double[2 * tx]);
            new RailMeanBatch(model).Compute(indices, batch);
            for (int lane = 0; lane < count; lane++)
            {
                model.RailMeans(indices.AsSpan(lane * streams, streams), plain);
                Assert.All(plain.Index(), rail => Expect.Near(rail.Item, batch[rail.Index * RailMeanBatch.Size + lane], 1e-12));
            }
        });

    [Fact]
    public void Finalists_differ_by_their_exact_metrics() =>
        Gen.Select(Gen.Int[8, 40], Gen.Int[2, 8], Gen.Int[2, FinalistScorer.Batch], Gen.Int).Holds((tx, rx, count, seed) =>
        {
            LinkModel model = Model(tx, rx, 2, 10, seed);
            (SignalTile received, byte[] indices, double[] metrics) =
                (Bench.Transmit(model, seed).Received, Indices(model, count), new double[count]);
            new FinalistScorer(model, new(model, rx)).Score(received, [.. Enumerable.Repeat(41, count)], indices, metrics);
            double Plain(int i) => HypothesisStatistics.Of(model, indices.AsSpan(2 * i, 2)).Metric(received.Vector(41));
            Assert.All(metrics.Index(), each => Expect.Near(Plain(each.Index) - Plain(0), each.Item - metrics[0], 1e-7));
        });

    [Fact]
    public void The_frontiers_try_what_a_plain_best_first_search_tries() =>
        Gen.Select(Gen.Int[0, 3], Gen.Int[1, 4], Gen.Int[1, 14], Gen.Int).Holds((modulation, streams, rounds, seed) =>
        {
            (Constellation alphabet, int rails) = (Constellation.All[modulation], 2 * streams);
            float[] estimates = Bench.Noise(streams, seed: seed).Rails.ToArray();
            float[] curvatures = [.. Enumerable.Range(0, rails).Select(i => 1 + i / 7f)];
            float[] symbols = new float[rails * Width], distances = new float[Width], gradients = new float[rails * Width];
            PlainSearch[] plain = [.. Enumerable.Range(0, Width).Select(
                vector => new PlainSearch(alphabet, curvatures, [.. estimates.Where((_, i) => i % Width == vector)], rounds))];
            using var scratch = Scratch.Open();
            var frontiers = new LatticeFrontiers(alphabet, curvatures, rounds, scratch);
            frontiers.StartAt(estimates);
            for (int round = 0; round < rounds; round++)
            {
                // Any results will do, and random ones send the search down all of its branches.
                Bench.Noise(streams, round * Width, seed + 1L).Rails.CopyTo(gradients);
                Bench.Noise(1, round * Width, seed + 2L).Rails[..Width].CopyTo(distances);
                frontiers.WriteSymbols(round, symbols);
                for (int vector = 0; vector < Width; vector++)
                {
                    Assert.Equal(
                        plain[vector].Tried[round], symbols.Where((_, i) => i % Width == vector).Select(alphabet.NearestLevel));
                    plain[vector].Advance(round, distances[vector], [.. gradients.Where((_, i) => i % Width == vector)]);
                }

                frontiers.Advance(round, distances, gradients);
            }
        });

    private static LinkModel Model(int tx, int rx, int streams, double ditherDbm, long seed) =>
        LinkModel.WithSvdPrecoder(Bench.RandomMatrix(rx, tx, seed), streams, Constellation.Qam16, 5, ditherDbm);

    private static byte[] Indices(LinkModel model, int vectors)
    {
        byte[] indices = new byte[vectors * model.Streams];
        new BitSource(3, model.Streams, model.Constellation).Fill(0, indices);
        return indices;
    }

    private sealed class PlainSearch(Constellation alphabet, float[] curvatures, float[] estimate, int rounds)
    {
        private readonly List<(float Predicted, int[] Levels)> _steps = [];
        private (float Distance, int[] Leap) _best = (float.PositiveInfinity, []);

        public List<int[]> Tried { get; } =
        [
            .. new[] { 1, 0.8f, 1.2f, 0.6f, 1.45f, 0.4f }.Select(scale =>
                Array.ConvertAll(estimate, x => alphabet.NearestLevel(scale * x)))
                .DistinctBy(levels => string.Join(',', levels)).Take((rounds + 1) / 2),
        ];

        public void Advance(int round, float distance, float[] gradients)
        {
            (int[] levels, float step) = (Tried[round], (float)alphabet.Spacing);
            distance = round > 0 && levels.SequenceEqual(Tried[0]) ? float.PositiveInfinity : distance;
            _steps.AddRange(
                from rail in Enumerable.Range(0, levels.Length)
                from move in new[] { -1, 1 }
                where levels[rail] + move >= 0 && levels[rail] + move < alphabet.Levels && float.IsFinite(distance)
                select (distance + step * step * curvatures[rail] - move * 2 * step * gradients[rail],
                    levels.Select((level, i) => i == rail ? level + move : level).ToArray()));
            int Leap(int level, int rail) =>
                alphabet.NearestLevel(step * (level - (alphabet.Levels - 1) / 2f) + gradients[rail] / curvatures[rail]);
            _best = distance < _best.Distance ? (distance, [.. levels.Select(Leap)]) : _best;
            if (Tried.Count == round + 1)
            {
                Tried.Add(_steps.OrderBy(each => each.Predicted).Select(each => each.Levels).Prepend(_best.Leap)
                    .FirstOrDefault(next => !Tried.Any(old => old.SequenceEqual(next)), Tried[0]));
            }
        }
    }
}
