using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>
/// Finds the amplitudes that a symbol-level transmitter aims at on one channel. More of them stands further over the noise,
/// and is missed by more. A fixed sample of symbols is tried, so the answer is repeatable.
/// </summary>
internal sealed class AmplitudeTuner
{
    private const int Width = SignalTile.Width, CodedTiles = 8, UncodedTiles = 32;

    /// <summary>β, the root of the streams' total power. One-bit DACs reach √(2/π) on average.</summary>
    private const double Usual = 0.72, Step = 0.03, Least = 0.2, Most = 1;

    private readonly LinkModel _model;
    private readonly SymbolLevelTransmitter _transmitter;

    /// <summary>The noise's variance along each stream's direction.</summary>
    private readonly double[] _noise;

    private AmplitudeTuner(LinkModel model, PrecodingTarget target, int passes)
    {
        (_model, _transmitter) = (model, new(target, model.Constellation, passes));
        _noise = [.. target.Response.ScaleRows(model.NoiseWhitening).PseudoInverse().RowEnergies().Zip(
            target.Amplitudes, (energy, amplitude) => energy > 0 ? energy * amplitude * amplitude : 1e30)];
    }

    /// <summary>The precoder with its columns scaled, for the most coded bits or else the fewest errors.</summary>
    public static ComplexMatrix Tune(LinkModel model, int passes, bool isCoded)
    {
        var target = new PrecodingTarget(model);
        var tuner = new AmplitudeTuner(model, target, passes);
        double[] shares = isCoded ? tuner.SharesForCode() : tuner.SharesForFewErrors();
        double[] At(double beta) => Array.ConvertAll(shares, share => beta * Math.Sqrt(share));
        double best = Descend(beta => isCoded ? -tuner.Information(At(beta)) : tuner.LogErrorBound(At(beta)));
        return target.PrecoderAt(At(best));
    }

    /// <summary>The precoder at equal and usual amplitudes, for a first look at a channel.</summary>
    public static ComplexMatrix Guess(LinkModel model) =>
        new PrecodingTarget(model).PrecoderAt([.. Enumerable.Repeat(Usual / Math.Sqrt(model.Streams), model.Streams)]);

    /// <summary>Walks downhill, and ends on a parabola, so that a slightly different channel gives nearly the same β.</summary>
    private static double Descend(Func<double, double> cost)
    {
        (double at, double below, double here, double above) = (Usual, cost(Usual - Step), cost(Usual), cost(Usual + Step));
        while (below < here && at > Least)
        {
            at -= Step;
            (below, here, above) = (cost(at - Step), below, here);
        }

        while (above < here && at < Most)
        {
            at += Step;
            (below, here, above) = (here, above, cost(at + Step));
        }

        double curvature = below - 2 * here + above;
        return curvature > 0 ? at + Step * Math.Clamp((below - above) / (2 * curvature), -1, 1) : at;
    }

    /// <summary>Shares of the power that go as a power of each stream's floor, but starve none.</summary>
    private double[] Shares(double miss, double tilt)
    {
        double best = _noise.Min() + miss;
        double[] weights = Array.ConvertAll(_noise, noise => Math.Pow(Math.Min((noise + miss) / best, 30), tilt));
        double total = weights.Sum();
        return Array.ConvertAll(weights, weight => weight / total);
    }

    private double UsualMiss() =>
        _transmitter.Measure(Array.ConvertAll(Shares(1, 0), share => Usual * Math.Sqrt(share)), 2).Average(each => each.Variance);

    /// <summary>The weakest stream makes the errors, so all get the same ratio of signal to noise.</summary>
    private double[] SharesForFewErrors() => Shares(UsualMiss(), 1);

    private double[] SharesForCode()
    {
        double miss = UsualMiss();
        return Enumerable.Range(-2, 7).Select(step => Shares(miss, step / 4.0)).MaxBy(shares => shares.Zip(
            _noise, (share, noise) => MutualInformation.PerBit(_model.Constellation, Usual * Usual * share / (noise + miss))).Sum())!;
    }

    /// <summary>By Shannon's formula, which goes on rising where the constellation's own information is full.</summary>
    private double Information(double[] amplitudes) => _transmitter.Measure(amplitudes, CodedTiles)
        .Select((stream, k) => Math.Log(1 + Math.Pow(stream.Gain * amplitudes[k], 2) / (stream.Variance + _noise[k]))).Sum();

    /// <summary>
    /// The misses have a long tail, so each counts by itself, with the chance that noise takes it over an edge.
    /// </summary>
    private double LogErrorBound(double[] amplitudes)
    {
        // At a high SNR a sample this small would often show no error at any β, so the noise is given a floor.
        const double MostExponent = 30;
        int streams = amplitudes.Length;
        double total = 0;
        float[] chances = new float[2 * streams * Width];
        _transmitter.Try(amplitudes, UncodedTiles, (_, misses) =>
        {
            for (int rail = 0; rail < 2 * streams; rail++)
            {
                double edge = amplitudes[rail % streams] * _model.Constellation.Spacing / 2;
                double precision = Math.Min(1 / _noise[rail % streams], MostExponent / (edge * edge));
                for (int i = rail * Width; i < (rail + 1) * Width; i++)
                {
                    double room = Math.Max(0, edge - Math.Abs(misses[i]));
                    chances[i] = (float)(-room * room * precision);
                }
            }

            TensorPrimitives.Exp(chances, chances);
            total += chances.Sum();
        });
        return Math.Log(total);
    }
}
