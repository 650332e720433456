namespace Stream1Bit;

/// <summary>The settings of a link. The defaults are the paper's, and each has the command-line flag of the same name.</summary>
public sealed record LinkOptions
{
    /// <summary>The <see cref="Coherence"/> that keeps one channel for ever.</summary>
    public const long Forever = long.MaxValue;

    private static readonly IReadOnlyList<DetectorKind> Unnamed = [DetectorKind.Ml];

    private readonly IReadOnlyList<DetectorKind> _detectors = Unnamed;

    /// <summary>The number of transmit antennas, N.</summary>
    public int Tx { get; init; } = 128;

    /// <summary>The number of receive antennas, M.</summary>
    public int Rx { get; init; } = 16;

    /// <summary>The number of streams, K.</summary>
    public int Streams { get; init; } = 3;

    /// <summary>The alphabet of every stream.</summary>
    public Constellation Modulation { get; init; } = Constellation.Qam16;

    /// <summary>The rate of the 5G NR LDPC code, from 0.2 to 0.95, or null for no code.</summary>
    public double? CodeRate { get; init; }

    /// <summary>
    /// Which of the three settings above the link chooses by itself, for the most goodput. Those are then ignored.
    /// </summary>
    public Adaptation Adapt { get; init; }

    /// <summary>The information bits in a code block, its 24-bit CRC included.</summary>
    public int BlockBits { get; init; } = 8448;

    /// <summary>The most iterations that the decoder spends on a block.</summary>
    public int Iterations { get; init; } = 12;

    /// <summary>The transmit SNR ρ.</summary>
    public double SnrDb { get; init; } = 5;

    /// <summary>What lowers the SNR along the stream, if anything.</summary>
    public Fade? Fade { get; init; }

    /// <summary>The dither power σ², or <see cref="GaussianDither.Off"/>.</summary>
    public double DitherDbm { get; init; } = 2;

    /// <summary>Replaces <see cref="DitherDbm"/>, for each channel, with the best power for the first detector.</summary>
    public bool AutoDither { get; init; }

    /// <summary>What chooses the DACs' signs.</summary>
    public TransmitterKind Transmitter { get; init; } = TransmitterKind.Linear;

    /// <summary>How often the symbol-level transmitter goes over a vector's rails.</summary>
    public int Passes { get; init; } = 2;

    /// <summary>
    /// The detectors that run on the same samples. Outputs come from the first. Unless set, the transmitter's usual one.
    /// </summary>
    public IReadOnlyList<DetectorKind> Detectors
    {
        get => IsSymbolLevel && !NamesDetectors ? [DetectorKind.Projection] : _detectors;
        init => _detectors = value;
    }

    /// <summary>Where the channels come from.</summary>
    public ChannelModel Channel { get; init; } = new ScattererChannel();

    /// <summary>
    /// Precoders, [N, K], used in turn with the channels. Null takes each channel's SVD, whose columns have unit norm. They are
    /// not rescaled, and their scale sets the signal's power beside the dither's.
    /// </summary>
    public IReadOnlyList<ComplexMatrix>? Precoders { get; init; }

    /// <summary>The vectors before the channel changes, pilots included.</summary>
    public long Coherence { get; init; } = 1_000_000;

    /// <summary>The ADC's resolution, or null for full resolution.</summary>
    public int? AdcBits { get; init; }

    /// <summary>The pilot vectors that open each channel. With 0, both ends know H.</summary>
    public int Pilots { get; init; }

    /// <summary>
    /// Whether the receiver learns the covariance of its noise from the pilots, and so nulls interferers and evens out its
    /// antennas. Detectors are then given the whitened channel and samples.
    /// </summary>
    public bool Whiten { get; init; }

    /// <summary>The carrier frequency offset in cycles a vector. When it is not 0 the receiver tracks the carrier.</summary>
    public double Cfo { get; init; }

    /// <summary>The hypotheses that <see cref="DetectorKind.NearMl"/> tries for each vector.</summary>
    public int ListSize { get; init; } = 12;

    /// <summary>Fixes the data, the dither, the noise and the channels.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The bytes that the detectors and the pilots may take for one channel.</summary>
    public long MemoryLimit { get; init; } = 2L << 30;

    /// <summary>Stages of your own on the N-antenna signal, after the DAC.</summary>
    public IReadOnlyList<ISignalStage> TransmitStages { get; init; } = [];

    /// <summary>Stages of your own on the M-antenna signal, before the ADC.</summary>
    public IReadOnlyList<ISignalStage> ReceiveStages { get; init; } = [];

    /// <summary>For a link that adapts, its lowest.</summary>
    internal Mcs Mcs
    {
        get => new(
            AdaptsStreams ? 1 : Streams,
            IsFree(Adaptation.Modulation) ? Constellation.Qpsk : Modulation,
            IsFree(Adaptation.CodeRate) ? BlockFormat.LowestRate : CodeRate);
        init => (Streams, Modulation, CodeRate) = value;
    }

