using System.Numerics;
using System.Runtime.InteropServices;

namespace Stream1Bit;

/// <summary>Estimates the channel and the noise from one block's received pilots.</summary>
internal sealed class ChannelEstimator
{
    private readonly Preamble _preamble;

    /// <summary>[pilots, rx], with the time scrambling and any carrier offset taken off.</summary>
    private readonly Complex[] _samples;

    /// <param name="preamble">The pilots that were sent.</param>
    /// <param name="start">The position of the first pilot.</param>
    /// <param name="received">The pilots, interleaved as in an IQ file.</param>
    /// <param name="carrier">What to take off them, if the carrier may be off frequency.</param>
    public ChannelEstimator(Preamble preamble, long start, ReadOnlySpan<float> received, CarrierEstimate? carrier)
    {
        (_preamble, _samples) = (preamble, preamble.Descramble(received));
        for (int t = 0; t < preamble.Pilots && carrier is { Phase: var phase }; t++)
        {
            Complex rotation = Complex.FromPolarCoordinates(1, -Math.Tau * phase.At(start + t));
            foreach (ref Complex sample in _samples.AsSpan(t * Rx, Rx))
            {
                sample *= rotation;
            }
        }
    }

    private int Tx => _preamble.Sounding.Tx;

    private int Rx => _preamble.Sounding.Rx;

    /// <summary>The noise variance of the samples, from how the repeats differ. Needs more pilots than one period.</summary>
    public double NoiseVariance() => MatrixAlgebra.Energy(Residuals()) / (_samples.Length - _preamble.Period * Rx);

    /// <summary>The same across the antennas.</summary>
    public NoiseSample Noise()
    {
        // As a real product, which is several times as quick as the complex one.
        (int stride, Complex[] residuals) = (Gemm.PaddedColumns<double>(2 * Rx), Residuals());
        using var scratch = Scratch.Open();
        Span<double> rows = scratch.Take<double>(_preamble.Pilots * stride);
        rows.Clear();
        for (int t = 0; t < _preamble.Pilots; t++)
        {
            MemoryMarshal.Cast<Complex, double>(residuals.AsSpan(t * Rx, Rx)).CopyTo(rows[(t * stride)..]);
        }

        double[] gram = new double[stride * stride];
        Gemm.MultiplyTransposed<double>(rows, rows, stride, gram);
        Complex Entry(int at) => new(gram[at] + gram[at + stride + 1], gram[at + stride] - gram[at + 1]);
        return new(new(Rx, Rx, (i, j) => Entry(2 * i * stride + 2 * j)), _preamble.Pilots - _preamble.Period);
    }

    /// <summary>
    /// The least-squares estimate, with each singular value shrunk by the share of it that is noise, and the precoder that
    /// follows
    /// from it. The samples are <paramref name="gain"/> times y. With a whitener T, it is the estimate of T H.
    /// </summary>
    public (ComplexMatrix Channel, ComplexMatrix Precoder) Estimate(double snrDb, double gain, Whitener? whitener = null)
    {
        Complex[] columns = ColumnMeans();
        HadamardTransform(columns);
        double snr = Math.Pow(10, snrDb / 10);
        Complex scale = 1 / (new Complex(1, 1) * OneBitDac.Level(Tx) * Math.Sqrt(snr) * gain * _preamble.Period);
        var estimate = new ComplexMatrix(
            Rx, Tx, (m, n) => columns[n * Rx + m] * Complex.Conjugate(_preamble.AntennaScrambling[n]) * scale);
        var modes = new Eigenmodes(whitener?.Matrix.Times(estimate) ?? estimate);

        double noiseInMode = Math.Max(Tx, Rx) * _preamble.Sounding.AddedNoise / snr;
        double[] shrinkage = Array.ConvertAll(
            modes.SingularValues, value => value * value > noiseInMode ? 1 - noiseInMode / (value * value) : 0);
        return (modes.Basis.Adjoint().Times(modes.Projected.ScaleRows(shrinkage)),
            modes.PrincipalDirections(_preamble.Mcs.Streams));
    }

    private Complex[] Residuals()
    {
        Complex[] means = ColumnMeans(), residuals = new Complex[_samples.Length];
        for (int i = 0; i < residuals.Length; i++)
        {
            residuals[i] = _samples[i] - means[i % means.Length];
        }

        return residuals;
    }

    /// <summary>[period, rx]: each Hadamard column's response, averaged over its repeats.</summary>
    private Complex[] ColumnMeans()
    {
        var means = new Complex[_preamble.Period * Rx];
        for (int t = 0; t < _preamble.Pilots; t++)
        {
            int column = t % _preamble.Period, repeats = (_preamble.Pilots - column - 1) / _preamble.Period + 1;
            for (int m = 0; m < Rx; m++)
            {
                means[column * Rx + m] += _samples[t * Rx + m] / repeats;
            }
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
