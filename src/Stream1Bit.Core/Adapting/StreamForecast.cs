using System.Numerics;

namespace Stream1Bit;

/// <summary>
/// What so many streams would carry at any SNR, to a linear receiver, if their distortion were Gaussian. One noiseless trial
/// gives it, so it is cheap enough to rank every mode.
/// </summary>
internal sealed class StreamForecast
{
    private const int Width = SignalTile.Width, Tiles = 6;

    /// <summary>For each stream, over its signal: the part that does not fall with the SNR, and the noise at 0 dB.</summary>
    private readonly (double Floor, double Noise)[] _streams;

    private StreamForecast((double, double)[] streams) => _streams = streams;

    /// <summary>From a model at the SNR of its pilots, if it has any.</summary>
    public static StreamForecast Of(LinkOptions link, LinkModel model)
    {
        int streams = model.Streams;
        ComplexMatrix precoded = model.Channel.Times(model.Precoder);
        ComplexMatrix combiner = (link.IsSymbolLevel ? precoded : BussgangLinearization.ResponseOf(model)).PseudoInverse();
        (Complex[] both, double[] sent, double[] estimated) = Try(link, model, combiner.Times(model.Channel));

        // An ADC's error is a share of all that it takes in, and the signal's part of that is about (2/π) ‖H W‖² / ‖W‖².
        double adcError = 1 / Adc.LinearGainOf(link.AdcBits) - 1;
        double power = 2 / Math.PI * MatrixAlgebra.Energy(precoded.Entries)
            / MatrixAlgebra.Energy(model.Precoder.Entries) / model.Rx;
        double unfading = adcError * power + link.Sounding.AddedNoise / model.Snr;
        double[] noise = combiner.RowEnergies();
        return new([.. Enumerable.Range(0, streams).Select(k =>
        {
            double gain = both[k].Magnitude / sent[k], signal = gain * gain + 1e-100;
            double distortion = Math.Max(0, estimated[k] / sent[k] - signal);
            return noise[k] > 0 ? ((distortion + unfading * noise[k]) / signal, (1 + adcError) * noise[k] / signal) : (1e30, 0);
        })]);
    }

    /// <summary>The mean of <see cref="MutualInformation.PerBit"/> over the streams.</summary>
    public double Information(Constellation modulation, double snrDb)
    {
        double inverseSnr = Math.Pow(10, -snrDb / 10), sum = 0;
        foreach ((double floor, double noise) in _streams)
        {
            sum += MutualInformation.PerBit(modulation, 1 / (floor + noise * inverseSnr));
        }

        return sum / _streams.Length;
    }

    public double WeakestSinr(double snrDb) =>
        1 / _streams.Max(stream => stream.Floor + stream.Noise * Math.Pow(10, -snrDb / 10));

    /// <summary>For each stream, the sums of ŝ s*, |s|² and |ŝ|², where ŝ is <paramref name="view"/> times x.</summary>
    private static (Complex[], double[], double[]) Try(LinkOptions link, LinkModel model, ComplexMatrix view)
    {
        int streams = model.Streams;
        (var both, double[] sent, double[] estimated) = (new Complex[streams], new double[streams], new double[streams]);
        ITransmitter transmitter = link.Transmitter.Prepare(model, 0, link.Passes);
        var bits = new BitSource(0, RandomPurpose.Tuning, streams, model.Constellation.BitsPerSymbol);
        SignalTile signs = new(model.Tx), estimates = new(streams);
        (byte[] indices, float[] stacked) = (new byte[Width * streams], view.Stacked<float>());
        for (int position = 0; position < Tiles * Width; position += Width)
        {
            Checkpoints.Reach();
            bits.Fill(position, indices);
            signs.MoveTo(position, Width);
            transmitter.Transmit(indices, signs);
            estimates.SetToProduct(stacked, signs);
            for (int i = 0; i < indices.Length; i++)
            {
                (int vector, int k) = Math.DivRem(i, streams);
                (Complex symbol, Complex estimate) = (model.Constellation.Points[indices[i]], estimates[k, vector]);
                both[k] += estimate * Complex.Conjugate(symbol);
                sent[k] += (symbol * Complex.Conjugate(symbol)).Real;
                estimated[k] += (estimate * Complex.Conjugate(estimate)).Real;
            }
        }

        return (both, sent, estimated);
    }
}