    internal bool IsCoded => Mcs.CodeRate is not null;

    internal bool NamesDetectors => !ReferenceEquals(_detectors, Unnamed);

    internal bool Adapts => Adapt != Adaptation.None;

    /// <summary>Whether more than the channel changes along the stream.</summary>
    internal bool IsSteered => Adapts || Fade is not null;

    /// <summary>A fade makes the channel anew at every level.</summary>
    internal bool HasLongChannels => Coherence >= 100_000 && Fade is null;

    internal bool IsSymbolLevel => Transmitter == TransmitterKind.SymbolLevel;

    internal int MostStreams => AdaptsStreams ? Math.Min(LinkLimits.MostStreams, Math.Min(Tx, Rx)) : Streams;

    internal Sounding Sounding => new(Tx, Rx, Pilots);

    internal DetectorSettings DetectorSettings => new(Tx, Rx, Mcs)
    {
        Transmitter = Transmitter,
        Passes = Passes,
        AdcGain = Adc.LinearGainOf(AdcBits),
        IsDithered = AutoDither || DitherDbm != GaussianDither.Off,
        HasOnlySigns = AdcBits == 1,
        ListSize = ListSize,
        Seed = Seed,
        MemoryLimit = MemoryLimit,
    };

    /// <summary>The most that one channel's detectors and pilots take.</summary>
    internal double ChannelBytes => DetectorKind.MemoryOf(Detectors, DetectorSettings) + Sounding.MemoryBytes;

    /// <summary>Whether what the receiver knows of a channel depends on where in the stream that channel starts.</summary>
    internal bool DependsOnIntervalStart => Pilots > 0 || Cfo != 0 || Fade is not null;

    /// <summary>What keeps this link from whitening, if anything does.</summary>
    internal string? WhyNotWhiten =>
        Pilots < Sounding.Period + Sounding.FewestRepeated
            ? Text.Of($"learns from how pilots repeat, so it needs --pilots {Sounding.Period + Sounding.FewestRepeated} or more")
        : AdcBits < 4 ? "needs --adc-bits 4 or more, because a coarser ADC is too far from linear"
        : null;

    /// <summary>A given precoder fixes the number of streams.</summary>
    private bool AdaptsStreams => IsFree(Adaptation.Streams) && Precoders is null;

    /// <summary>Throws <see cref="InvalidInputException"/> unless the link can run. Allocates nothing large.</summary>
    public void Validate()
    {
        LinkLimits.CheckSize(Tx, Rx, Mcs.Streams);
        LinkLimits.CheckPowers(SnrDb, DitherDbm);
        Channel.Validate(Rx, Tx);
        Require.Positive("--coherence", Coherence);
        Require.InRange("--adc-bits", AdcBits ?? 1, 1, Adc.MostBits);
        Require.InRange("--cfo", Cfo, -CarrierTracker.WidestOffset, CarrierTracker.WidestOffset);
        Require.Positive("--memory-limit", MemoryLimit);
        Require.InRange("--passes", Passes, 1, SymbolLevelTransmitter.MostPasses);
        Require.That(!Adapts || IsCoded, $"--adapt needs a code. Give a --code-rate, or leave that to it.");
        Fade?.Validate();
        Sounding.Validate(Coherence);
        Require.Together(!Whiten || WhyNotWhiten is null, $"--whiten {WhyNotWhiten}.");
        BlockFormat.Validate(Mcs, BlockBits, Iterations);
        if (Precoders is not null)
        {
            Require.Matrices("precoder", Precoders, Tx, Streams, "--tx by --streams");
            RefuseSilentStreams(Precoders);
            Require.That(
                Precoders.Count == 1 || Channel.Period is null || Channel.Period == Precoders.Count,
                $"There are {Precoders.Count} precoders for {Channel.Period} channels. Give one, or one for each channel.");
        }

        DetectorKind.Validate(Detectors, DetectorSettings);
        (string needs, string limit) = (Text.Bytes(ChannelBytes), Text.Bytes(MemoryLimit));
        Require.Together(
            ChannelBytes <= MemoryLimit,
            $"With --pilots {Pilots} a channel needs {needs} of memory; --memory-limit is {limit}. Send fewer pilots.");
    }

    /// <summary>The same link, held in one mode.</summary>
    internal LinkOptions In(Mcs mcs) => this with { Adapt = Adaptation.None, Mcs = mcs };

    /// <summary>All of such a stream's symbols would tie, and the search would have to score every one exactly.</summary>
    private static void RefuseSilentStreams(IReadOnlyList<ComplexMatrix> precoders)
    {
        foreach (ComplexMatrix precoder in precoders)
        {
            int silent = Array.IndexOf(precoder.Adjoint().RowEnergies(), 0);
            Require.That(silent < 0, $"The precoder's column {silent} is all zero, so that stream is never sent. Remove it.");
        }
    }

    // Every frame asks, and HasFlag allocates until the runtime has optimised its caller.
    private bool IsFree(Adaptation part) => (Adapt & part) != 0;
}
