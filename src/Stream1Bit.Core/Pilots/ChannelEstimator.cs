using System.Numerics;

namespace Stream1Bit;

/// <summary>Estimates the channel, the carrier offset and the noise level from one block's received pilots.</summary>
internal sealed class ChannelEstimator
{
    private readonly Preamble _preamble;

    /// <summary>[pilots, rx], with the time scrambling and any carrier offset taken off.</summary>
    private readonly Complex[] _samples;

    /// <param name="preamble">The pilots that were sent.</param>
    /// <param name="start">The position of the first pilot.</param>
    /// <param name="received">The pilots, interleaved as in an IQ file.</param>
    /// <param name="findCarrier">Whether the carrier may be off frequency.</param>
    public ChannelEstimator(Preamble preamble, long start, ReadOnlySpan<float> received, bool findCarrier)
    {
        _preamble = preamble;
        _samples = new Complex[preamble.Pilots * Rx];
        for (int i = 0; i < _samples.Length; i++)
        {
            _samples[i] = new Complex(received[2 * i], received[2 * i + 1]) * Complex.Conjugate(preamble.TimeTurns[i / Rx]);
        }

        if (findCarrier)
        {
            CarrierEstimate carrier = EstimateCarrier(start);
            Carrier = carrier;
            for (int i = 0; i < _samples.Length; i++)
            {
                _samples[i] *= Complex.FromPolarCoordinates(1, -Math.Tau * carrier.Phase.At(start + i / Rx));
            }
        }
    }

    /// <summary>The carrier relative to the estimated channel, if it was looked for.</summary>
    public CarrierEstimate? Carrier { get; }

    private int Tx => _preamble.Sounding.Tx;

    private int Rx => _preamble.Sounding.Rx;

    /// <summary>The noise variance of the samples, from how the repeats differ. Needs more pilots than one period.</summary>
    public double NoiseVariance()
    {
        Complex[] means = ColumnMeans();
        double energy = 0;
        for (int i = 0; i < _samples.Length; i++)
        {
            Complex residual = _samples[i] - means[i % means.Length];
            energy += residual.Real * residual.Real + residual.Imaginary * residual.Imaginary;
        }

        return energy / (_samples.Length - means.Length);
    }

    /// <summary>
    /// The least-squares estimate, with each singular value shrunk by the share of it that is noise, and the
    /// precoder that follows from it. The samples are <paramref name="gain"/> times y.
    /// </summary>
    public (ComplexMatrix Channel, ComplexMatrix Precoder) Estimate(double snrDb, double gain)
    {
        Complex[] columns = ColumnMeans();
        HadamardTransform(columns);
        double snr = Math.Pow(10, snrDb / 10);
        Complex scale = 1 / (new Complex(1, 1) * OneBitDac.Level(Tx) * Math.Sqrt(snr) * gain * _preamble.Period);
        var estimate = new ComplexMatrix(
            Rx, Tx, (m, n) => columns[n * Rx + m] * Complex.Conjugate(_preamble.AntennaTurns[n]) * scale);
        var modes = new ChannelModes(estimate);

        double noiseInMode = Math.Max(Tx, Rx) * _preamble.Sounding.AddedNoise / snr;
        double[] shrinkage = Array.ConvertAll(
            modes.SingularValues, value => value * value > noiseInMode ? 1 - noiseInMode / (value * value) : 0);
        return (modes.Basis.Adjoint().Times(modes.Projected.ScaleRows(shrinkage)),
            modes.PrincipalDirections(_preamble.Mode.Streams));
    }

    /// <summary>
    /// The turn between repeats gives the frequency. The phase is 0, by definition, in the middle of the pilots.
    /// </summary>
    private CarrierEstimate EstimateCarrier(long start)
    {
        const int LongestLag = 1024;
        int lag = Math.Max(1, Math.Min(_preamble.Pilots / 2, LongestLag) / _preamble.Period) * _preamble.Period;
        Complex turn = 0;
        for (int i = lag * Rx; i < _samples.Length; i++)
        {
            turn += _samples[i] * Complex.Conjugate(_samples[i - lag * Rx]);
        }

        int products = _samples.Length - lag * Rx;
        double coherence = turn.Magnitude / products / (MatrixAlgebra.Energy(_samples) / _samples.Length);
        double deviation = Math.Sqrt(Math.Max(0, 1 / (coherence * coherence) - 1) / products) / (Math.Tau * lag);
        long middle = start + _preamble.Pilots / 2;
        return deviation < CarrierTracker.WidestOffset / 2
            ? new(new(middle, 0, turn.Phase / (Math.Tau * lag)), deviation)
            : new(new(middle, 0, 0), CarrierTracker.WidestOffset / 2);
    }

    /// <summary>[period, rx]: each Hadamard column's response, averaged over its repeats.</summary>
    private Complex[] ColumnMeans()
    {
        var means = new Complex[_preamble.Period * Rx];
        for (int i = 0; i < _samples.Length; i++)
        {
            int column = i / Rx % _preamble.Period, repeats = (_preamble.Pilots - column - 1) / _preamble.Period + 1;
            means[i % means.Length] += _samples[i] / repeats;
        }

        return means;
    }

    private void HadamardTransform(Complex[] columns)
    {
        for (int half = Rx; half < columns.Length; half *= 2)
        {
            for (int first = 0; first < columns.Length; first += 2 * half)
            {
                for (int i = first; i < first + half; i++)
                {
                    (columns[i], columns[i + half]) = (columns[i] + columns[i + half], columns[i] - columns[i + half]);
                }
            }
        }
    }
}
