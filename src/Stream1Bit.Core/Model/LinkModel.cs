using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics;

namespace Stream1Bit;

/// <summary>Everything that a receiver knows, or believes, about the link during one channel. Immutable.</summary>
public sealed class LinkModel
{
    /// <summary>Without dither, a rail under this share of the largest counts as 0.</summary>
    internal const double RoundingShare = 1e-14;

    private readonly double[] _noiseVariances;
    private readonly double[] _precoderColumns;
    private Eigenmodes? _modes;

    /// <summary>Describes a link with unit noise on every antenna.</summary>
    /// <param name="channel">H, [M, N].</param>
    /// <param name="precoder">W, [N, K].</param>
    /// <param name="constellation">The alphabet of every stream.</param>
    /// <param name="snrDb">The transmit SNR ρ.</param>
    /// <param name="ditherDbm">The dither power σ², or <see cref="GaussianDither.Off"/>.</param>
    public LinkModel(ComplexMatrix channel, ComplexMatrix precoder, Constellation constellation, double snrDb, double ditherDbm)
    {
        Require.Finite("channel", channel);
        Require.Matrices("precoder", [precoder], channel.Columns, precoder.Columns, "--tx by --streams");
        LinkLimits.CheckSize(channel.Columns, channel.Rows, precoder.Columns);
        LinkLimits.CheckPowers(snrDb, ditherDbm);
        (Channel, Precoder, Constellation, SnrDb, DitherDbm) = (channel, precoder, constellation, snrDb, ditherDbm);
        (Snr, DitherVariance) = (Math.Pow(10, snrDb / 10), DitherPower.Variance(ditherDbm));
        _noiseVariances = [.. Enumerable.Repeat(1.0, Rx)];

        // The adjoint's stacked form is the transpose of W's: one row for each rail of s.
        _precoderColumns = precoder.Adjoint().Stacked<double>();
    }

    /// <summary>H, [M, N].</summary>
    public ComplexMatrix Channel { get; }

    /// <summary>W, [N, K].</summary>
    public ComplexMatrix Precoder { get; }

    /// <summary>The alphabet of every stream.</summary>
    public Constellation Constellation { get; }

    /// <summary>The transmit SNR ρ.</summary>
    public double SnrDb { get; }

    /// <summary>The dither power σ², or <see cref="GaussianDither.Off"/>.</summary>
    public double DitherDbm { get; }

    /// <summary>The number of transmit antennas, N.</summary>
    public int Tx => Channel.Columns;

    /// <summary>The number of receive antennas, M.</summary>
    public int Rx => Channel.Rows;

    /// <summary>The number of streams, K.</summary>
    public int Streams => Precoder.Columns;

    /// <summary>Each antenna's complex noise variance: 1, plus what quantisation and channel estimation add.</summary>
    public IReadOnlyList<double> NoiseVariances => _noiseVariances;

    internal Mcs Mcs => new(Streams, Constellation);

    /// <summary>T, if the samples are whitened before they are detected. <see cref="Channel"/> is then T H.</summary>
    internal Whitener? Whitener { get; init; }

    /// <summary>The link without its <see cref="Whitener"/>.</summary>
    internal LinkModel AtAntennas => field ??=
        Whitener is null ? this : new(Whitener.Matrix.Solve(Channel), Precoder, Constellation, SnrDb, DitherDbm);

    internal double Snr { get; }

    internal double DitherVariance { get; }

    /// <summary>√(ρ/2N): what turns H into the matrix A that acts on rails of ±1.</summary>
    internal double RailGain => Math.Sqrt(Snr / (2 * Tx));

    /// <summary>L^K. Only for links that passed a detector's memory check.</summary>
    internal int Hypotheses => checked((int)Math.Pow(Constellation.Size, Streams));

    /// <summary>The factor for each antenna that brings its noise back to unit variance.</summary>
    internal double[] NoiseWhitening => Array.ConvertAll(_noiseVariances, variance => 1 / Math.Sqrt(variance));

    /// <summary>The modes of the channel after <see cref="NoiseWhitening"/>.</summary>
    internal Eigenmodes Modes
    {
        get => _modes ??= new(Channel.ScaleRows(NoiseWhitening));
        init => _modes = value;
    }

    /// <summary>The number of directions whose signal is not 20 dB under the noise. The rest say next to nothing.</summary>
    internal int InformativeModes => Math.Max(Streams, Modes.SingularValues.Count(value => Snr * value * value / Tx > 1e-2));

    /// <summary>The paper's link for a channel: precoded by <see cref="Stream1Bit.Precoder.Svd(ComplexMatrix, int)"/>.</summary>
    public static LinkModel WithSvdPrecoder(
        ComplexMatrix channel, int streams, Constellation constellation, double snrDb, double ditherDbm)
    {
        Require.Finite("channel", channel);
        LinkLimits.CheckSize(channel.Columns, channel.Rows, streams);
        var modes = new Eigenmodes(channel);
        return new(channel, modes.PrincipalDirections(streams), constellation, snrDb, ditherDbm) { Modes = modes };
    }

    /// <summary>The same link at other powers.</summary>
    public LinkModel With(double snrDb, double ditherDbm)
    {
        var model = new LinkModel(Channel, Precoder, Constellation, snrDb, ditherDbm) { _modes = _modes, Whitener = Whitener };
        _noiseVariances.CopyTo(model._noiseVariances, 0);
        return model;
    }

    /// <summary>The same link, powers and noise with another precoder.</summary>
    internal LinkModel WithPrecoder(ComplexMatrix precoder)
    {
        LinkModel model = WithMatrices(Channel, precoder);
        model._modes = _modes;
        return model;
    }

    /// <summary>The same powers and noise with other matrices, and perhaps another alphabet.</summary>
    internal LinkModel WithMatrices(ComplexMatrix channel, ComplexMatrix precoder, Constellation? constellation = null)
    {
        var model = new LinkModel(channel, precoder, constellation ?? Constellation, SnrDb, DitherDbm) { Whitener = Whitener };
        _noiseVariances.CopyTo(model._noiseVariances, 0);
        return model;
    }

    /// <summary>The same link as some of the receive antennas see it.</summary>
    internal LinkModel From(int[] antennas) =>
        new LinkModel(new(antennas.Length, Tx, (m, n) => Channel[antennas[m], n]), Precoder, Constellation, SnrDb, DitherDbm)
            .WithExtraNoise(m => _noiseVariances[antennas[m]] - 1);

    /// <summary>The same link with more noise on each antenna.</summary>
    internal LinkModel WithExtraNoise(Func<int, double> variance)
    {
        LinkModel model = With(SnrDb, DitherDbm);
        model._modes = null;
        for (int antenna = 0; antenna < Rx; antenna++)
        {
            model._noiseVariances[antenna] += variance(antenna);
        }

        return model;
    }

    /// <summary>x′ = [Re W s; Im W s] for one vector's labels.</summary>
    internal void Precode(ReadOnlySpan<byte> indices, Span<double> rails)
    {
        rails.Clear();
        for (int stream = 0; stream < Streams; stream++)
        {
            Complex symbol = Constellation.Points[indices[stream]];
            TensorPrimitives.MultiplyAdd(Column(stream), symbol.Real, rails, rails);
            TensorPrimitives.MultiplyAdd(Column(Streams + stream), symbol.Imaginary, rails, rails);
        }

        if (DitherVariance == 0)
        {
            // A rail that cancels to 0 must not take its sign from rounding error.
            double roundingError = RoundingShare * Math.Abs(TensorPrimitives.MaxMagnitude<double>(rails));
            foreach (ref double rail in rails)
            {
                rail = Math.Abs(rail) <= roundingError ? 0 : rail;
            }
        }
    }

    /// <summary>e = erf(x′/σ): the mean of each rail's sign.</summary>
    internal void RailMeans(ReadOnlySpan<byte> indices, Span<double> means)
    {
        Precode(indices, means);
        double deviation = Math.Sqrt(DitherVariance);
        foreach (ref double rail in means)
        {
            rail = deviation > 0 ? SpecialFunctions.Erf(rail / deviation) : rail < 0 ? -1 : 1;
        }
    }

    private ReadOnlySpan<double> Column(int symbolRail) => _precoderColumns.AsSpan(symbolRail * 2 * Tx, 2 * Tx);
}
